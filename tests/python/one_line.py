"""A spectrum with one line, a spoilt copy, and their fits."""
from typing import Any

import numpy as np
import specutils

import trendfilt
from support.results import line_profile, noisy

Spectrum = getattr(specutils, "Spectrum", None) or specutils.Spectrum1D  # renamed in version 2
X = np.linspace(5000, 5100, 400)
Y = noisy(line_profile(X))
SIGMA = np.full(X.size, 0.05)
BAD = np.arange(X.size) % 50 == 7
SPOILT = np.where(BAD, 1e4, Y)


def fit(*data: Any, **parameters: Any) -> trendfilt.Result:
    return trendfilt.fit(*data, bayes=True, **parameters)


PLAIN = fit(X, Y, SIGMA)
WITHOUT_BAD = fit(X[~BAD], Y[~BAD], 0.05)(X)
