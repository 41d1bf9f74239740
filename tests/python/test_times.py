"""Dates of NumPy, pandas and Python, and times that a double cannot hold."""
import datetime
import pickle

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.time import Time
from astropy.utils import iers
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from pytest import approx

import trendfilt
from one_line import BAD, PLAIN, SIGMA, SPOILT, X, Y, fit

pytestmark = pytest.mark.filterwarnings("error")

# The leap seconds that astropy came with will do, however old, and none are to be downloaded.
iers.conf.auto_download, iers.conf.auto_max_age = False, None

STEPS = np.arange(400)
DATES = np.datetime64("2020-05-31T00:00") + STEPS * np.timedelta64(6, "h")
MJD = 59000 + STEPS / 4
BY_MJD = fit(MJD, Y, SIGMA)


@pytest.mark.parametrize("dates", [
    DATES, DATES.astype("M8[ns]"), DATES.tolist(), pd.Series(DATES),
    pd.DatetimeIndex(DATES, tz="UTC").tz_convert("Asia/Tokyo")], ids=range(5))
def test_dates_are_read_as_mjd(dates):
    result = fit(dates, Y, SIGMA)
    assert_array_equal(result.x, MJD)
    assert_array_equal(result(dates), BY_MJD.fit)


def test_a_pandas_series_has_its_index_for_x():
    assert_array_equal(fit(pd.Series(Y, DATES), sigma=SIGMA).fit, BY_MJD.fit)


def test_missing_dates_are_left_out():
    for dates in (np.where(BAD, np.datetime64("NaT", "m"), DATES), np.ma.array(DATES, mask=BAD),
                  list(pd.Series(DATES).mask(BAD))):
        assert_array_equal(fit(dates, SPOILT, SIGMA).used, ~BAD)


def test_places_may_be_dates_and_lengths_durations():
    ends = np.datetime64("2020-06-30"), datetime.datetime(2020, 8, 9)
    wanted = BY_MJD.measure((59030, 59070), flank=10).area.value
    for x in (DATES, Time(DATES).tdb):
        for flank in (np.timedelta64(240, "h"), pd.Timedelta(days=10), 240 * u.hour, 10):
            area = fit(x, Y, SIGMA).measure(ends, flank=flank).area.value
            assert np.asarray(area) == approx(wanted, rel=1e-3)
    assert_allclose(fit(Time(DATES).tdb, Y, SIGMA)(DATES[1:-1]), BY_MJD.fit[1:-1], rtol=1e-6)
    assert_array_equal(fit(DATES - DATES[0], Y, SIGMA).x, STEPS / 4)
    with pytest.raises(trendfilt.ParameterError, match="no unit of time"):
        BY_MJD.measure(flank=np.timedelta64(1, "D"))


TICK = 1e-5 / 86400
FAST = Time(2459000.5, 0.25 + STEPS * TICK, format="jd", scale="tdb")
START = np.longdouble(2459000.75)


@pytest.mark.parametrize("times, start, tick", [
    (FAST, START, TICK), (START + STEPS * np.longdouble(TICK), START, TICK),
    (np.datetime64("2020-05-31T06:00", "ns") + 1000 * STEPS, np.longdouble(59000.25), TICK / 10)],
    ids=["Time", "longdouble", "datetime64"])
def test_samples_microseconds_apart_stay_apart(times, start, tick):
    result = pickle.loads(pickle.dumps(fit(times, Y, SIGMA)))
    assert_allclose(np.asarray(result.fit), PLAIN.fit, atol=1e-3)
    assert_allclose(result(times), result.fit, atol=1e-9)
    assert_allclose(result(result.x[1:-1]), result.fit[1:-1], atol=1e-3)

    def in_ticks(place):
        return float((np.asarray(place) - start) / tick)

    wanted = (PLAIN.measure((X[120], X[280])).center.value - X[0]) / (X[1] - X[0])
    line = result.measure((times[120], times[280]))
    assert in_ticks(line.center.value) == approx(wanted, abs=0.1)
    assert in_ticks(trendfilt.find(times, Y, SIGMA)[0].center) == approx(wanted, abs=1)
    assert f"- {int(start)}" in result.plot(Figure().add_subplot()).get_xlabel()


def test_plain_numbers_and_text_still_mean_julian_dates():
    for exclude in ((2459000.5, 2459000.75 + 100 * TICK), f"2459000.5-{START + 99.5 * TICK!s}"):
        assert np.count_nonzero(~fit(FAST, Y, SIGMA, exclude=exclude).used) == approx(100, abs=3)
    cycle = 2.0 ** -25  # days, so that the start is a whole number of cycles
    assert_allclose(fit(FAST, Y, SIGMA, period=cycle).fit,
                    fit(STEPS * TICK, Y, SIGMA, period=cycle).fit, atol=1e-3)


def test_ordinary_times_stay_doubles_and_rounded_ones_are_spoken_of():
    assert fit(Time(MJD + 2400000.5, format="jd"), Y, SIGMA).x.dtype == np.float64
    with pytest.warns(trendfilt.FitWarning) as caught:
        fit(FAST.jd, Y, SIGMA)
    assert "x has run together" in str(caught[0].message)
