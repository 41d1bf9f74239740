"""tfmeasure beside other lines and steps, its further quantities, and its choice of series."""
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits
from pytest import approx
from scipy.special import erf

from support.mock_quasar import gaussian
from support.results import noisy, read_csv, spectral_header, write_table
from support.sampling import sampled

X = 4800 + np.arange(400.0)
LINE = 100 + 20 * gaussian(X, 5000, 3)
AREA = 60 * np.sqrt(2 * np.pi)


def fit(run, x, truth, sigma=1.0, count=1, name="WAVE"):
    for seed in range(count):
        write_table(f"in{seed}.fits", **{name: x}, FLUX=noisy(truth, sigma, seed),
                    ERROR=np.full(x.size, sigma))
    run("trendfilt", "in*.fits", "bayes+", nboot=100)


def measure(run, source="*_tf.fits", **options):
    """The warnings, and each quantity's values and errors."""
    done = run("tfmeasure", source, "all.csv", clobber=True, **options)
    found = {}
    for row in read_csv("all.csv"):
        found.setdefault(row["QUANTITY"], []).append(
            [float(row[key] or "nan") for key in ("VALUE", "SIGMA")])
    return done.stderr, {name: np.array(rows).T for name, rows in found.items()}


def assert_near(found, truth):
    """The mean is within three of its errors."""
    values, errors = found
    assert values.mean() == approx(truth, abs=3 * errors.mean() / np.sqrt(values.size))


def test_the_manuals_h_alpha_between_the_nitrogen_lines(run):
    x = np.arange(6500, 6900, 1.25)
    lines = sum(height * gaussian(x / 1.02, at, 2.5)
                for at, height in ((6562.8, 50), (6583.45, 20), (6548.05, 20 / 3)))
    fit(run, x, 10 + lines, count=8)
    truth = 1.25 * lines[(x > 6550 * 1.02) & (x < 6576 * 1.02)].sum()
    for baseline in (dict(flank=5), dict(continuum="6500:6535,6600:6630"),
                     dict(continuum="6600:6630")):
        warnings, found = measure(run, range="6550:6576", z=0.02, restwave=6562.8, **baseline)
        assert warnings == ""
        assert_near(found["area"], truth)
        assert_near(found["velocity"], 0)
    assert "rests on a feature" in measure(run, range="6554:6572", z=0.02,
                                           continuum="6500:6510,6578:6590")[0]


def test_a_galaxys_nitrogen_line_beside_h_alpha(run, shared):
    run("trendfilt", shared / "data/spectra/sdss_galaxy_spec-0358-51818-0504.fits", "g_tf.fits",
        "bayes+")
    rows = fits.getdata("g_tf.fits", "TF_FIT")
    rest, y = rows["X"] / 1.04723, rows["Y"]
    continuum = np.median(y[(abs(rest - 6508) < 18) | (abs(rest - 6630) < 20)])
    plain_sum = ((y - continuum) * np.gradient(rows["X"]))[(rest > 6578) & (rest < 6593)].sum()
    assert plain_sum > 1000
    assert_near(measure(run, z=0.04723, range="6578:6593", flank=10)[1]["area"], plain_sum)


def test_a_range_that_ends_inside_a_line(run):
    x = np.arange(12400, 12640, 0.5)
    fit(run, x, 1 - 0.3 * gaussian(x, 12515, 2) - 0.4 * gaussian(x, 12522, 2), 0.01)
    warnings = measure(run, range="12518.5:12530")[0]
    assert "ends inside a feature at 12518.5" in warnings and "tffind" in warnings
    assert_near(measure(run, range="12518.5:12530", flank=10)[1]["eqwidth"], 1.985)


def test_a_step_in_the_range_is_warned_of_and_one_in_the_flank_avoided(run):
    fit(run, X, LINE + 30 * (X > 5018), count=4)
    assert measure(run, range="4988:5025", flank=15)[0].count("across a step") == 4
    warnings, found = measure(run, range="4988:5012", flank=15)
    assert warnings == ""
    assert_near(found["area"], AREA)


def test_a_low_step_is_warned_of_too(run):
    fit(run, X, 100 + 10 * gaussian(X, 5000, 3) + 5 * (X > 4992), count=5)
    warnings = measure(run, range="4985:5015", flank=20)[0].splitlines()
    assert len(warnings) == 5 and any("continuum steps by" in line for line in warnings)


def test_a_bent_continuum_is_warned_of(run):
    fit(run, X, LINE + 30 * np.sin(X / 60))
    assert "tfcontinuum" in measure(run, range="4988:5012", flank=15)[0]


def test_a_double_horn_is_measured_from_the_outside(run):
    v = np.arange(-1000, 1000, 5.0)
    horns = 7.5 * (1 + erf((v + 150) / 15)) * (1 - erf((v - 150) / 15)) * (0.4 + (v / 180) ** 2)
    fit(run, v + 3000, horns, 1.5, count=4, name="VELOCITY")
    warnings, found = measure(run, range="2750:3250", flank=200)
    assert warnings.count("several peaks") == 4
    fine = np.arange(0, 250, 0.01)
    for name, part in ("w50", 0.5), ("w20", 0.2):
        assert_near(found[name], 2 * fine[np.interp(fine, v, horns) > part * horns.max()][-1])
    assert_near(found["centroid"], 3000)
    assert_near(found["dispersion"], np.sqrt(np.average(v ** 2, weights=horns)))


@pytest.mark.parametrize("height, taps, errors", [(300, [1], True), (20, [1, 2, 1], False)])
@sampled
def test_the_errors_are_the_scatter(run, height, taps, errors, stride):
    rng, count = np.random.default_rng(1), 200 // stride
    noise = [np.convolve(rng.normal(size=X.size + len(taps) - 1), taps / np.linalg.norm(taps),
                         "valid") for _ in range(count)]
    planes = dict(DATA=10 + height * gaussian(X, 5000.3, 1.5) + np.array(noise))
    if errors:
        planes["ERR"] = np.ones_like(planes["DATA"])
    header = spectral_header()
    header["CRVAL1"] = X[0]
    fits.HDUList([fits.PrimaryHDU(), *(fits.ImageHDU(data, header, name)
                                       for name, data in planes.items())]
                 ).writeto("in.fits", overwrite=True)
    run("trendfilt", "in.fits", "bayes+", "clobber+")
    found = measure(run, range="4992:5008", flank=20)[1]
    truth = dict(center=5000.3, width=1.5 * 2.35482, depth=height, area=height * 1.5 * 2.50663)
    for name, true in truth.items():
        values, quoted = found[name]
        assert 0.8 < np.median(quoted) / np.sqrt(np.mean((values - true) ** 2)) < 1.3, name


def test_an_edge_between_two_pixels_is_uncertain_by_that(run):
    fit(run, X, 100 - 50.0 * (abs(X - 5000.2) < 10.1), 0.1)
    found = measure(run, range="4980:5020", flank=20)[1]
    assert found["width"][1] == approx([np.sqrt(2 / 12)], rel=0.1)
    assert_near(found["depth"], 50)


def test_means_over_bins_keep_a_dip_that_the_fit_loses(run):
    time = np.arange(0, 10, 1 / 144)
    fit(run, time, 1 - 0.0012 * (abs(time - 3.04) < 0.06), 1e-3, count=6, name="TIME")
    for seed in range(6):
        run("tfeval", f"in{seed}_tf.fits", "bins.csv", "average+", "clobber+", "band-",
            range="0.16:9.9", step=0.12)
        pixels = fits.getdata(f"in{seed}.fits")["FLUX"][abs(time - 3.04) < 0.06]
        assert float(read_csv("bins.csv")[24]["FIT"]) == approx(pixels.mean(), abs=1.2e-4)


def test_a_cube_without_a_continuum_gets_no_warning(run):
    data = noisy(np.tile(0.5 * gaussian(X, 5000, 6)[:, None, None], (1, 3, 3)), 0.03)
    header = spectral_header(3)
    header["CRVAL3"] = X[0]
    fits.writeto("in.fits", data, header)
    run("trendfilt", "in.fits", "bayes+")
    assert run("tfmeasure", "in_tf.fits", range="4970:5030", flank=30, maps="m.fits").stderr == ""


def test_ranges_from_a_file(run):
    fit(run, X, LINE)
    Path("lines.txt").write_bytes(
        b"\xef\xbb\xbf# low, high\r\n4988:5012 H beta\r\n\r\n5060\t5040 # none\r\n4850,4870")
    measure(run, range="4988:5012,5040:5060,4850:4870")
    wanted = Path("all.csv").read_text()
    measure(run, range="@lines.txt")
    assert Path("all.csv").read_text() == wanted


@pytest.mark.parametrize("words, status, reason", [
    (["range=@one.txt"], 2, "one.txt: line 2"), (["range=@empty.txt"], 2, "no range"),
    (["range=@absent.txt"], 1, "absent.txt"), (["continuum=1:2"], 1, "no part of continuum"),
    (["continuum=4900:4950", "flank=3"], 2, "only one of"), (["restwave=500"], 2, "unit of x"),
    (["restwave=4861"], 0, "outside the range"), (["series=B"], 2, "give numbers")])
def test_mistakes_get_one_line(run, words, status, reason):
    fit(run, X, LINE)
    Path("one.txt").write_text("4988:5012\n5000\n")
    Path("empty.txt").write_text("# nothing\n")
    words = words if "range=" in words[0] else ["range=4988:5012", *words]
    message = run("tfmeasure", "in0_tf.fits", *words, status=status).stderr
    assert reason in message and message.count("\n") == 1


def test_series_by_name_and_a_peak_at_the_first_point(run):
    day = np.arange(40.0)
    rows = [f"{57000 + t},{m:.3f},0.02,{band}" for band in "BVR"
            for t, m in zip(day, noisy(14 + 0.05 * day, 0.02))]
    Path("sn.csv").write_text("\n".join(["mjd,mag,mag_err,filter", *rows]))
    run("trendfilt", "sn.csv", "sn_tf.fits", "bayes+", nboot=50)
    warnings = measure(run, series="B,R", extremum="maximum")[0]
    assert warnings.count("at an end of the range or of the data") == 2
    assert {row["FILTER"] for row in read_csv("all.csv")} == {"B", "R"}
    run("tfeval", "sn_tf.fits", "grid.csv", series="V")
    assert {row["FILTER"] for row in read_csv("grid.csv")} == {"V"}
    assert "filters from B, V, R" in run("tfeval", "sn_tf.fits", "g.csv", series="g",
                                         status=2).stderr
