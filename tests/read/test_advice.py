"""A refusal ends in a command that works; and the real files that release 1.1.0 misread."""
import json
import os
import shlex
import subprocess

import numpy as np
import pytest
from astropy.io import fits
from astropy.table import Table

from support import programs
from support.reading import SIGMA, X, Y, Mask, assert_series, dump, read, read_one, refusal

# What is read after the advice: x, y and the errors.
ADVISED = {
    "fermi_lat_msl_mrk421_86400.lc": "START to STOP (middle)|FLUX_100_300000|ERROR_100_300000",
    "fermi_3pc_profile.fits.gz": "Ph_Min to Ph_Max (middle)|GT100_WtCnt|Unc_GT100_WtCnt",
    "neowise_l1b.csv": "mjd|W1_mag|W1_mag_error",
    "apogee.csv": "x|y1|sigma1", "sdss_blue.csv": "x|y1|sigma1", "sdss_red.csv": "x|y1|sigma1",
    "sun_lines.csv": "wavelength|ion|none"}


@pytest.fixture
def files(shared):
    return shared / "faults-1.1/files"


def sources(series):
    return f"{series.x_source}|{series.y_source}|{series.error_source}"


def follow(path, said):
    return read(path, **dict(word.split("=", 1) for word in shlex.split(said.split("; try: ")[1])))


def paste(command, folder):
    env = os.environ | {"PATH": f"{programs.BUILD}:/usr/bin:/bin"}
    return subprocess.run(command, shell=True, cwd=folder, env=env, check=True, text=True,
                          capture_output=True).stdout


def test_the_advice_for_every_shared_file(shared):
    found = {}
    for path in shared.glob("*/*/*"):
        if path.is_file() and path.parent.name not in ("expected", "__pycache__"):
            if said := dump(path, None, quiet=True).stderr:
                assert "; try: " in said
                found[path.name] = sources(follow(path, said)[0])
    assert found.keys() >= ADVISED.keys() and {name: found[name] for name in ADVISED} == ADVISED


@pytest.mark.parametrize("given", [{}, dict(ycolumn="flux"), dict(errcolumn="no such")])
def test_the_command_can_be_pasted(run, tmp_path, given):
    name = "it's a.csv"
    Table({"time": X, "flux $A": Y, "flux $A err": SIGMA, "flux B": 2 * Y}).write(tmp_path / name)
    said = run("trendfilt", name, "df=4", "bootstrap=none", status=1, **given).stderr
    shown = paste(said.split("; try: ")[1].splitlines()[0], tmp_path)
    assert "flux $A err" in shown
    assert fits.getval(tmp_path / "it's a_tf.fits", "TFDF", "TF_KNOTS") == 4


@pytest.mark.parametrize("name, start", [
    ("Parquet", b"PAR1\x15\x04"), ("HDF5", b"\x89HDF\r\n\x1a\n\0\0\0\0"),
    ("ASDF", b"#ASDF 1.0.0\n")])
def test_other_formats_are_named(tmp_path, name, start):
    (tmp_path / "a").write_bytes(start + bytes(100))
    assert f"is {name}" in refusal(tmp_path / "a")


@pytest.mark.parametrize("name", ["rows.json", "lines.json", "columns.json", "it's.npy"])
def test_the_conversion_works(tmp_path, name):
    rows = [dict(time=x, flux=y, flux_err=e) for x, y, e in zip(X, Y, SIGMA)]
    path = tmp_path / name
    if name.endswith("npy"):
        np.save(path, np.c_[X, Y, SIGMA])
    else:
        pytest.importorskip("pandas")
        path.write_text({"r": json.dumps(rows, indent=1), "l": "\n".join(map(json.dumps, rows)),
                         "c": json.dumps({k: [r[k] for r in rows] for k in rows[0]})}[name[0]])
    paste(refusal(path).split("convert it with: ")[1], tmp_path)
    assert_series(read_one(f"{path}.csv"))


@pytest.mark.parametrize("name, count, taken, flags", [
    ("image_metres_pc_manga.fits", 1, "axis 1 (WAVE)|image [F_OBS]|image [F_VAR] (variance)",
     "image [F_FLAG] != 0"),
    ("gsn069.dat", 1, "time (s)|rate|error rate", "none"),
    ("ztf_fps_IC190730A.txt", 3, "jd|forcediffimflux|forcediffimfluxunc",
     "infobitssci != 0, procstatus != 0"),
    ("chandra_3c273.pi", 1, "CHANNEL|COUNTS|STAT_ERR", "QUALITY != 0"),
    ("aij_wasp135_Measurements.xls", 1, "BJD_TDB|rel_flux_T1|rel_flux_err_T1", "none"),
    ("gaia_dr3_epoch_wide.csv", 3, "g_transit_time|g_transit_flux|g_transit_flux_error",
     "rejected_by_photometry != 0, variability_flag_g_reject != 0"),
    ("batse_tte_bfits.fits.gz", 4, "TIMES (middle)|RATES|ERRORS", "none")])
def test_what_is_taken(files, name, count, taken, flags):
    found = read(files / name)
    assert (len(found), sources(found[0]), found[0].flag_source) == (count, taken, flags)


def test_the_values(files):
    path = files / "fermi_lat_msl_mrk421_86400.lc"
    data = fits.getdata(path)
    middle = (data["START"] + data["STOP"]) / 2
    for options, x in (({}, middle), (dict(xcolumn="START"), data["START"])):
        series = read_one(path, ycolumn="FLUX_100_300000", **options)
        assert series.masked(Mask.LIMIT) == np.flatnonzero(data["UL_100_300000"]).tolist()
        assert series.x_kind == "1"
        np.testing.assert_array_equal(series.x, x)
    data = fits.getdata(files / "batse_tte_bfits.fits.gz", 2)
    assert_series(read(files / "batse_tte_bfits.fits.gz")[2], data["TIMES"].astype(float).mean(1),
                  data["RATES"][:, 2], data["ERRORS"][:, 2])
    objects = np.bincount(Table.read(files / "neowise_l1b.csv")["orig_id"]).tolist()
    assert [len(s.x) for s in read(files / "neowise_l1b.csv", ycolumn="W1_mag")] == objects
    assert "zpcolumn=zpdiff" in read(files / "ztf_fps_IC190730A.txt")[0].warnings
    radio = read_one(files / "fermi_3pc_profile.fits.gz", xcolumn="Ph_Min")
    assert "HDU 1 has some" in radio.warnings
