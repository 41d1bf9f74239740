"""The continuum that the orders of an echelle share."""
from typing import Any

import numpy as np

from . import _keywords as keywords
from . import _library as c
from ._data import Data
from ._library import lib
from ._parameters import for_library


def shared_trends(data: Data, parameters: dict[str, Any]) -> dict[int, dict[str, Any]]:
    """The further parameters of each series that is an order."""
    every, first = data.series, data.series[0]
    if len(data.shape) != 1 or len(every) < 3 or np.array_equal(first.x, every[1].x) or any(
            one.filter or one.magnitudes or one.axis.unit != first.axis.unit for one in every):
        return {}
    given = [c.data_of(one.x, one.y, one.weights, None)._obj for one in every]
    plain = {"kind": first.kind} | for_library(parameters, keywords.tfcontinuum, first.axis)
    array = (c.Data * len(given))(*given)
    setattr(array, "given", given)  # work that is left to end reads them
    orders = c.make(lib.tf_orders_share, lib.tf_orders_free, [len(given), array], 0, plain)
    return {k: dict(shared=text.decode()) for k in range(len(given))
            if (text := lib.tf_orders_trend(orders, k))}
