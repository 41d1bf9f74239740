"""Results: pickles, plots, processes, threads and Ctrl-C."""
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from xml.etree import ElementTree

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from pytest import approx

import trendfilt
from support.programs import BUILD
from support.results import line_profile, noisy

pytestmark = pytest.mark.filterwarnings("error")

X = np.linspace(5000, 5100, 600)
Y = noisy(line_profile(X))
LINE = (5030, 5070)


@pytest.mark.parametrize("function, parameters", [
    (trendfilt.fit, dict(bayes=True)), (trendfilt.fit, dict(nboot=30, ensemble=True)),
    (trendfilt.continuum, dict(exclude=LINE, bootstrap="parametric", nboot=30))])
def test_a_pickle_does_all_that_its_result_does(function, parameters):
    result = function(X * u.AA, Y * u.Jy, 0.05, **parameters)
    line, band = result.measure(LINE), result.band(X[1:] - 0.1)
    copy = pickle.loads(pickle.dumps(result))
    assert_array_equal(copy(X[1:] - 0.1), result(X[1:] - 0.1))
    assert_array_equal(copy.band(X[1:] - 0.1), band)
    assert copy.measure(LINE) == line == pickle.loads(pickle.dumps(line))
    assert line.eqwidth.lower < 2 * np.sqrt(2 * np.pi) * u.AA < line.eqwidth.upper


def test_a_pickle_that_its_data_no_longer_give_is_not_measured():
    result = trendfilt.fit(X, Y, 0.05, bayes=True)
    result._curve.arrays["coef"] += 0.01
    with pytest.raises(trendfilt.Error, match="fit again"):
        result.measure(LINE)


def test_a_continuum_measures_at_its_own_level():
    options = dict(exclude=LINE, df=3, niterate=0)
    own = trendfilt.continuum(X, Y, 0.05, level=0.68, nboot=40, **options).measure(LINE)
    given = trendfilt.continuum(X, Y, 0.05, nboot=40, **options).measure(LINE, level=0.68)
    assert own == given and own.eqwidth.nboot == 40


def test_a_bayesian_fit_keeps_its_posterior_and_no_draws():
    result = trendfilt.fit(X, Y, 0.05, bayes=True, ensemble=True)
    assert trendfilt.lib.tf_fit_result(result._native).contents.nensemble == 0
    assert result.measure(LINE) == trendfilt.fit(X, Y, 0.05, bayes=True).measure(LINE)


def test_a_measurement_prints_as_a_table_and_warns():
    result = trendfilt.fit(X * u.AA, Y, 0.05, bayes=True)
    assert "600 of 600 points used" in repr(result)
    rows = {row.split()[0]: row for row in repr(result.measure(LINE)).splitlines()}
    assert float(rows["center"].split()[1]) == approx(5050, abs=0.2)
    assert "Angstrom" in rows["center"]
    with pytest.warns(trendfilt.FitWarning, match="nowhere near baseline=100"):
        result.measure(LINE, baseline=100)
    with pytest.raises(trendfilt.DataError, match="covers 5000:5100"):
        result.measure((1, 2))


@pytest.mark.parametrize("step, parameters", [(1, {}), (10, {}), (1, dict(period=100, epoch=5050))])
def test_a_plot_shows_the_data_the_fit_and_the_band(step, parameters, tmp_path):
    result = trendfilt.fit(X[::step] * u.AA, Y[::step] * u.mag, 0.05, bayes=True, **parameters)
    ax = result.plot(Figure().add_subplot())
    ax.figure.savefig(tmp_path / "plot.png")
    data, fit = ax.lines
    assert_array_equal(data.get_ydata(), Y[::step])
    x = 5050 + 100 * fit.get_xdata() if parameters else fit.get_xdata()
    assert_allclose(fit.get_ydata(), line_profile(x), atol=0.12)
    assert "band" in [one.get_label() for one in ax.collections] and ax.yaxis_inverted()
    assert ax.get_xlabel() == ("Phase" if parameters else "Wavelength (Angstrom)")
    assert ax.get_ylabel() == "Magnitude (mag)"


def test_a_plot_names_the_columns_and_takes_matplotlibs_keywords():
    table = QTable({"wave": X * u.nm, "$F$": Y * u.Jy, "err": np.full(X.size, 0.05)})
    options = dict(ycolumn="$F$", errcolumn="err")
    for made in (trendfilt.fit(table, bayes=True, **options), trendfilt.find(table, **options)):
        ax = made.plot(Figure().add_subplot(), c="red", lw=3, label="mine", title="A", xlim=LINE)
        (line,) = [one for one in ax.lines if one.get_label() == "mine"]
        assert (line.get_color(), line.get_linewidth()) == ("red", 3)
        assert (ax.get_xlabel(), ax.get_ylabel()) == ("wave (nm)", r"\$F\$ (Jy)")
        assert (ax.get_title(), ax.get_xlim()) == ("A", LINE)
        with pytest.raises(trendfilt.ParameterError, match="colour.*keywords of a Line2D"):
            made.plot(ax, colour="red")


def test_results_convert_to_tables_frames_and_dicts():
    data = X * u.AA, Y * u.Jy, 0.05
    result, found = trendfilt.fit(*data, bayes=True), trendfilt.find(*data)
    for made, name, column in ((result, "lower", result.lower),
                               (found, "area", found.columns["area"])):
        for table in (made.to_table(), QTable(made), made.to_dict()):
            assert u.allclose(table[name], column, rtol=0)
        assert_array_equal(made.to_pandas()[name], column.value)
        assert made.to_pandas().attrs["units"][name] == str(column.unit)
    assert found[0].to_dict()["area"] == found[0].area

    line = result.measure(LINE)
    assert line.to_dict()["area"]["upper"] == dict(line)["area"].upper == line.area.upper
    (row,) = [row for row in line.to_table() if row["quantity"] == "eqwidth"]
    assert row["lower"] * u.Unit(row["unit"]) == line.eqwidth.lower
    assert line.to_pandas().set_index("quantity").sigma["width"] == line.width.sigma.value


def test_a_notebook_shows_tables_in_which_text_stays_text():
    found = trendfilt.find(X, Y, 0.05, lines={"<b>$a$&": 5050}, z=0)
    many = trendfilt.fit(X, [Y, Y], 0.05, bayes=True)
    for made, text in ((found, "<b>$a$&"), (many, "600"), (many[0], f"{many[0].df:.4g}"),
                       (many.measure(LINE), "center"), (many[0].measure(LINE), "eqwidth")):
        page = ElementTree.fromstring(made._repr_html_())
        assert text in ["".join(cell.itertext()) for row in page.iter("tr") for cell in row]


def test_counts_are_drawn_as_rates():
    counts, exposure = np.full(40, 400), np.where(np.arange(40) == 7, 0, 100)
    with pytest.warns(trendfilt.FitWarning):
        result = trendfilt.fit(X[:40], counts, 20, family="poisson", exposure=exposure, bayes=True)
    bars = result.plot(Figure().add_subplot()).collections[0].get_segments()
    assert_allclose(np.array(bars)[:, :, 1], np.tile([3.8, 4.2], (39, 1)))


def fit_with_threads(seed):
    return trendfilt.fit(X, noisy(line_profile(X), seed=seed), 0.05, nboot=20, nthreads=2)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_processes_give_the_same_results_and_exceptions(method):
    here = [fit_with_threads(seed) for seed in range(4)]
    with multiprocessing.get_context(method).Pool(2) as pool:
        there = pool.map_async(fit_with_threads, range(4)).get(300)
        with pytest.raises(trendfilt.DataError):
            pool.apply_async(trendfilt.fit, ([], [])).get(300)
    for one, other in zip(here, there):
        assert_array_equal(one.lower, other.lower)
        assert one(5050.1) == other(5050.1)


@pytest.mark.filterwarnings("ignore")
def test_python_runs_while_another_thread_fits():
    """With the GIL held, this thread would never see the other inside the library's call."""
    x = np.arange(20000.0)
    worker = threading.Thread(target=trendfilt.fit, args=(x, noisy(np.sin(x / 50)), 0.05),
                              kwargs=dict(nthreads=1, nboot=100))
    worker.start()
    seen = 0
    while frame := sys._current_frames().get(worker.ident):
        seen += frame.f_code.co_name == "call"
        time.sleep(0.001)
    assert seen > 5


@pytest.mark.parametrize("call", ["fit(x, y, 1, nboot=1000000)",
                                  "continuum(x, y, 1, df=30, bootstrap='wild', nboot=1000000)",
                                  "fit(x, y, 1, bayes=True, nboot=1000000).measure()",
                                  "fit(x, [y, y, y], 1, nboot=1000000, nthreads=2)",
                                  "find(np.arange(1e6), np.tile(y, 50), 1)"])
def test_ctrl_c_stops_a_fit_of_hours_and_the_next_one_works(call):
    code = f"""
import signal, threading, time, numpy as np, trendfilt
signal.signal(signal.SIGINT, signal.default_int_handler)
x = np.arange(20000.0)
y = np.random.default_rng(1).normal(20 + np.sin(x / 500))
threading.Timer(1, print, ["working"], dict(flush=True)).start()
try:
    trendfilt.{call}
except KeyboardInterrupt:
    while threading.active_count() > 1:
        time.sleep(0.01)
    print("stopped", trendfilt.fit(x[:50], y[:50], 1).used.sum())
"""
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True,
                          env=os.environ | {"PYTHONPATH": BUILD / "python"}) as child:
        try:
            assert child.stdout.readline() == "working\n"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=120)[0] == "stopped 50\n"
        finally:
            child.kill()
