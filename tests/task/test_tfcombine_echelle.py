"""From a real echelle's raw orders to one spectrum and its lines."""
import numpy as np
import pytest
from astropy.io import fits
from pytest import approx

from support.exposures import combine
from support.results import read_csv

# In air, with the least equivalent width that each star's must have; emission is negative.
STARS = {"multispec_legendre_tres_iqaur.fits": {3933.66: 0.2, 4101.74: 5, 4128.05: 0.3,
                                                4340.47: 5, 4481.2: 0.3, 4861.33: 5, 6347.1: 0.2},
         "multispec_chebyshev_ucles_twhya.fits": {4861.33: -15, 5875.62: -0.5, 6562.8: -200,
                                                  6707.8: 0.3}}


@pytest.mark.parametrize("name, sample", [
    ("multispec_chebyshev_ucles_twhya.fits", "6500:6720"),
    *(pytest.param(name, "*", marks=pytest.mark.long) for name in STARS)])
def test_three_commands_give_one_clean_spectrum(run, shared, name, sample):
    run("tfcontinuum", shared / "data/spectra" / name, "norm.fits", plotfile="orders.png")
    merged = combine(run, "norm.fits", plotfile="merged.png")
    assert merged.header["TFSCALE"] == "splice" and not merged.warned
    assert np.all(np.diff(merged.x) > 0) and merged.count.min() >= 1
    assert merged.count.sum() > 0.998 * np.isfinite(fits.getdata("norm.fits")).sum()

    # It stays near 1 but for two emission lines, and has no steps where orders end.
    tops = [np.percentile(part, 90) for part in np.array_split(merged.y, 50)]
    assert np.median(tops) == approx(1, abs=0.06)
    assert 0.9 < min(tops) and sorted(tops)[-3] < 1.3
    steps = abs(np.diff(merged.y)) / np.hypot(merged.sigma[1:], merged.sigma[:-1])
    overlap = np.convolve(merged.count > 1, np.ones(31), "same") > 15
    assert np.median(steps[np.diff(overlap)]) < 2 * np.median(steps)

    # The continuum is 1, so an area is an equivalent width. EQWIDTH is against tffind's own trend,
    # which may rise under so strong a line as TW Hya's H alpha, and its error must then say so.
    said = run("tffind", "sum.fits", "lines.csv", sample=sample).stderr
    for row in read_csv("lines.csv"):
        if float(row["AREA"]) > 200 and row["EQWIDTH"] != "nan":
            assert float(row["EQWIDTH"]) == approx(-253, abs=30 + 1.5 * float(row["EQWIDTH_ERR"]))
            assert ("wings" in row["FLAGS"]) <= ("follows the wings" in said)
    rows = [(float(row["CENTER"]), -float(row["AREA"])) for row in read_csv("lines.csv")]
    for place, least in STARS[name].items():
        if sample == "*" or 6500 < place < 6720:
            assert max(width / least for center, width in rows if abs(center - place) < 1.2) > 1
