"""What tfcontinuum writes beside the new values: errors, units and its parameters."""
import re
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits
from astropy.table import Table
from numpy.testing import assert_allclose, assert_array_equal

from support.programs import BUILD, assert_valid_fits
from support.results import noisy, spectral_header

X = 5000.0 + np.arange(200)
Y = noisy(100 + (X - 5000) / 2, 2)
TWO = np.full(X.size, 2.0)
POWERS = dict(FLUX_SIG=1, FLUX_IVAR=-2, FLUX_VAR_POISSON=2, FLUX_ERR_LO=1, FLUX_SYS_ERR=1, SKY=0,
              SKY_ERR=0, FLUX_BKG_ERR=0, FLUX_REL_ERR=0, ERR=0)


@pytest.mark.parametrize("errcolumn", ["FLUX_SIG", "none"])
@pytest.mark.parametrize("form", ["rows.fits", "cells.fits", "rows.ecsv"])
def test_every_error_of_y_is_scaled(run, form, errcolumn):
    columns = dict(WAVE=X, FLUX=Y) | {name: TWO.astype("i2") for name in POWERS}
    if form == "cells.fits":
        columns = {name: [values, values] for name, values in columns.items()}
    Table(columns, units=dict(FLUX="Jy", FLUX_ERR_LO="Jy", SKY="Jy")).write(form)
    run("tfcontinuum", form, "out_" + form, df=3, errcolumn=errcolumn)
    out = Table.read("out_" + form)
    for name, power in POWERS.items():
        assert_allclose(np.array(out[name]), 2 * (np.array(out["FLUX"]) / Y) ** power)
    assert out["FLUX_ERR_LO"].unit in (None, "") and out["SKY"].unit == "Jy"


def test_errors_with_general_names_and_in_extensions(run):
    Table(dict(WAVE=X, FLUX=Y, STATERROR=TWO, SYSERROR=TWO, VARIANCE_BKG=TWO)).write("table.fits")
    run("tfcontinuum", "table.fits", df=3)
    out = fits.getdata("table_cn.fits")
    assert_allclose(out["SYSERROR"], 2 * out["FLUX"] / Y)
    assert_array_equal(out["VARIANCE_BKG"], 2)

    planes = [fits.ImageHDU(np.tile(values[:, None, None], (1, 2, 2)), spectral_header(3), name)
              for name, values in dict(SCI=Y, ERR=TWO, VAR_POISSON=TWO, SKY=TWO).items()]
    fits.HDUList([fits.PrimaryHDU(), *planes]).writeto("cube.fits")
    run("tfcontinuum", "cube.fits", df=3)
    with fits.open("cube_cn.fits") as out:
        assert_allclose(out["VAR_POISSON"].data, out["ERR"].data ** 2 / 2)
        assert out["ERR"].data.max() < 0.03 and np.all(out["SKY"].data == 2)
    assert_valid_fits("cube_cn.fits", "cube.fits")


def test_a_ratio_keeps_no_scale_factor(run):
    meta = dict(FSCALE=1e-16, BUNIT="Jy")
    Table(dict(WAVELENGTH=X, SIGNAL=Y, VAR=TWO), meta=meta).write("a.fits")
    for kind, kept in (("ratio", False), ("difference", True)):
        run("tfcontinuum", "a.fits", f"{kind}.fits", type=kind, df=3)
        header = fits.getheader(f"{kind}.fits", 1)
        assert ("FSCALE" in header, "BUNIT" in header) == (kept, kept)


def test_the_record_of_parameters_is_whole_and_repeats_the_run(run):
    fits.writeto("in.fits", Y, spectral_header())
    exclude = ",".join(f"{x:.5f}:{x + 0.1:.5f}" for x in X[5:140:2])
    run("tfcontinuum", "in.fits", "long.fits", exclude=exclude)
    assert exclude in "".join(fits.getheader("long.fits")["HISTORY"])
    run("tfcontinuum", "in.fits", "a.fits", df=5, low_reject=2)
    words = " ".join(fits.getheader("a.fits")["HISTORY"]).replace('""', "").split()[2:]
    par = (BUILD / "made/tfcontinuum.par").read_text()
    names = re.findall(r'^(\w+),\w,h,(?!.*"Result)', par, re.M)
    assert set(names) - {word.split("=")[0] for word in words} == set(
        "display ds9 plotfile part nparts nthreads clobber verbose mode".split())
    run("tfcontinuum", "in.fits", "b.fits", *words)
    assert_array_equal(fits.getdata("b.fits"), fits.getdata("a.fits"))


def test_text_gets_the_record_only_if_it_has_comments(run):
    for name, mark in (("plain.csv", ""), ("noted.csv", "# ")):
        np.savetxt(name, np.c_[X, Y], delimiter=",", header="wave,flux", comments=mark)
        run("tfcontinuum", name, "out.csv", "clobber+", df=3)
        assert ("low_reject=2.5" in Path("out.csv").read_text()) == bool(mark)
        assert np.loadtxt("out.csv", delimiter=",", skiprows=1).shape == (X.size, 2)
        assert "200 of 200 points" in run("tfcontinuum", "out.csv", "clobber+", df=3).stdout
