"""The orders of an echelle share their continuum in Python as in the task."""
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import trendfilt
from support.echelles import echelle, fit_rows

MADE = echelle(1, profile="damped", orders=16, points=400, snr=300)


def test_a_path_and_arrays_give_the_tasks_trend(run):
    wanted = fit_rows(run, MADE.x, MADE.y, MADE.sigma, exclude="5500:5510")[0]
    for given in ["in.fits"], [MADE.x, MADE.y, MADE.sigma]:
        found = trendfilt.continuum(*given, exclude=(5500, 5510))
        assert_array_equal(found.fit, wanted)
        assert "16 echelle orders" in found[3].reason
    assert_allclose(pickle.loads(pickle.dumps(found[3]))(MADE.x[3]), wanted[3])


@pytest.mark.filterwarnings("ignore::trendfilt.FitWarning")
def test_it_can_be_turned_off():
    found = trendfilt.continuum(MADE.x[:4], MADE.y[:4], echelle=False)
    assert_array_equal(found.fit[1], trendfilt.continuum(MADE.x[1], MADE.y[1]).fit)


@pytest.mark.parametrize("text", ["yes", "3 900 1 1 2" + " 0" * 965, "3 2 1 1 2" + " nan" * 67])
def test_a_shared_trend_that_is_not_one_is_refused(text):
    with pytest.raises(trendfilt.ParameterError, match="tf_orders_trend"):
        trendfilt.continuum(np.arange(50.0), MADE.y[0, :50], shared=text)
