"""A statistical trial in two forms: a sample for `make test`, and all for `make test-long`."""
import functools
from collections.abc import Callable
from typing import Any

import pytest


def sampled(trial: Callable[..., None]) -> Any:
    """For a test that takes `stride`, and tries one case in so many.

    Its limits are set for the whole, so a sample that misses them leaves the verdict to the whole.
    """
    @functools.wraps(trial)
    def test(stride: int, **arguments: Any) -> None:
        try:
            trial(stride=stride, **arguments)
        except AssertionError:
            if stride == 1:
                raise
            trial(stride=1, **arguments)

    return pytest.mark.parametrize("stride", [
        pytest.param(5, id="quick"), pytest.param(1, id="long", marks=pytest.mark.long)])(test)
