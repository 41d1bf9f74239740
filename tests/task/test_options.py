"""Each statistical parameter of trendfilt reaches the fit, the header and the later tasks."""
import numpy as np
import pytest
from astropy.io import fits
from numpy.testing import assert_allclose, assert_array_equal

from support.programs import assert_valid_fits
from support.results import QUICK, line_profile, noisy, write_cube, write_spectrum, write_table

X = np.delete(np.linspace(5000, 5100, 330), np.s_[60:90])
CV, BLOCK = dict(select="cv"), dict(bootstrap="block", gamma=30)

# The parameter, its keyword and value, and the run that it is to change.
CASES = [
    ("degree", "TFDEGREE", 1, {}), ("gamma", "TFGAMMA", 2.5, {}), ("df", "TFDF", 9, {}),
    ("length", "TFLENGTH", 20, {}), ("select", "TFSELECT", "cv", dict(select="sure")),
    ("nfolds", "TFNFOLDS", 4, CV), ("cvblock", "TFCVBLCK", 5, CV), ("loss", "TFLOSS", "mae", CV),
    ("rule", "TFRULE", "1se", CV), ("phi", "TFPHI", 0.25, QUICK),
    ("phi", "TFPHI", None, dict(df=9)),
    ("penalty", "TFPENALT", "adaptive", {}), ("robust", "TFROBUST", True, QUICK),
    ("family", "TFFAMILY", "poisson", {}), ("period", "TFPERIOD", 31.7, QUICK),
    ("epoch", "TFEPOCH", 5003.25, QUICK | dict(period=31.7)), ("gap", "TFGAP", 5, QUICK),
    ("breaks", "TFBREAKS", "5040,5060", QUICK), ("solver", "TFSOLVER", "admm", QUICK),
    ("bootstrap", "TFBOOT", "wild", QUICK | dict(bootstrap="parametric")),
    ("bootstrap", "TFBOOT", "nonparametric", QUICK), ("bootstrap", "TFBOOT", "block", QUICK),
    ("blocklength", "TFBLOCK", 17, BLOCK), ("nboot", "TFNBOOT", 30, dict(gamma=30)),
    ("level", "TFLEVEL", 0.5, QUICK), ("seed", "TFSEED", 7, QUICK),
    ("noise", "TFNOISE", "poisson", QUICK | dict(bootstrap="parametric"))]


def numbers(path):
    columns = (("TF_BAND", "LOWER"), ("TF_KNOTS", "X"), ("TF_RISK", "RISK"))
    return [fits.getdata(path, table)[column].tolist() for table, column in columns]


@pytest.mark.parametrize("name, keyword, value, base", CASES,
                         ids=[f"{case[0]}={case[2]}" for case in CASES])
def test_option(run, name, keyword, value, base):
    counts = np.random.default_rng(4).poisson(100 * line_profile(X))
    counts[200] += 300 * (name == "robust")
    write_table("in.fits", TIME=X, COUNTS=counts, ERROR=np.sqrt(100 * line_profile(X)))
    base = dict(nboot=8) | base
    run("trendfilt", "in.fits", "without.fits", **base)
    run("trendfilt", "in.fits", "with.fits", **base | {name: value})
    assert numbers("with.fits") != numbers("without.fits")
    assert fits.getval("with.fits", keyword, "TF_FIT") == ("INDEF" if value is None else value)
    assert_valid_fits("with.fits")

    run("tfeval", "with.fits", "again.fits", reference="in.fits")
    again, band = fits.getdata("again.fits"), fits.getdata("with.fits", "TF_BAND")
    assert_allclose(again["FIT"], fits.getdata("with.fits", "TF_FIT")["FIT"], rtol=0, atol=1e-8)
    assert_allclose([again["LOWER"], again["UPPER"]], [band["LOWER"], band["UPPER"]], rtol=1e-9)


def test_rejected_points_are_flagged(run):
    y = noisy(line_profile(X))
    y[[30, 250]] += 2
    write_table("in.fits", WAVELENGTH=X, FLUX=y, ERROR=np.full(300, 0.05))
    assert "2 rejected" in run("trendfilt", "in.fits", "out.fits", "robust+", nboot=8).stdout
    fit = fits.getdata("out.fits", "TF_FIT")
    assert np.flatnonzero(fit["REJECTED"]).tolist() == [30, 250]
    assert_array_equal(fit["USED"], ~fit["REJECTED"])


def test_a_cube_keeps_its_rejections_and_gives_its_band_again(run):
    write_cube("in.fits")
    with fits.open("in.fits", "update") as hdus:
        hdus["DATA"].data[20, 1, 2] += 5
    run("trendfilt", "in.fits[DATA][2:4,2:3,*]", "out.fits", "robust+", **QUICK)
    (spike,) = (row for row in fits.getdata("out.fits", "TF_REJECTED") if row["SAMPLE"] == 21)
    assert spike["X"] == pytest.approx(5020)
    run("tfeval", "out.fits", "again.fits", series=spike["SERIES"])
    assert_allclose(fits.getdata("again.fits")["UPPER"],
                    fits.getdata("out.fits", "TF_UPPER")[:, 1, 2], rtol=1e-9)


def test_a_folded_fit_has_phases(run):
    x, _ = write_spectrum("in.fits")
    run("trendfilt", "in.fits", "out.fits", period=30.1, epoch=5050, **QUICK)
    assert_allclose(fits.getdata("out.fits", "TF_FIT")["PHASE"], ((x - 5050) / 30.1 + .5) % 1 - .5,
                    atol=1e-12)


def test_a_poisson_fit_is_in_the_unit_of_a_rate(run):
    time, fraction = 10.0 * np.arange(400), np.where(np.arange(400) % 2, 1, 0.25)
    rate = np.random.default_rng(5).poisson(0.3 * 10 * fraction) / (10 * fraction)
    write_table("in.fits", TIME=(time, "s"), RATE=(rate, "count/s"), FRACEXP=fraction)
    fits.setval("in.fits", "TIMEDEL", value=10.0, ext=1)
    run("trendfilt", "in.fits", "out.fits", family="poisson", nboot=8)
    fit = fits.getdata("out.fits", "TF_FIT")
    assert fit["USED"].all()
    assert_allclose(fit["EXPOSURE"], 10 * fraction)
    # The constant is not penalised, so the fitted counts add up to the observed ones.
    assert np.sum(fit["FIT"] * fit["EXPOSURE"]) == pytest.approx(np.sum(rate * 10 * fraction))


@pytest.mark.parametrize("words", ["gamma=1 df=5", "level=1", "breaks=1:2", "breaks=a", "period=0",
                                   "ensemble+ bootstrap=none", "period=2 gap=1", "sample=a:b"])
def test_wrong_parameters_are_found_before_any_file_is_read(run, words):
    said = run("trendfilt", "missing.fits", *words.split(), status=2).stderr
    assert len(said.splitlines()) == 1 and words.split("=")[0].split("+")[0] in said


def test_points_beside_long_gaps_do_not_flatten_an_outburst(run):
    errors = []
    for seed in range(20):
        rng = np.random.default_rng(seed)
        time = np.sort(np.r_[0, rng.uniform(340, 375, 25), rng.uniform(385, 390),
                             rng.uniform(900, 1100, 3), rng.uniform(1330, 1470, 35)])
        age = np.clip(time - 338, 0, None) / 12
        truth = 19.5 - age ** 1.5 * np.exp(1.5 * (1 - age))
        write_table(f"{seed}.fits", MJD=time, MAG=rng.normal(truth, 0.13), ERR=np.full(65, 0.13))
        errors.append([])
        for select in ("auto", "cv"):
            run("trendfilt", f"{seed}.fits", "out.fits", "clobber+", "bootstrap=none",
                select=select)
            errors[-1].append(np.std(fits.getdata("out.fits", "TF_FIT")["FIT"] - truth) / 0.13)
    auto, plain = np.transpose(errors)
    assert auto.max() < 1 < plain.max() and np.all(auto <= plain)


def test_natural_abbreviations(run):
    write_spectrum("in.fits")
    words = ("in=in.fits out=o.fits xcol=1 ycol=2 errc=3 ap=1 sam=* deg=1 gam=3 sel=auto boot=wild "
             "nb=8 lev=0.9 pen=plain rob- fam=gaussian sol=exact ens- kn- disp- plot= res- sum= "
             "nth=1 clob+ verb- per=INDEF ep=INDEF bit=0 len=INDEF nf=5")
    assert run("trendfilt", *words.split()).stdout == ""
    assert fits.getval("o.fits", "TFLEVEL", "TF_FIT") == 0.9
