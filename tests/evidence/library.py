"""The bare fits of the shared library, with their risk curves, for simulations and timings."""
import ctypes as c
from dataclasses import dataclass
from typing import Any

import numpy as np
from trendfilt._library import REJECTED, Data, Result, Text, copied, pointer

from support.programs import BUILD
from support.results import Array

WORDS = dict(select="auto sure cv", loss="wmse mse mae wmae", rule="min 1se",
             bootstrap="auto parametric nonparametric wild block none", noise="gaussian poisson",
             solver="exact admm", penalty="plain adaptive", family="gaussian poisson")


def struct(*groups: tuple[Any, str]) -> Any:
    """A C struct, from a type and its fields' names for each run of fields."""
    fields = [(name, kind) for kind, names in groups for name in names.split()]
    return type("Struct", (c.Structure,), dict(_fields_=fields))


Options = struct(
    (c.c_int, "degree"), (c.c_double, "gamma df length"), (c.c_int, "select nfolds"),
    (c.c_size_t, "cvblock"), (c.c_int, "loss rule"), (c.c_double, "phi"),
    (c.c_int, "bootstrap noise"), (c.c_size_t, "blocklength nboot"), (c.c_double, "level"),
    (c.c_uint64, "seed"), (c.c_bool, "ensemble"), (c.c_int, "solver penalty"), (c.c_bool, "robust"),
    (c.c_int, "family"), (c.c_double, "quantile period epoch gap"), (c.c_size_t, "nbreaks"),
    (c.c_void_p, "breaks"), (c.c_int, "nthreads"), (c.c_void_p, "progress context"))

LIBRARY = c.CDLL(str(BUILD / "libtrendfilt.so"))
LIBRARY.tf_options_default.restype = Options
WORK = c.c_void_p()
LIBRARY.tf_work_new(c.byref(WORK), None)


@dataclass
class Fit:
    fit: Array
    lower: Array  # None without a bootstrap
    upper: Array
    rejected: Array
    gamma: float
    df: float
    risk: Array  # rows of gamma, df, risk and its error
    warnings: list[str]


def trend(x: Array, y: Array, sigma: Array | float | None = None, bayes: bool = False,
          **given: Any) -> Fit:
    """Takes the fields of tf_options by name, with words for choices. No band unless asked."""
    options = LIBRARY.tf_options_default()
    for name, value in (dict(bootstrap="none") | given).items():
        setattr(options, name, WORDS[name].split().index(value) if name in WORDS else value)
    columns = [x, y] if sigma is None else [x, y, np.ones(len(x)) / np.square(sigma)]
    arrays = [np.ascontiguousarray(column, float) for column in columns]
    data = Data(len(x), *map(pointer, arrays))
    result, error = Result(), Text()
    arguments = WORK, c.byref(data), c.byref(options), c.byref(result)
    if (LIBRARY.tf_bayes_fit(*arguments, None, error) if bayes
            else LIBRARY.tf_trend_fit(*arguments, error)):
        raise RuntimeError(error.value.decode())
    fit = Fit(copied(result.fit, len(x)), copied(result.lower, len(x)),
              copied(result.upper, len(x)), copied(result.state, len(x), np.uint8) == REJECTED,
              result.gamma, result.df,
              np.reshape(copied(result.risk, 4 * result.nrisk) if result.risk else [], (-1, 4)),
              [warning.value.decode() for warning in result.warnings[:result.nwarnings]])
    LIBRARY.tf_result_free(c.byref(result))
    return fit
