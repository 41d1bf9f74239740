"""The result format: tables, images, headers, and the input that goes before them."""
import csv
import gzip
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits
from astropy.wcs import WCS
from numpy.testing import assert_allclose, assert_array_equal

from support.programs import assert_valid_fits, fitsverify
from support.results import (QUICK, extensions, line_profile, manual_rebuild, noisy,
                             spectral_header, write_cube, write_spectrum, write_table)

TABLES = ["TF_FIT", "TF_BAND", "TF_KNOTS", "TF_RISK", "TF_SUMMARY"]
IMAGES = ["TF_MODEL", "TF_LOWER", "TF_UPPER"]
X = 5000.0 + np.arange(100)


def test_default_run(run):
    x, y = write_spectrum("in.fits")
    said = run("trendfilt", "in.fits", nboot=40).stdout
    assert extensions("in_tf.fits")[2:] == TABLES
    assert Path("in_tf.fits").read_bytes().startswith(Path("in.fits").read_bytes())
    assert_valid_fits("in_tf.fits")
    with fits.open("in_tf.fits") as hdus:
        fit, band, _, risk, (summary,) = (hdus[name].data for name in TABLES)
        assert all(hdus[name].verify_checksum() == hdus[name].verify_datasum() == 1
                   for name in TABLES)
        assert [hdus["TF_FIT"].columns[c].unit for c in ("X", "FIT")] == ["Angstrom", "Jy"]
        assert [hdus["TF_BAND"].header[k] for k in ("TFFORMAT", "TFNBOOT")] == [1, 40]
        assert_array_equal([fit["X"], fit["Y"], band["X"]], [x, y, x])
        assert np.std(fit["FIT"] - line_profile(x)) < 0.02
        assert np.all(band["LOWER"] < band["UPPER"])
        assert summary["GAMMA"] == risk["GAMMA"][risk["RISK"].argmin()]
        chi2 = np.sum(((y - fit["FIT"]) / 0.05) ** 2)
        assert summary["CHI2RED"] == pytest.approx(chi2 / (400 - summary["DF"]))
        assert [summary[c] for c in ("NUSED", "SELECT", "BOOTSTRAP", "STATUS")] == [
            400, "sure", "parametric", "OK"]
        for words in ("x = WAVELENGTH", "y = FLUX", "errors = ERROR", "flags = none", "select=sure",
                      f"df = {summary['DF']:g}", f"chi-squared = {summary['CHI2RED']:.4g}"):
            assert words in said
    assert len(said.splitlines()) <= 6


def test_unusable_samples_keep_their_rows(run):
    x, y, sigma = X[::-1].copy(), noisy(line_profile(X)), np.full(100, 0.05)
    y[[0, 40]], sigma[50], x[60] = np.nan, 0, np.nan
    write_table("in.fits", WAVELENGTH=x, FLUX=y, ERROR=sigma)
    assert "96 of 100 points" in run("trendfilt", "in.fits", "out.fits", **QUICK).stdout
    fit = fits.getdata("out.fits", "TF_FIT")
    assert_array_equal(fit["X"], x)
    assert np.flatnonzero(~fit["USED"]).tolist() == [0, 40, 50, 60]
    assert np.flatnonzero(np.isnan(fit["FIT"])).tolist() == [0, 60]


@pytest.mark.parametrize("options", [
    dict(degree=0), dict(degree=1), dict(degree=2), dict(degree=3), dict(phi=0.3),
    dict(period=7.3, epoch=2457001.2), dict(breaks="2457020.5"), dict(family="poisson")], ids=str)
def test_manual_rebuilds_the_fit_from_knots_alone(run, options):
    x = 2457000 + np.sort(np.random.default_rng(2).uniform(0, 50, 500))
    counts = np.random.default_rng(3).poisson(20 + 10 * np.sin(2 * np.pi * x / 7.3))
    write_table("in.fits", TIME=x, COUNTS=counts, ERROR=np.full(500, 4.0))
    run("trendfilt", "in.fits", "whole.fits", df=30, bootstrap="none", **options)
    run("trendfilt", "in.fits", "knots.fits", df=30, knotsonly=True, **options)
    assert extensions("knots.fits") == ["PRIMARY", "TF_KNOTS", "TF_SUMMARY"]
    assert_valid_fits("knots.fits")
    assert_allclose(manual_rebuild()("knots.fits", x), fits.getdata("whole.fits", "TF_FIT")["FIT"],
                    rtol=0, atol=4e-9)


def test_a_second_run_replaces_the_first_and_keeps_other_extensions(run):
    fits.writeto("in.fits", noisy(line_profile(X)), spectral_header())
    run("trendfilt", "in.fits", "a.fits", ensemble=True, **QUICK)
    fits.append("a.fits", np.arange(6).reshape(2, 3), fits.Header({"EXTNAME": "NOTES"}))
    run("trendfilt", "a.fits[0]", "a.fits", "clobber+", gamma=5, bootstrap="none")
    assert extensions("a.fits") == ["PRIMARY", "NOTES", "TF_FIT", "TF_KNOTS", "TF_RISK",
                                    "TF_SUMMARY", "TF_MODEL"]
    assert fits.getdata("a.fits", "TF_SUMMARY")["GAMMA"] == 5


def test_compressed_inputs_and_outputs(run):
    write_spectrum("plain.fits")
    plain = Path("plain.fits").read_bytes()
    Path("in.fits.gz").write_bytes(gzip.compress(plain))
    run("trendfilt", "in.fits.gz", **QUICK)
    run("trendfilt", "in.fits.gz", "in.fits.gz", "clobber+", **QUICK)
    assert Path("in_tf.fits").read_bytes().startswith(plain)
    assert gzip.decompress(Path("in.fits.gz").read_bytes()) == Path("in_tf.fits").read_bytes()
    run("tfeval", "in.fits.gz", "grid.fits")

    tiled = fits.CompImageHDU(noisy(line_profile(X)).astype("f4"), spectral_header())
    tiled.writeto("tiled.fits.fz")
    run("trendfilt", "tiled.fits.fz", **QUICK)
    assert Path("tiled_tf.fits").read_bytes().startswith(Path("tiled.fits.fz").read_bytes())
    assert fits.getval("tiled_tf.fits", "CRVAL1", "TF_MODEL") == 5000
    assert_valid_fits("tiled_tf.fits", "tiled.fits.fz")


def test_an_input_without_its_last_padding(run):
    write_spectrum("whole.fits")
    whole = Path("whole.fits").read_bytes()
    Path("in.fits").write_bytes(whole[:2 * 2880 + 400 * 24])
    run("trendfilt", "in.fits", "out.fits", **QUICK)
    assert Path("out.fits").read_bytes().startswith(whole)


@pytest.mark.parametrize("name", ["!a.fits", "a(b).fits", "a+1", "-", "mem:a.fits", "~a.fits",
                                  "a[1].fits", "it's \u00e9 & " + "long" * 40 + ".fits"])
def test_names_are_only_names(run, tmp_path, name):
    write_spectrum("in.fits")
    run("trendfilt", "in.fits", output=name, **QUICK)
    assert {path.name for path in tmp_path.iterdir()} == {"in.fits", name}
    run("tfeval", input=name, output="grid.fits")
    run("trendfilt", input=name, output="again.fits", **QUICK)
    assert fits.getval("again.fits", "TFINPUT", "TF_FIT") == name.replace("\u00e9", "?")
    assert_valid_fits("again.fits")


@pytest.mark.parametrize("axis", [1, 2])
def test_images_follow_a_long_slit(run, axis):
    rows = noisy(line_profile(X) * np.arange(1, 6)[:, None])
    header = spectral_header(axis)
    header["DISPAXIS"] = axis
    fits.writeto("in.fits", rows if axis == 1 else rows.T, header)
    run("trendfilt", "in.fits", "out.fits", apertures="1,2,4", **QUICK)
    with fits.open("out.fits") as hdus:
        for image, table, column in zip(IMAGES, ("TF_FIT", "TF_BAND", "TF_BAND"),
                                        ("FIT", "LOWER", "UPPER")):
            model = hdus[image].data if axis == 1 else hdus[image].data.T
            assert_array_equal(model[[0, 1, 3]].ravel(), hdus[table].data[column])
            assert np.isnan(model[[2, 4]]).all()
    assert_valid_fits("out.fits", "in.fits")


@pytest.mark.parametrize("n, section", [(100, "[81:20]"), (300000, "[*]")])
def test_a_section_keeps_its_place_in_the_image(run, n, section):
    fits.writeto("in.fits", noisy(np.sin(np.arange(n) * 9 / n)), spectral_header())
    run("trendfilt", "in.fits" + section, "out.fits", degree=0, gamma=3, bootstrap="none")
    fit, model = (fits.getdata("out.fits", name) for name in ("TF_FIT", "TF_MODEL"))
    assert_array_equal(model[np.rint(fit["X"] - 5000).astype(int)], fit["FIT"])
    assert np.isfinite(model).sum() == len(fit) and len(model) == n


def test_each_image_hdu_gets_its_own_set(run):
    hdus = [fits.ImageHDU(noisy(line_profile(X[:n])), spectral_header(), "SCI", ver=i + 1)
            for i, n in enumerate((100, 70))]
    hdus[1].header["CRVAL1"] = 7000.0
    fits.HDUList([fits.PrimaryHDU(), *hdus]).writeto("in.fits")
    run("trendfilt", "in.fits", "out.fits", **QUICK)
    fit = fits.getdata("out.fits", "TF_FIT")
    for number, start in ((1, 5000), (2, 7000)):
        model, header = fits.getdata("out.fits", "TF_MODEL", number, header=True)
        assert (header["TFHDU"], header["CRVAL1"]) == (number, start)
        assert_array_equal(model, fit["FIT"][fit["SERIES"] == number])
    assert_valid_fits("out.fits")


def test_faults_of_an_input_header_are_not_repeated(run):
    fits.writeto("in.fits", noisy(line_profile(X)), spectral_header())
    faults = ["EPOCH   = 2000.", "CRVAL1  = 5000.", "CRPIX2  = 1.", "EQUINOX = 'J2000'",
              "SPECSYS = 'HELIO'", "DATE-OBS= '1/2/03'", "MJD-OBS = 5.1e4", "OBJECT  = 'caf\xe9'",
              "END"]
    raw = Path("in.fits").read_bytes()
    end = raw.index(b"END" + b" " * 77)
    cards = "".join(card.ljust(80) for card in faults).encode("latin1")
    Path("in.fits").write_bytes(raw[:end] + cards + raw[end + len(cards):])
    assert sum(fitsverify("in.fits")[:2]) >= 7
    run("trendfilt", "in.fits", "out.fits", **QUICK)
    assert_valid_fits("out.fits", "in.fits")


def test_a_primary_that_denies_extensions_keeps_a_true_checksum(run):
    image = fits.PrimaryHDU(noisy(line_profile(X)), spectral_header())
    image.header.set("EXTEND", False, after="NAXIS1")
    image.writeto("in.fits", checksum=True)
    assert b"EXTEND  = %20s" % b"F" in Path("in.fits").read_bytes()
    run("trendfilt", "in.fits", "out.fits", **QUICK)
    assert_valid_fits("out.fits")


def test_a_cube_gets_images_in_place_of_tables(run):
    data = write_cube("in.fits", ny=40, nx=40)
    with fits.open("in.fits", "update") as hdus:
        hdus["DATA"].data[:, 1, 2] = np.nan
    done = run("trendfilt", "in.fits", "out.fits", gamma=30, nboot=2)
    assert extensions("out.fits")[3:] == ["TF_KNOTS", "TF_SUMMARY", *IMAGES]
    assert_valid_fits("out.fits")
    assert len((done.stdout + done.stderr).splitlines()) <= 10 and "series 43" in done.stderr
    model, header = fits.getdata("out.fits", "TF_MODEL", header=True)
    assert WCS(header).wcs.compare(WCS(fits.getheader("in.fits", "DATA")).wcs)
    status = fits.getdata("out.fits", "TF_SUMMARY")["STATUS"]
    assert np.flatnonzero(status != "OK").tolist() == [42] and "no usable points" in status[42]
    assert np.isnan(model[:, 1, 2]).all() and np.isnan(model).sum() == 100
    assert np.nanmax(np.std(model - data, axis=0)) < 0.1
    assert_allclose(model[:, 39, 7], manual_rebuild()("out.fits", X, 39 * 40 + 8), rtol=1e-11)


def test_reference_keywords_are_repeated(run):
    write_table("in.fits", TIME=(X, "d"), FLUX=noisy(line_profile(X)))
    cards = dict(MJDREFI=51910, MJDREFF=7.428703703703703e-4, TIMESYS="TT")
    for key, value in cards.items():
        fits.setval("in.fits", key, value=value, ext=1)
    run("trendfilt", "in.fits", "out.fits", **QUICK)
    run("tfeval", "out.fits", "grid.fits")
    for path, name in [("grid.fits", "TF_EVAL"), *(("out.fits", name) for name in TABLES)]:
        for key in cards:
            assert fits.getval(path, key, name) == fits.getval("in.fits", key, 1)


def test_real_files_gain_no_fitsverify_complaint(run, shared):
    with open(shared / "data/manifest.tsv") as manifest:
        names = sorted({row["file"] for row in csv.DictReader(manifest, delimiter="\t")})
    checked = 0
    for path in (shared / "data" / name for name in names):
        raw = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        if not raw.startswith(b"SIMPLE"):
            continue
        run("trendfilt", path, "out.fits", "clobber+", degree=0, df=5, bootstrap="none")
        primary, end, rest = raw.partition(b"END".ljust(80))
        written = Path("out.fits").read_bytes()
        extended = primary.replace(b"EXTEND  = %20s" % b"F", b"EXTEND  = %20s" % b"T")
        # The checksum must follow, and fitsverify warns if it does not.
        if extended != primary and (at := primary.find(b"CHECKSUM= '") + 11) > 10:
            extended = extended[:at] + written[at:at + 16] + extended[at + 16:]
        fill = -len(primary + end) % 2880
        assert written.startswith(extended + end + b" " * fill + rest[fill:]), path
        assert_valid_fits("out.fits", path)
        checked += 1
    assert checked > 40


def test_signs_in_units_are_spelt_out(run):
    Path("in.csv").write_text("wavelength [\u00c5],flux [\u00b5Jy]\n"
                              + "".join(f"{i},{i % 3}\n" for i in range(20)), "utf-8")
    run("trendfilt", "in.csv", "out.fits", **QUICK)
    columns = fits.getdata("out.fits", "TF_FIT").columns
    assert (columns["X"].unit, columns["Y"].unit) == ("Angstrom", "uJy")
