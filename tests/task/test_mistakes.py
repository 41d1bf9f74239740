"""Ordinary slips, which must not pass in silence."""
from pathlib import Path

import numpy as np
import pytest

from support.results import QUICK, noisy, write_cube, write_spectrum, write_table


@pytest.mark.parametrize("options, words", [
    (dict(period=86400), "longer than the data"), (dict(gap=0.01), "399 breaks"),
    (dict(breaks=2456000), "outside the data, 5000 to 5100")])
def test_a_value_in_the_wrong_unit_is_warned_of(run, options, words):
    write_spectrum("in.fits")
    assert words in run("trendfilt", "in.fits", **QUICK, **options).stderr


def test_a_sample_that_misses_is_told_the_range(run):
    write_spectrum("in.fits")
    assert "5000 to 5100" in run("trendfilt", "in.fits", sample="500:510", status=1).stderr


@pytest.mark.parametrize("name", ["out.csv", "out.png"])
def test_a_result_is_not_named_as_text_or_a_picture(run, name):
    write_spectrum("in.fits")
    assert "a result is FITS" in run("trendfilt", "in.fits", name, status=2).stderr
    assert not Path(name).exists()


def test_magnitudes_are_no_counts(run):
    write_table("in.fits", TIME=np.arange(50), MAG=noisy(np.full(50, 15)))
    assert "not magnitudes" in run("trendfilt", "in.fits", family="poisson", status=1).stderr


def test_times_are_not_taken_for_phases(run):
    write_spectrum("in.fits")
    run("trendfilt", "in.fits", period=7, **QUICK)
    assert "phase-" in run("tfeval", "in_tf.fits", "STDOUT", xlist=5050, status=2).stderr
    assert "5050" in run("tfeval", "in_tf.fits", "STDOUT", "phase-", xlist=5050).stdout


def test_a_cube_s_doubtful_measurements_are_counted(run):
    write_cube("in.fits")
    run("trendfilt", "in.fits", df=20, bootstrap="none")
    warnings = run("tfmeasure", "in_tf.fits", range="5045:5047", extremum="minimum").stderr
    assert warnings.count("at an end") == 5 and "7 more measurements" in warnings


@pytest.mark.parametrize("penalty", ["plain", "adaptive"])
def test_blocks_that_hide_a_line_are_warned_of(run, penalty):
    x = np.arange(1000)
    write_table("in.fits", WAVE=x, FLUX=noisy(9 * np.exp(-(x - 510.3) ** 2 / 4), 0.1),
                ERROR=np.full(x.size, 0.1))
    done = run("trendfilt", "in.fits", penalty=penalty, cvblock=20, bootstrap="none")
    assert "at x = 510;" in done.stderr and "cvblock=1" in done.stderr
