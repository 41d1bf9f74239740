"""Errors are paired with their own y, checked against the data, and never dropped in silence."""
import numpy as np
import pytest
from astropy.io import fits

from support.reading import (N, SIGMA, WCS, X, Y, Mask, assert_series, image, read, read_one, table,
                             write)

DECOY = 50 + np.arange(N)**2 / 7
UP, DOWN = 1.5 * SIGMA, 0.5 * SIGMA


@pytest.fixture(params=["fits", "csv"])
def saved(request, tmp_path):
    """Writes columns, whose names may end in a [unit], as a table of either kind."""
    def save(columns):
        path = tmp_path / f"t.{request.param}"
        if request.param == "fits":
            return write(path, table(columns))
        np.savetxt(path, np.transpose(list(columns.values())), "%.17g", ",",
                   header=",".join(columns), comments="")
        return path
    return save


@pytest.mark.parametrize("columns, options", [
    (dict(F_OBS=Y, F_VAR=SIGMA**2), {}), (dict(F_MODEL=DECOY, F_OBS=Y, F_IVAR=SIGMA**-2), {}),
    (dict(F_STAR=DECOY, F_ERR=SIGMA, F_OBS=Y), {}), (dict(flux=Y, stdv=SIGMA), {}),
    (dict(MAG_1=DECOY, MAG_0=Y, MER_1=DECOY, MER_0=SIGMA), dict(ycolumn="MAG_0")),
    (dict(MAG_0=Y, MAG_1=DECOY, MER_1=DECOY, MER_0=SIGMA), dict(ycolumn="MAG_0")),
    (dict(SIG_B=SIGMA, SIG_A=DECOY, SPEC_A=DECOY, SPEC_B=Y), dict(ycolumn="SPEC_B")),
    (dict(SAP_FLUX=Y, SAP_BKG=DECOY, SAP_BKG_ERR=DECOY, SAP_ERR=SIGMA), {}),
    ({"NET_ERR [count]": DECOY, "NET_RATE [count/s]": Y, "ERR_RATE [ct s-1]": SIGMA}, {}),
    ({"FLUX [mJy]": Y, "FLUX_ERR [MJy]": DECOY, "ERR [mJy]": SIGMA}, {}),
    (dict(FLUX=Y, FLUX_ERR_HI=DECOY, FLUX_ERR_LO=DECOY, FLUX_ERR=SIGMA), {})])
def test_pairs(saved, columns, options):
    series = read_one(saved(dict(TIME=X) | columns), **options)
    assert_series(series)
    assert series.warnings == ""


@pytest.mark.parametrize("y, upper, lower", [
    ("FLUX", "FLUX_ERR_HI", "FLUX_ERR_LO"), ("flux", "err_plus", "err_minus"),
    ("Rate", "Ratepos", "Rateneg"), ("mag", "E_mag", "e_mag"), ("mag", "magerr+", "magerr-"),
    ("flux", "flux_perr", "flux_nerr"), ("flux", "errp", "errm"), ("flux", "+error", "-error"),
    ("Flux", "Pos. flux err", "Neg. flux err"), ("mag", "upper_error", "lower_error"),
    ("FLUX", "FLUXERRHIGH", "FLUXERRLOW"), ("flux", "flux_err_max", "flux_err_min")])
@pytest.mark.parametrize("sign", [1, -1])
def test_an_upper_and_a_lower_error(saved, y, upper, lower, sign):
    sides = [(upper, UP), (lower, sign * DOWN)][::sign]
    path = saved({"time": X, y: Y} | dict(sides))
    assert_series(read_one(path))
    assert_series(read_one(path, errcolumn=upper), X, Y, UP)


def test_both_sides_are_scaled_in_a_copy(run, saved, tmp_path):
    path = saved(dict(TIME=X, RATE=Y, RATEPOS=UP, RATENEG=-DOWN))
    out = tmp_path / f"out{path.suffix}"
    run("tfcontinuum", path, out, degree=0, gamma=1e30, niterate=0)
    level = np.average(Y, weights=SIGMA**-2)
    assert_series(read_one(out), X, Y / level, SIGMA / level)
    assert_series(read_one(out, errcolumn="RATENEG"), X, Y / level, -DOWN / level)


@pytest.mark.parametrize("columns, named", [
    (dict(FLUX=Y, WIBBLE=SIGMA), "WIBBLE"), (dict(FLUX=Y, AIRMASS=DECOY, RMS=SIGMA), "(RMS)"),
    (dict(FLUX=Y, ERR=SIGMA, SYSERROR=SIGMA), "SYSERROR"),
    (dict(RAW_FLUX=DECOY, CORR_FLUX=Y, FLUX_ERR=SIGMA), "errors of RAW_FLUX"),
    ({"FLUX [mJy]": Y, "ERR [count]": SIGMA}, "cannot be converted"),
    ({"FLUX": Y, "ERR [ppm]": SIGMA}, "cannot be converted")])
def test_what_is_left_unused_is_named(saved, columns, named):
    assert named in read_one(saved(dict(TIME=X) | columns)).warnings


@pytest.mark.parametrize("columns", [
    {"MAG [mag]": Y, "ERR [mmag]": 1e3 * SIGMA}, {"MAG": Y, "ERR [millimag]": 1e3 * SIGMA},
    {"MAG [AB mag]": Y, "ERR [mmag]": 1e3 * SIGMA}, {"FLUX [Jy]": Y, "ERR [mJy]": 1e3 * SIGMA},
    {"RV [km/s]": Y, "RV_ERR [m s-1]": 1e3 * SIGMA}, {"FLUX [mJy]": Y, "ERR [Jy]": SIGMA / 1e3},
    {"FLUX [Jy]": Y, "VAR [mJy2]": 1e6 * SIGMA**2}, {"FLUX [Jy]": Y, "VAR [mJy]": SIGMA**2},
    {"FLUX [Jy]": Y, "IVAR [mJy-2]": 1e-6 * SIGMA**-2},
    {"FLUX [1/s]": Y, "ERR [1/min]": 60 * SIGMA},
    {"FLUX [1e-17 flam]": Y, "ERR [10^-18 flam]": 10 * SIGMA},
    {"FLUX [Jy]": Y, "ERR_HI [mJy]": 1e3 * UP, "ERR_LO [mJy]": 1e3 * DOWN}])
@pytest.mark.parametrize("options", [{}, dict(unitless=True)])
def test_errors_in_another_unit(saved, tmp_path, columns, options):
    path = saved(dict(TIME=X) | columns)
    copy = tmp_path / f"copy{path.suffix}"
    series = read_one(path, copy=copy, **options)
    assert_series(series)
    assert series.warnings == ""
    assert_series(read_one(copy), X, Y / 2, SIGMA / 2)


@pytest.mark.parametrize("kind", ["ratio", "difference"])
@pytest.mark.parametrize("layout", ["images", "table"])
def test_every_error_of_a_copy_suits_its_unit(run, tmp_path, kind, layout):
    arrays = {"FLUX": (Y, "Jy"), "FLUX_ERR": (1e3 * SIGMA, "mJy"),
              "FLUX_VAR": (1e12 * SIGMA**2, "uJy2")}
    path = write(tmp_path / "a.fits", *(
        [image(values, name, BUNIT=unit, **WCS) for name, (values, unit) in arrays.items()]
        if layout == "images" else
        [table(dict(WAVE=X) | {name: values for name, (values, _) in arrays.items()},
               TUNIT2="Jy", TUNIT3="mJy", TUNIT4="uJy2")]))
    option = "errimage" if layout == "images" else "errcolumn"
    assert "sigma times 0.001" in read_one(path, **{option: "FLUX_ERR"}).error_source
    run("tfcontinuum", path, "out.fits", type=kind, degree=0, gamma=1e30, niterate=0)
    level = np.average(Y, weights=SIGMA**-2) if kind == "ratio" else 1
    for name in "FLUX_ERR", "FLUX_VAR":
        np.testing.assert_allclose(read_one("out.fits", **{option: name}).sigma, SIGMA / level)


def test_a_factor_left_out_of_the_errors_unit(tmp_path):
    path = write(tmp_path / "a.fits", image(Y, "FLUX", BUNIT="10**-17 erg/s", **WCS),
                 image(SIGMA, "ERR", BUNIT="erg/s"))
    series = read_one(path)
    assert_series(series)
    assert "multiplied by 1e+17" in series.warnings


def test_errors_that_may_be_either_images_are_named(tmp_path):
    path = write(tmp_path / "a.fits", image(Y, "A_FLUX", **WCS), image(Y, "B_FLUX", **WCS),
                 image(SIGMA, "ERR"))
    assert "errimage=[3]" in read(path)[0].warnings
    assert_series(read(path, errimage="[3]")[0])


def noisy_series(scale, seed=1, n=300):
    x = np.arange(n, dtype=float)
    sigma = scale * (1 + x / n)
    noise = sigma * np.random.default_rng(seed).normal(size=n)
    return x, 20 * scale * np.sin(x / 40) + noise, sigma


@pytest.mark.parametrize("scale", [1e-17, 0.02, 50])
@pytest.mark.parametrize("name, power, errtype", [("ERR", 2, "var"), ("ERR", -2, "ivar"),
                                                  ("VAR", 1, "sigma"), ("IVAR", 1, "sigma")])
def test_the_errtype_that_fits_is_named(saved, scale, name, power, errtype):
    x, y, sigma = noisy_series(scale)
    path = saved({"TIME": x, "FLUX": y, name: sigma**power})
    assert f"set errtype={errtype}" in read_one(path).warnings
    followed = read_one(path, errtype=errtype)
    assert_series(followed, x, y, sigma)
    assert followed.warnings == ""


@pytest.mark.parametrize("n", [12, 15, 17])
def test_a_sparse_and_precise_curve_gets_no_hint(saved, n):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        x = np.sort(rng.uniform(-15, 80, n))
        y = 100 * np.exp(-x / 25) / (1 + np.exp(-x / 3)) + rng.normal(0, 0.3, n)
        assert read_one(saved(dict(TIME=x, FLUX=y, ERR=np.full(n, 0.3)))).warnings == ""


@pytest.mark.parametrize("factor", [0.4, 1, 3])
def test_errors_that_are_only_somewhat_off_get_no_hint(saved, factor):
    x, y, sigma = noisy_series(0.2)
    assert read_one(saved(dict(TIME=x, FLUX=y, ERR=factor * sigma))).warnings == ""


@pytest.mark.parametrize("factors", [[1e-3], [1e-17, 1e-16], [1e-30, 1e-12, 1e-4]])
def test_absurdly_small_errors_do_not_take_over(run, tmp_path, factors):
    x, y, sigma = noisy_series(1e-17)
    odd = [40, 41, 200][:len(factors)]
    sigma[odd] *= factors
    path = write(tmp_path / "a.fits", table(dict(WAVE=x, FLUX=y, ERR=sigma)))
    assert read_one(path).masked(Mask.TINY_ERROR) == odd
    assert "first at x = 40" in run("trendfilt", path, "out.fits", bootstrap="none").stderr
    fit = fits.getdata("out.fits", "TF_FIT")["FIT"]
    assert np.std(fit / 1e-17 - 20 * np.sin(x / 40)) < 0.75  # half the noise


def test_errors_that_span_decades_are_kept(saved):
    flux = np.append(np.logspace(0, -8, 99), 1e-11)
    assert (read_one(saved(dict(TIME=np.arange(100.0), FLUX=flux, ERR=flux / 5))).mask == 0).all()


@pytest.mark.parametrize("name", ["RATE", "COUNTS", "FLUX"])
def test_empty_bins_name_the_family_that_keeps_them(saved, name):
    counts = np.random.default_rng(2).poisson(4, 400).astype(float)
    path = saved({"TIME": np.arange(400.0), name: counts, "ERROR": np.sqrt(counts)})
    warning = read_one(path).warnings
    assert f"{np.sum(counts == 0)} empty bins" in warning and "family=poisson" in warning
    assert (read_one(path, poisson=True).mask == 0).all()


@pytest.mark.parametrize("layout", ["image", "tiles", "table"])
def test_subnormal_variances(tmp_path, layout):
    y, var = (1e-20 * Y).astype("f4"), np.full(N, 1e-40, "f4")
    var[3] = np.nan
    hdus = {"image": lambda: [image(y, "SCI", **WCS), image(var, "VAR")],
            "tiles": lambda: [image(y, "SCI", **WCS), fits.CompImageHDU(
                var, name="VAR", compression_type="GZIP_2", quantize_level=0)],
            "table": lambda: [table(dict(WAVE=X, FLUX=y, VAR=var))]}[layout]()
    series = read_one(write(tmp_path / "a.fits", *hdus))
    assert_series(series, X, y, np.sqrt(var.astype(float)))
    assert series.masked(Mask.ERROR) == [3]


@pytest.mark.parametrize("name, power", [("FLUXVARIANCE", 2), ("FLUXINVVAR", -2)])
def test_a_kind_that_is_joined_to_the_name(saved, name, power):
    assert_series(read_one(saved({"TIME": X, "FLUX": Y, name: SIGMA**power})))
