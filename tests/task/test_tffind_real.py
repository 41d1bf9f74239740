"""tffind on real spectra and light curves, against published values."""
import numpy as np
import pytest
from astropy.io import fits
from pytest import approx

from support import shared_scripts
from support.finding import C, write_csv
from support.programs import SANITIZED
from support.results import read_csv
from support.sampling import sampled

GALAXY = "data/spectra/sdss_galaxy_spec-0358-51818-0504.fits"


def column(rows, name):
    return np.array([float(row.get(name) or "nan") for row in rows])


@pytest.fixture
def score(shared):
    return shared_scripts.load(shared / "features/score.py")


@pytest.fixture
def method(run, score):
    def table(axis, x, y, error, **parameters):
        columns = [x, y] if error is None else [x, y, error]
        write_csv("in.csv", ",".join([axis, "flux", "error"][:len(columns)]), *columns)
        run("tffind", "in.csv", "out.csv", "clobber+", **parameters)
        return {name: column(read_csv("out.csv"), name) for name in score.COLUMNS}
    return table


@pytest.mark.parametrize("name", ["features/files/j1657.fits", "features/files/mrk955.fits",
                                  "features/files/kug0028.fits", GALAXY])
def test_galaxies_agree_with_the_pipeline(shared, score, method, name):
    velocity, ratios = score.galaxy(method, shared / name)
    assert abs(velocity) <= 10 and np.nanmax(ratios) <= 1.1 and np.nanmin(ratios[1:]) >= 0.88
    # Under a weak H beta, the pipeline's stars have a narrow core that the data cannot show.
    assert ratios[0] >= 0.75


def test_the_suns_equivalent_widths(run, shared, score):
    places, _, published = np.loadtxt(shared / "features/files/sun_lines.csv", delimiter=",",
                                      skiprows=1).T
    np.savetxt("lines.txt", places, fmt="%.3f")
    run("tffind", shared / "features/files/sun.fits", "out.csv", lines="lines.txt", z=0,
        medium="air")
    rows = [row for row in read_csv("out.csv") if row["NAME"]]
    assert column(rows, "REST") == approx(places)
    errors = np.nan_to_num(abs(1000 * column(rows, "EQWIDTH") / published - 1), nan=1)
    assert np.median(errors) <= 0.023 and np.mean(errors < 0.1) >= 0.85


@pytest.mark.skipif(SANITIZED, reason="it takes minutes with the sanitizers")
@pytest.mark.parametrize("kind, least", [("quiet", 0.88), ("active", 0.6)])
@pytest.mark.parametrize("shape", ["flare", "transit"])
@sampled
def test_events_that_are_added_to_real_stars(score, method, kind, least, shape, stride):
    stars = [s for s in score.continua.load("curves") if s.kind == kind][::stride]
    found, area = np.transpose([score.events(method, s, shape, 15) for s in stars])
    assert found.mean() >= least and np.nanmedian(area) == approx(1, abs=0.1)


@pytest.mark.parametrize("name, lines, within", [
    ("boss_quasar_z2.29_spec-3655-55240-0734.fits", "quasar", 600),
    ("boss_quasar_z2.62_spec-3655-55240-0388.fits", "quasar", 600),
    ("sdss_quasar_full_spec-0332-52367-0639.fits", "quasar", 150),
    ("sdss_spSpec-52999-1307-323.fits", "galaxy", 30)])
def test_redshifts_agree_with_the_pipelines(run, shared, name, lines, within):
    path = shared / "data/spectra" / name
    theirs = fits.getval(path, "Z") if "spSpec" in name else fits.getdata(path, 2)["Z"][0]
    run("tffind", path, "out.csv", lines=lines, apertures=1)
    rows = read_csv("out.csv")
    assert C * abs(column(rows, "REDSHIFT")[0] - theirs) / (1 + theirs) < within
    if theirs > 2:
        seen = {row["NAME"] for row in rows if float(row["SNR"]) > 5}
        assert {"Lya", "CIV1549", "CIII1909"} <= seen


@pytest.mark.parametrize("name, period", [("tess_wasp126_s01_lc.fits", 3.2888),
                                          ("kepler10_q13_llc.fits", 0.837491)])
def test_the_periods_of_known_planets(run, shared, name, period):
    run("tffind", shared / "data/lightcurves" / name, "out.csv")
    rows = [row for row in read_csv("out.csv") if np.isfinite(column([row], "PERIOD")[0])]
    assert len(rows) >= 8
    assert np.all(abs(column(rows, "PERIOD") - period) < 4 * column(rows, "PERIOD_ERR"))


def test_a_rotation_is_not_doubled_and_pointing_errors_are_warned_of(run, shared):
    assert "rotation=0.592" in run("tffind", shared / "continua/curves/gj1243_q3.csv").stdout
    assert "faint features fill" in run(
        "tffind", shared / "data/lightcurves/k2_epic211117077_c04_llc.fits").stderr
