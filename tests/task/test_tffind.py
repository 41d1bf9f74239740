"""tffind's table, report and mistakes. The numerical work is tested with tf_find."""
import os
import gzip
import re
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from astropy import units
from astropy.io import fits
from astropy.table import Table
from PIL import Image

from support.finding import (C, NEBULA, WAVELENGTH, galaxy, gaussian, write_csv, write_galaxy,
                             write_transits)
from support.programs import BUILD, ROOT, assert_valid_fits
from support.results import QUICK, files_in, noisy, read_csv, write_table
from support.terminal import default_signals, wait_until


def named(path):
    return {row["NAME"]: row for row in read_csv(path) if row["NAME"]}


def agrees(row, column, truth):
    return abs(float(row[column]) - truth) < 4 * float(row[f"{column}_ERR"])


def test_a_galaxy_gets_its_redshift_and_fluxes(run):
    write_galaxy("g.csv")
    done = run("tffind", "g.csv", "lines.csv", lines="galaxy")
    lines = named("lines.csv")
    for name, (rest, share) in NEBULA.items():
        row = lines[name]
        assert float(row["REST"]) == pytest.approx(rest, abs=0.02), name
        assert agrees(row, "AREA", 300 * share) and agrees(row, "REDSHIFT", 0.02), row
        assert (row["MEDIUM"], row["XUNIT"], row["YUNIT"]) == ("air", "Angstrom", "Jy")
    assert "unseen" in lines["OI6300"]["FLAGS"] and agrees(lines["OI6300"], "AREA", 0)
    assert done.stderr == "" and len(done.stdout.splitlines()) < 20
    assert re.search(r"z = 0\.0[12]\d+ \+- 0\.0+\d\d, best rival .*\n(.*\n)+ +Ha +669", done.stdout)


def test_transits_get_a_period(run):
    write_transits("t.csv")
    done = run("tffind", "t.csv", "dips.csv")
    rows = read_csv("dips.csv")
    assert [row["SHAPE"] for row in rows] == ["transit"] * 5 and "NAME" not in rows[0]
    for row, middle in zip(rows, range(101, 110, 2)):
        assert agrees(row, "CENTER", middle) and agrees(row, "PERIOD", 2), row
    assert re.search(r"5 transits; period = [12]\.\d+ \+- .*, epoch = 10", done.stdout)
    assert done.stderr == ""


def test_every_format_holds_the_same_table(run):
    write_galaxy("g.csv")
    for name in ("t.fits", "t.csv", "t.txt"):
        run("tffind", "g.csv", name, lines="galaxy")
    assert run("tffind", "g.csv", "STDOUT", lines="galaxy").stdout == Path("t.txt").read_text()
    assert_valid_fits("t.fits")
    table = Table.read("t.fits", "TF_FEATURES", mask_invalid=False)
    for text in Table.read("t.csv"), Table.read("t.txt", format="ascii.commented_header"):
        assert text.colnames == table.colnames
        for name in ("GROUP", "CENTER", "AREA_ERR", "VELOCITY"):
            np.testing.assert_array_equal(text[name], table[name])
    wanted = dict(CENTER=units.AA, EQWIDTH_ERR=units.AA, DEPTH=units.Jy, AREA=units.Jy * units.AA,
                  VELOCITY=units.km / units.s, REST=units.AA, SNR=None, Z=None)
    assert {name: table[name].unit for name in wanted} == wanted


def test_the_manual_lists_every_column(run):
    write_galaxy("g.csv")
    write_transits("t.csv")
    manual = (ROOT / "help/output.md").read_text().partition("## The table of tffind")[2]
    for words in (["g.csv", "lines=galaxy"], ["t.csv"]):
        for name in run("tffind", *words, output="STDOUT").stdout.splitlines()[0].split()[1:]:
            assert f"`{name.removesuffix('_ERR')}`" in manual


@pytest.mark.parametrize("name", ["none.csv", "none.fits"])
def test_noise_gets_a_table_without_rows(run, name):
    write_csv("n.csv", "wavelength,flux,error", WAVELENGTH, noisy(0 * WAVELENGTH, 1), 1)
    assert "no features" in run("tffind", "n.csv", name, falsealarm=1e-4).stdout
    table = Table.read(name)
    assert len(table) == 0 and "EQWIDTH_ERR" in table.colnames
    if name.endswith("fits"):
        assert_valid_fits(name)


@pytest.mark.parametrize("unit", ["nm", "um", "m", "THz", "eV", "cm-1"])
def test_the_unit_of_x_does_not_change_the_redshift(run, unit):
    vacuum = WAVELENGTH * 1.000277 * units.AA  # within 1 km/s over this range
    write_table("g.fits", X=(vacuum.to_value(unit, units.spectral()), unit), FLUX=galaxy(),
                ERROR=1 + 0 * WAVELENGTH)
    run("tffind", "g.fits", "lines.csv", lines="galaxy", medium="vacuum", xcolumn="X")
    assert C * (float(named("lines.csv")["Ha"]["Z"]) - 0.02) == pytest.approx(0, abs=6)


@pytest.mark.parametrize("unit, scale", [("km/s", 1), ("m/s", 1000)])
def test_an_axis_of_velocity(run, unit, scale):
    v = np.arange(-300.0, 300)
    write_csv("v.csv", f"velocity [{unit}],flux", scale * v, noisy(20 * gaussian(v, 4, 8)))
    Path("list").write_text("0 CO\n")
    run("tffind", "v.csv", "lines.csv", lines="list", z=0)
    assert float(named("lines.csv")["CO"]["VELOCITY"]) == pytest.approx(4, abs=1)


@pytest.mark.parametrize("cards, medium", [
    (dict(CTYPE1="AWAV"), "air"), (dict(CTYPE1="WAVE"), "vacuum"), (dict(VACUUM=True), "vacuum"),
    (dict(CTYPE1="WAVE", AIRORVAC="air"), "air"), (dict(TELESCOP="JWST"), "vacuum"),
    (dict(CTYPE1="WAVELENGTH"), ""), ({}, "")], ids=str)
def test_the_medium_is_taken_from_the_header(run, cards, medium):
    header = dict(CTYPE1="LINEAR", CUNIT1="Angstrom", CRPIX1=1, CRVAL1=4800, CDELT1=1.25) | cards
    fits.writeto("g.fits", galaxy(), fits.Header(header))
    said = run("tffind", "g.fits", "auto.csv", lines="galaxy").stderr
    row = named("auto.csv")["Ha"]
    assert row["MEDIUM"] == medium and ("medium=air" in said) == (not medium)
    assert float(row["REST"]) == pytest.approx(6562.8 if medium == "air" else 6564.6, abs=0.03)
    assert run("tffind", "g.fits", "given.csv", lines="galaxy", medium="air").stderr == ""
    assert agrees(named("given.csv")["Ha"], "Z", 0.02)


@pytest.mark.parametrize("name, medium", [
    ("sdss_galaxy_spec-0358-51818-0504.fits", "vacuum"), ("desi_coadd-dark-9144.fits", "vacuum"),
    ("jwst_nirspec_ceers_1027_x1d.fits", "vacuum"), ("cube_muse_awav_udf.fits", "air"),
    ("hst_stis_e230m_odbue5030_x1d.fits", "vacuum")])
def test_the_medium_of_real_files(run, shared, name, medium):
    assert f"medium={medium}" in run("tffind", shared / "data/spectra" / name, apertures=1).stdout


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_of_lines_in_any_encoding_keeps_its_names_as_text(run, encoding):
    write_galaxy("g.csv")
    Path("list").write_bytes("# Å\r\n6562.8;Hé, \"a\" b\r\n6583.45;=1+1\r\n".encode(encoding))
    for name in ("t.csv", "t.fits"):
        run("tffind", "g.csv", name, lines="list", z=0.02)
    assert list(named("t.csv")) == ['Hé, "a" b', "'=1+1"]
    assert_valid_fits("t.fits")


def test_magnitudes_fade_in_a_transit(run):
    write_transits("flux.csv")
    t, flux, error = np.loadtxt("flux.csv", delimiter=",", skiprows=1).T
    write_csv("mag.csv", "time,mag [mmag],mag_err", t, -2500 * np.log10(flux), 1086 * error)
    run("tffind", "flux.csv,mag.csv", "t.csv")
    widths = np.array([float(row["EQWIDTH"]) for row in read_csv("t.csv")]).reshape(2, 5)
    np.testing.assert_allclose(widths[1], widths[0], rtol=0.02)  # the noise is the same


def test_empty_bins_of_counts_are_used(run):
    x = 5000.0 + np.arange(1500)
    counts = np.random.default_rng(2).poisson(0.7 + 150 * gaussian(x, 5700, 3))
    write_csv("errors.csv", "wavelength,counts,error", x, counts, np.sqrt(counts))
    write_csv("bare.csv", "wavelength,counts", x, counts)
    done = run("tffind", "errors.csv,bare.csv", "t.csv")
    assert done.stdout.count("1500 of 1500 points usable") == 2 and done.stderr == ""
    errors, bare = ([float(row["AREA"]) for row in read_csv("t.csv") if row["INPUT"] == name]
                    for name in ("errors.csv", "bare.csv"))
    assert errors == bare and sum(errors) == pytest.approx(150, abs=3 * 150 ** 0.5)


def test_sample_and_exclude(run):
    write_galaxy("g.csv")
    run("tffind", "g.csv", "t.csv", sample="6000:7300", exclude="6800:6900")
    centres = [float(row["CENTER"]) / 1.02 for row in read_csv("t.csv")]
    assert centres == pytest.approx([6548.05, 6562.8, 6583.45], abs=1)


def test_a_list_is_in_order_on_any_threads_and_in_any_parts(run):
    names = [f"s{i}.csv" for i in range(6)]
    for i, name in enumerate(names):
        (write_transits if i % 3 == 1 else write_galaxy)(name, seed=i)
    for threads in 1, 4:
        run("tffind", "s?.csv", f"all{threads}.csv", nthreads=threads)
    assert Path("all1.csv").read_text() == Path("all4.csv").read_text()
    rows = read_csv("all1.csv")
    assert [row["INPUT"] for row in rows] == sorted(row["INPUT"] for row in rows)
    assert {row["INPUT"] for row in rows if row["PERIOD"] != "nan"} == {"s1.csv", "s4.csv"}
    for part in range(1, 8):  # one of them is empty
        run("tffind", "s?.csv", f"part{part}.csv", part=part, nparts=7)
    assert sum((read_csv(f"part{part}.csv") for part in range(1, 8)), []) == rows


def test_a_bad_file_in_a_list_loses_nothing(run):
    write_galaxy("a.csv")
    Path("b.csv").write_text("wavelength,flux\n1,2\n2,3\n3,1\n")
    write_galaxy("c.csv")
    done = run("tffind", "a.csv,b.csv,c.csv", "t.csv", status=1)
    assert re.fullmatch(r"tffind: b\.csv: only 3 .*\n", done.stderr) and "1 failed" in done.stdout
    assert {row["INPUT"] for row in read_csv("t.csv")} == {"a.csv", "c.csv"}


def test_a_warning_is_given_once_for_a_file(run):
    header = fits.Header(dict(CTYPE1="LINEAR", CUNIT1="Angstrom", CRPIX1=1, CRVAL1=4800,
                              CDELT1=1.25, DISPAXIS=1))
    fits.writeto("rows.fits", np.array([galaxy(seed=seed) for seed in range(3)]), header)
    said = run("tffind", "rows.fits", "t.csv", lines="galaxy").stderr
    assert said.count("\n") == 1 and "series 1 and 2 more" in said and "medium" in said
    assert {row["SERIES"] for row in read_csv("t.csv")} == set("123")


def test_pictures(run):
    write_galaxy("g.csv")
    write_transits("t.csv")
    Path("out").mkdir()
    run("tffind", "g.csv", lines="galaxy", plotfile="one.png")
    run("tffind", "g.csv,t.csv", "out/both.csv", plotfile=".png")
    for name in ("one.png", "out/g_ft.png", "out/t_ft.png"):
        assert np.asarray(Image.open(name).convert("L")).std() > 10


@pytest.mark.parametrize("words, status, reason", [
    ("g.csv t.csv lines=galxy", 2, "lines=galxy: no such file; give galaxy"),
    ("g.csv t.csv lines=empty", 2, "lines=empty: it is empty"),
    ("g.csv t.csv lines=words", 2, "lines=words: line 2"),
    ("g.csv t.csv lines=g.csv.gz", 2, "lines=g.csv.gz: "),
    ("g.csv t.csv lines=nm z=0.02", 1, "g.csv: lines=nm: no listed line is in range"),
    ("g.csv t.csv z=0.02", 2, "set lines too"),
    ("g.csv t.csv lines=galaxy z=-1", 2, "it must be above -1"),
    ("g.csv t.csv falsealarm=0", 2, "falsealarm"),
    ("lc.csv t.csv lines=galaxy", 2, "lc.csv: lines is for spectra"),
    ("pixels.fits t.csv lines=galaxy", 1, "pixels.fits: x is in pixels"),
    ("g_tf.fits t.csv", 1, "g_tf.fits is a result of trendfilt"),
    ("old.csv t.csv", 1, "old.csv is a table of tffind"),
    ("g.csv ./g.csv clobber+", 2, "also an input"),
    ("g.csv nm lines=nm clobber+", 2, "also an input"),
    ("g.csv lc.csv", 1, "may be data"),
    ("g.csv old.csv", 1, "set clobber+"),
    ("g.csv old.csv clobber+ sample=1:2", 1, "no usable points"),
    ("g.csv nowhere/t.csv", 1, "nowhere"),
    ("g.csv,lc.csv t.csv plotfile=a.png", 2, "plotfile=.png"),
    ("g.csv,g.csv.gz t.csv plotfile=.png", 2, "one picture")])
def test_mistakes_get_one_line_and_change_nothing(run, tmp_path, words, status, reason):
    write_galaxy("g.csv")
    write_transits("lc.csv")
    fits.writeto("pixels.fits", galaxy())
    for name, text in {"empty": "", "words": "6562.8\nHa\n", "nm": "656.28\n",
                       "g.csv.gz": "\x1f\x8b\0\1"}.items():
        Path(name).write_text(text, "latin-1")
    if "g_tf" in words:
        run("trendfilt", "g.csv", **QUICK)
    if "old" in words:
        run("tffind", "lc.csv", "old.csv")
    before = files_in(tmp_path)
    said = run("tffind", *words.split(), status=status).stderr
    assert reason in said and said.count("\n") == 1 and files_in(tmp_path) == before


def test_ctrl_c_leaves_no_table(run, tmp_path):
    write_galaxy("g.csv")
    Path("list").write_text("g.csv\n" * 20000)
    with open("log", "w") as log, subprocess.Popen(
            [BUILD / "tffind", "@list", "t.csv", "nthreads=1"], stdout=log,
            preexec_fn=default_signals) as process:
        wait_until(lambda: os.path.getsize("log") > 0, "the first report")
        process.send_signal(signal.SIGINT)
    assert process.returncode == -signal.SIGINT
    assert set(files_in(tmp_path)) == {"g.csv", "list", "log"}


@pytest.mark.parametrize("words, said", [
    ("data/spectra/sdss_galaxy_spec-0358-51818-0504.fits lines=galaxy", r"z = 0\.047[12]"),
    ("data/lightcurves/tess_wasp126_s01_lc.fits", r"period = 3\.28[89]"),
    ("continua/curves/gj1243_q3.csv", r"\d\d flares")])
def test_real_files_need_no_warning(run, shared, words, said):
    name, *options = words.split()
    done = run("tffind", shared / name, "t.fits", *options)
    assert re.search(said, done.stdout) and done.stderr == ""
    assert_valid_fits("t.fits")


def test_a_table_is_in_the_format_that_its_name_says(run):
    write_galaxy("g.csv")
    for word in ("t.png", "t.tsv", "maps=m.csv"):
        assert "end the name in .fits" in run("tffind", "g.csv", word, status=2).stderr
    for name in ("t.csv", "t.csv.gz"):
        run("tffind", "g.csv", name)
    assert gzip.decompress(Path("t.csv.gz").read_bytes()) == Path("t.csv").read_bytes()
