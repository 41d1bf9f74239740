"""make bench: the time that the Python package adds to the library's, on one spectrum."""
import ctypes
import sys
import time
import warnings
from functools import partial
from typing import Any, Callable

import astropy.units as u
import numpy as np
from astropy.io import fits

import trendfilt
from trendfilt import _library as c


def bare_call(function: Any, x: c.Array, y: c.Array, sigma: c.Array,
              parameters: c.Parameters) -> Callable[[], None]:
    """The library's own work, with its arguments made beforehand."""
    arrays = [c.pointer(array) for array in (x, y, 1 / sigma ** 2)]
    listed, fit = c.listed(parameters), ctypes.c_void_p()

    def call() -> None:
        c.call(function, ctypes.byref(c.Data(x.size, *arrays)), listed, None, None,
               ctypes.byref(fit))
        c.lib.tf_fit_free(fit)

    return call


def median_times(calls: list[Callable[[], object]], repeats: int) -> c.Array:
    """Elapsed time in ms, with the calls taken in turn."""
    times = np.empty((repeats, len(calls)))
    for repeat, which in np.ndindex(times.shape):
        start = time.perf_counter()
        calls[which]()
        times[repeat, which] = time.perf_counter() - start
    return np.asarray(1e3 * np.median(times, axis=0))


def main(quasar: str) -> None:
    rows = fits.getdata(quasar, 1)
    rows = rows[rows["ivar"] > 0]
    loglam, y, ivar = (np.array(rows[name], float) for name in ("loglam", "flux", "ivar"))
    x, sigma = 10.0 ** loglam, ivar ** -0.5
    cases: list[tuple[str, Any, Any, dict[str, Any], int]] = [
        ("fit, bayes=True", trendfilt.fit, c.lib.tf_fit_trend, dict(bayes=True), 300),
        ("fit", trendfilt.fit, c.lib.tf_fit_trend, {}, 21),
        ("continuum", trendfilt.continuum, c.lib.tf_fit_continuum, dict(kind="spectrum"), 21)]

    print(f"\n{'the quasar, one thread':24} {'C, ms':>8} {'arrays':>8} {'Quantities':>11}")
    for name, function, bare, parameters, repeats in cases:
        parameters["nthreads"] = 1
        library, *package = median_times(
            [bare_call(bare, x, y, sigma, parameters), partial(function, x, y, sigma, **parameters),
             partial(function, x * u.AA, y * u.Jy, sigma * u.Jy, **parameters)], repeats)
        arrays, quantities = (one / library - 1 for one in package)
        print(f"{name:24} {library:8.2f} {arrays:+8.1%} {quantities:+11.1%}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", trendfilt.FitWarning)
    main(sys.argv[1])
