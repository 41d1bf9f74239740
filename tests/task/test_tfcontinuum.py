"""tfcontinuum: trends that are known, and outputs in the input's own form."""
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits
from numpy.testing import assert_allclose, assert_array_equal

from support.programs import assert_valid_fits
from support.results import extensions, noisy, read_csv, spectral_header, write_table

X = 5000.0 + np.arange(1500)
CONTINUUM = 10 + 3 * np.sin((X - 5000) / 400)
LINES = sum(0.5 * np.exp(-0.5 * ((X - centre) / 3) ** 2) for centre in np.arange(5050, 6500, 110))


def write(y, sigma=0.1):
    write_table("in.fits", WAVELENGTH=(X, "Angstrom"), FLUX=(y, "Jy"),
                ERROR=(np.full(X.size, sigma), "Jy"), OTHER=X ** 2)


def output(run, **options):
    run("tfcontinuum", "in.fits", "out.fits", clobber=True, **options)
    return fits.getdata("out.fits", memmap=False)


def test_the_three_types(run):
    y = noisy(CONTINUUM * (1 - LINES), 0.1)
    write(y)
    trend, difference, ratio = (output(run, type=kind) for kind in ("fit", "difference", "ratio"))
    assert np.sqrt(np.mean((trend["FLUX"] - CONTINUUM) ** 2)) < 0.05  # half the noise
    assert_allclose(difference["FLUX"], y - trend["FLUX"])
    assert_allclose([ratio["FLUX"], ratio["ERROR"]], [y / trend["FLUX"], 0.1 / trend["FLUX"]])
    assert_array_equal(difference["ERROR"], 0.1)
    assert_array_equal(ratio["OTHER"], X ** 2)
    assert (difference.columns["FLUX"].unit, ratio.columns["FLUX"].unit or "") == ("Jy", "")
    assert extensions("out.fits") == extensions("in.fits")
    assert_valid_fits("out.fits")


def test_rejection_above_and_quantiles(run):
    y = noisy(CONTINUUM * (1 + LINES), 0.1)
    write(y)

    def offset(**options):
        return np.mean(output(run, type="fit", df=8, **options)["FLUX"] - CONTINUUM)

    assert abs(offset(low_reject=0, high_reject=2.5)) < 0.03
    assert offset(low_reject=0, high_reject=2.5, niterate=0) > 0.3
    below = y < output(run, type="fit", df=8, quantile=0.2)["FLUX"]
    assert below.mean() == pytest.approx(0.2, abs=0.02)


def test_the_trend_is_taken_out_beyond_the_sample_too(run):
    write(noisy(0.01 * (X - 4000), 0.01), 0.01)
    done = run("tfcontinuum", "in.fits", sample="5100:5500,6000:6400", df=3)
    assert "199 points lie beyond the sample" in done.stderr
    assert_allclose(fits.getdata("in_cn.fits")["FLUX"], 1, atol=0.005)


def test_known_transits_keep_their_depth(run):
    time = 2457000 + np.arange(3000) / 100
    transit = np.zeros(3000, bool)
    for period, epoch in ((3.1, 2457001.004), (7.7, 2457002.504)):
        transit |= abs((time - epoch + period / 2) % period - period / 2) < 0.2
    flux = noisy(1000 * (1 + 0.01 * np.sin(time / 2)) * (1 - 0.002 * transit), 0.2)
    write_table("in.fits", TIME=time, FLUX=flux, FLUX_ERR=np.full(3000, 0.2))
    flat = output(run, length=2, niterate=0, period="3.1,7.7", epoch="2457001.004,2457002.504",
                  duration="0.4,0.4")["FLUX"]
    assert 1 - flat[transit].mean() == pytest.approx(0.002, rel=0.05)
    assert 1 - output(run, length=2, niterate=0)["FLUX"][transit].mean() < 0.0018


def test_a_ratio_to_a_trend_near_zero_is_masked(run):
    write(noisy((X - 5700) / 100, 0.1))
    assert "near zero" in run("tfcontinuum", "in.fits", "out.fits", df=3).stderr
    masked = X[np.isnan(fits.getdata("out.fits")["FLUX"])]
    assert masked.size >= 5 and np.all(abs(masked - 5700) < 10)
    assert np.isfinite(output(run, df=3, floor=0)["FLUX"]).all()


def test_magnitudes_in_text(run):
    magnitude = noisy(12 + (X - 5000) / 1000 + LINES, 0.01)
    magnitude[7] = 99.99
    rows = "".join(f"{t},{m},0.01\n" for t, m in zip(X, magnitude))
    Path("in.csv").write_text("mjd,mag,magerr\n" + rows)
    run("tfcontinuum", "in.csv", df=3)
    flat = np.array([float(row["mag"]) for row in read_csv("in_cn.csv")])
    assert np.isnan(flat[7]) and abs(np.nanmean(flat - LINES)) < 0.003


def test_a_band_adds_the_trends_own_error(run):
    write(noisy(CONTINUUM, 0.1))
    options = dict(df=12, niterate=0, bootstrap="parametric", nboot=100)
    own = output(run, type="fit", **options)["ERROR"]
    assert np.median(own) == pytest.approx(0.1 * np.sqrt(12 / 1500), rel=0.4)
    assert_allclose(output(run, type="difference", **options)["ERROR"], np.hypot(0.1, own))


def test_a_list_of_images_with_pictures(run):
    Path("out").mkdir()
    for name in ("a.fits", "b.fits"):
        fits.writeto(name, noisy(np.outer([1, 2, np.nan], CONTINUUM), 0.02), spectral_header())
    done = run("tfcontinuum", "a.fits,lost.fits,b.fits", "out", df=12, plotfile=".png", status=1)
    assert "no fit for series 3" in done.stderr
    assert sorted(p.name for p in Path("out").iterdir()) == ["a_cn.fits", "a_cn.png", "b_cn.fits",
                                                             "b_cn.png"]
    data, header = fits.getdata("out/b_cn.fits", header=True)
    assert_allclose(data[:2], 1, atol=0.02)
    assert header["CRVAL1"] == 5000 and "df=12" in str(header["HISTORY"])


@pytest.mark.parametrize("words", ["period=3", "period=1 epoch=0 duration=2", "quantile=1",
                                   "period=x epoch=0 duration=1", "df=5 length=3"])
def test_wrong_parameters(run, words):
    said = run("tfcontinuum", "missing.fits", *words.split(), status=2).stderr
    assert len(said.splitlines()) == 1 and words.split("=")[0] in said
