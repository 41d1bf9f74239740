"""Real files of many instruments that are easy to misread, against their listed values."""
import csv

import numpy as np
import pytest
from astropy.io import fits, votable

from support import programs
from support.reading import Mask, read


@pytest.fixture(scope="module")
def files(shared):
    return shared / "faults/files"


def test_the_first_series_of_each(files):
    with open(files.parent / "files.tsv") as text:
        rows = [row for row in csv.DictReader(text, delimiter="\t")
                if "all rows" not in row["note"]]
    assert len(rows) > 15
    for row in rows:
        series = read(files / row["file"], apertures=1)[0]
        n = int(row["n_rows"])
        assert (len(series.x), series.sigma is None) == (n, row["error_kind"] == "none"), row
        for axis in "xy":
            wanted = [float(row[f"{axis}_{place}"]) for place in ("first", "middle", "last")]
            np.testing.assert_allclose(series.arrays[axis][[0, n // 2, -1]], wanted, rtol=1e-12,
                                       err_msg=row["file"])  # the list has 15 digits


@pytest.mark.parametrize("name, count, expected", [
    ("euclid_rgs.fits", 1, dict(y_unit="1e-16 erg/s/cm2/Angstrom",
                                flag_source="MASK & 65 (Euclid)")),
    ("snana_phot.fits", 6, {}), ("snana_foundation_2016W.txt", 4, dict(error_source="FLUXCALERR")),
    ("goes15_xrs.fits", 2, {}),
    ("hpf_goldilocks.fits", 28, dict(error_source="image [Sci Error]")),
    ("crires_plus.fits", 21, dict(error_source="02_01_ERR")), ("harps_ccf.fits", 73, {}),
    ("xronos_xper.qdp", 4, dict(error_source="column 4")), ("gaia_xp_sampled.xml", 1, {})])
def test_what_is_taken(files, name, count, expected):
    found = read(files / name)
    assert len(found) == count and {s.warnings for s in found} == {""}
    assert {key: found[0].text[key] for key in expected} == expected


def test_warnings(files):
    (iso,) = read(files / "iso_sws_orion.ipac")  # its bands overlap, at different levels
    assert iso.error_source == "stdv" and "splitby=line" in iso.warnings
    assert "errtype=var" in read(files / "sedm_ZTF18abokyfk.ascii")[0].warnings
    (chandra,) = read(files / "chandra_cdfs_xt1.fits")
    assert chandra.error_source == "ERR_RATE" and "family=poisson" in chandra.warnings
    (kept,) = read(files / "chandra_cdfs_xt1.fits", poisson=True)
    exposed = fits.getdata(files / "chandra_cdfs_xt1.fits", 1)["EXPOSURE"] > 0
    np.testing.assert_array_equal(kept.mask == 0, exposed)


def test_tglc_flags(files):
    assert len(read(files / "tglc_s07.fits")[0].masked(Mask.FLAG)) == 7 + 38


def test_gaia_errors_are_astropys(files):
    wanted = votable.parse_single_table(files / "gaia_xp_sampled.xml").array["flux_error"]
    np.testing.assert_array_equal(read(files / "gaia_xp_sampled.xml")[0].sigma, wanted)


def test_the_ccf_has_its_minimum_at_the_headers_velocity(files):
    total = read(files / "harps_ccf.fits")[-1]
    near = np.argmin(total.y) + np.arange(-8, 9)
    a, b, _ = np.polyfit(total.x[near], total.y[near], 2)
    velocity = fits.getval(files / "harps_ccf.fits", "ESO DRS CCF RV")
    assert -b / (2 * a) == pytest.approx(velocity, abs=0.05)  # a fifth of a pixel


def test_two_absurd_errors_leave_a_sane_fit(run, files):
    said = run("trendfilt", files / "calspec_vb8.fits.gz", "out.fits", df=20,
               bootstrap="none").stderr
    assert "2 points are masked, the first at x = 3136.48" in said
    assert fits.getdata("out.fits", "TF_SUMMARY")["DF"][0] == pytest.approx(20, abs=1)


@pytest.mark.parametrize("name", ["image_loglinear_mage_um184_flux.fits", "goes15_xrs.fits",
                                  "crires_plus.fits", "snana_phot.fits", "xronos_xper.qdp",
                                  "snana_foundation_2016W.txt"])
def test_a_copy_reads_as_the_file_does(files, tmp_path, name):
    before = read(files / name, copy=tmp_path / name)
    for old, new in zip(before, read(tmp_path / name), strict=True):
        np.testing.assert_allclose(new.y[old.mask == 0], old.y[old.mask == 0] / 2, rtol=1e-7)
    if name.endswith(".fits") and "mage" not in name:  # fitsverify cannot open that input
        programs.assert_valid_fits(tmp_path / name, files / name)
