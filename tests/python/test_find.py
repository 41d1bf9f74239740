"""trendfilt.find: its rows and units, the forms of `lines`, pickles and plots."""
import pickle

import astropy.units as u
import numpy as np
import pytest
from astropy.nddata import InverseVariance
from astropy.table import QTable
from astropy.time import Time
from astropy.timeseries import TimeSeries
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from numpy.testing import assert_allclose, assert_array_equal
from pytest import approx

import trendfilt
from one_line import Spectrum
from support.results import noisy

pytestmark = pytest.mark.filterwarnings("error")

Z = 0.02
REST = {"Ha": 6564.614, "NII6583": 6585.268, "SII6716": 6718.294, "HeI": 6679.995}
AREA = {"Ha": 30, "NII6583": 10, "SII6716": 5}
X = np.linspace(6500, 7000, 700)


def gaussian(x, center, area, sigma=4):
    return area * np.exp(-0.5 * ((x - center) / sigma) ** 2) / (sigma * np.sqrt(2 * np.pi))


Y = noisy(2 + sum(gaussian(X, REST[name] * (1 + Z), area) for name, area in AREA.items()))


@pytest.fixture(scope="module")
def found():
    return trendfilt.find(X * u.AA, Y * u.Jy, 0.05, lines=REST, z=Z)


def test_the_rows_have_the_truth_in_the_datas_units(found):
    assert abs(found.z - Z) < 4 * found.z_err < 1e-4
    assert [row.name for row in found] == ["Ha", "NII6583", "HeI", "SII6716"]
    for name, area in AREA.items():
        row = found[name]
        assert row.seen and abs(row.area - area * u.Jy * u.AA) < 4 * row.area_err
        assert row.eqwidth.to_value(u.AA) == approx(-area / 2, rel=0.1)
        assert abs(row.velocity) < 50 * u.km / u.s and row.rest == REST[name] * u.AA
    assert not found["HeI"].seen and found["HeI"].area_err > 0
    assert "Ha" in found and "Hb" not in found and found[-1].name == found[3:][0].name == "SII6716"
    with pytest.raises(KeyError, match="the names are Ha, NII6583"):
        found["Hb"]
    assert QTable(found.columns)["depth"].unit == u.Jy
    assert repr(found).splitlines()[2].split()[:3] == ["0", "Ha", "line"]


def test_a_row_has_every_column_of_the_library():
    trendfilt.lib.tf_catalog_columns.restype = trendfilt.lib.tf_version.restype
    numbers = trendfilt.lib.tf_catalog_columns().decode().split()
    assert sorted(trendfilt.Feature._fields) == sorted(numbers + ["name", "shape", "flags"])


def test_the_profiles_add_up_to_the_model_after_pickling_too(found):
    copy = pickle.loads(pickle.dumps(found))
    assert_allclose(copy.trend + sum(map(copy.profile, range(len(copy)))), found.model, rtol=1e-4)
    assert u.allclose(copy.profile("Ha", found["Ha"].center.to(u.nm)), found["Ha"].depth, rtol=1e-3)
    stale = pickle.loads(pickle.dumps(found))
    stale.model[5] *= 2
    with pytest.raises(trendfilt.Error, match="find again"):
        stale.profile(0)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
def test_a_file_of_lines(found, tmp_path, encoding):
    path = tmp_path / "lines.txt"
    path.write_text("".join(f"{rest} {name}\xe5\r\n" for name, rest in REST.items()), encoding)
    for given in (path, str(path)):
        other = trendfilt.find(X, Y, 0.05, lines=given, z=Z)
        assert other["Ha\xe5"].area == found["Ha"].area.value


def test_names_may_be_any_text_and_values_have_any_unit(found):
    names = ["#1; a,b", "42", '"$\\alpha\n', "x" * 100]
    lines = dict(zip(names, (list(REST.values()) * u.AA).to(u.THz, u.spectral())))
    other = trendfilt.find(X * u.AA, Y, 0.05, lines=lines, z=Z)
    assert sorted(other.columns["name"]) == sorted(names) and other.z == approx(found.z, abs=1e-7)
    FigureCanvasAgg(other.plot(Figure().add_subplot()).figure).draw()
    listed = trendfilt.find(X * u.AA, Y, 0.05, lines=list(REST.values()) * u.AA, z=Z)
    assert listed["6564.614"].area.value == found["Ha"].area.value


@pytest.mark.parametrize("unit", [u.um, u.THz, u.eV])
def test_a_built_in_list_on_any_spectral_axis(unit):
    spectrum = Spectrum(Y * u.Jy, (X * u.AA).to(unit, u.spectral()),
                        uncertainty=InverseVariance(np.full(X.size, 400.0)))
    catalog = trendfilt.find(spectrum, lines="galaxy", medium="vacuum", z=Z)
    assert catalog.z == approx(Z, abs=1e-4)
    assert catalog["Ha"].rest.to_value(u.AA, u.spectral()) == approx(REST["Ha"])


def test_an_axis_of_velocity():
    x = np.linspace(-3e5, 3e5, 300)
    y = noisy(gaussian(x, 5e3, 3e4, 1e4))
    (row,) = trendfilt.find(x * u.m / u.s, y, 0.05, lines={"HI": 0 * u.km / u.s}, z=0)
    assert abs(row.velocity - 5 * u.km / u.s) < 4 * row.velocity_err < 2 * u.km / u.s


def test_transits_in_a_masked_table_of_magnitudes():
    day = np.arange(0, 12, 0.01)
    mag = noisy(12 + 0.3 * np.clip(3 - 25 * abs(day % 3 - 1.5), 0, 1))
    curve = TimeSeries(time=Time(59000 + day, format="mjd"))
    curve["mag"], curve["mag_err"] = np.ma.array(mag, mask=day < 0.5), 0.05
    catalog = trendfilt.find(curve, rotation=0 * u.hour)
    assert [row.shape for row in catalog] == ["transit"] * 4
    assert catalog[0].center.to_value(u.day) == approx(59001.5, abs=0.01)
    assert catalog[0].period.to_value(u.day) == approx(3, abs=0.01)
    assert_array_equal(np.isnan(catalog.model), day < 0.5)
    assert catalog.profile(0).max() == approx(0.3, rel=0.2)
    assert catalog.plot(Figure().add_subplot()).yaxis_inverted()


def test_noise_has_no_rows():
    catalog = trendfilt.find(X, noisy(np.ones(X.size)))
    assert not catalog and np.isnan(catalog.z) and repr(catalog) == "<trendfilt.Catalog: 0 rows>"
    assert len(QTable(catalog.columns)) == 0 and not catalog.plot(Figure().add_subplot()).texts


def test_doubts_are_warnings():
    with pytest.warns(trendfilt.FitWarning, match='medium="air"'):
        trendfilt.find(X, Y, 0.05, lines="galaxy", z=Z)


@pytest.mark.parametrize("x, lines, message", [
    (X, "galxy", "not one of galaxy, quasar, star, and cannot be read: No such file"),
    (X, "bad.txt", "bad.txt: line 2 has no rest wavelength"),
    (X, "empty.txt", "empty.txt: it lists no line"), (X, [], "a finite rest wavelength"),
    (X, [np.nan, 6563], "a finite rest wavelength"), (X, {6563: "Ha"}, "real numbers"),
    (X, [6563] * u.AA, "must be a plain number"), (X * u.AA, [3] * u.kg, "must be in Angstrom"),
    (X * u.pix, "galaxy", "x is in 'pix'"), (X * u.day, "galaxy", "lines is for spectra"),
    (X, [0.65], "in the unit of x")])
def test_bad_lines(tmp_path, monkeypatch, x, lines, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bad.txt").write_text("6563 Ha\nHb\n")
    (tmp_path / "empty.txt").write_text("")
    with pytest.raises(trendfilt.Error, match=message):
        trendfilt.find(x, Y, lines=lines)


def test_a_frequency_without_a_unit_is_not_taken_for_a_wavelength():
    with pytest.raises(trendfilt.DataError, match="needs the unit of freq"):
        trendfilt.find(dict(freq=X, flux=Y), lines="galaxy")


def test_a_plot_shows_the_components_of_a_blend(found):
    ax = found.plot(Figure().add_subplot())
    assert [line.get_label() for line in ax.lines] == ["data", "trend", "model", "components", "_"]
    assert max(ax.lines[4].get_ydata()) == approx(2 + gaussian(0, 0, 10), rel=0.05)
    colours = {text.get_text(): text.get_color() for text in ax.texts}
    assert colours["HeI"] != colours["Ha"] == colours["NII6583"]


def test_names_never_collide_and_zooming_shows_the_rest():
    x, rest = np.arange(4000.0, 8000), np.arange(4020, 7990, 33)
    y = noisy(1 + sum(gaussian(x, center, 10, 2) for center in rest))
    ax = trendfilt.find(x, y, 0.05, lines=rest, z=0).plot(Figure().add_subplot())
    FigureCanvasAgg(ax.figure).draw()
    boxes = [Text.get_window_extent(text) for text in ax.texts]
    assert 20 < len(boxes) < len(rest) and all(box.count_overlaps(boxes) == 1 for box in boxes)
    ax.set_xlim(5300, 5000)
    assert [float(text.get_text()) for text in ax.texts] == list(range(5274, 5000, -33))
