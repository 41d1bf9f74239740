"""A copy of a fit's piecewise polynomial, which pickles, and which the library evaluates."""
import ctypes
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _library as c
from ._library import Array, lib

NUMBERS = ("degree", "npieces", "end", "period", "epoch", "logarithmic")


@dataclass(frozen=True)
class Curve:
    numbers: dict[str, Any]
    arrays: dict[str, Array]
    select: int

    @classmethod
    def of(cls, result: c.Result) -> "Curve":
        curve = result.curve
        sizes = dict(start=1, origin=1, coef=curve.degree + 1)
        return cls({name: getattr(curve, name) for name in NUMBERS},
                   {name: c.copied(getattr(curve, name), size * curve.npieces)
                    for name, size in sizes.items()}, result.select)

    @property
    def folded(self) -> bool:
        return bool(self.numbers["period"])

    @property
    def range(self) -> tuple[float, float]:
        """In phase, if it is folded."""
        return float(self.arrays["start"][0]), self.numbers["end"]

    def evaluate(self, x: Array, parameters: c.Parameters) -> Array:
        pointers = {name: c.pointer(array) for name, array in self.arrays.items()}
        result = c.Result(curve=c.Curve(**self.numbers, **pointers), select=self.select)
        value = np.empty(x.shape)
        c.call(lib.tf_result_eval, ctypes.byref(result), c.listed(parameters), x.size,
               c.pointer(x), c.pointer(value))
        return value
