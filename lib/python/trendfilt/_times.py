"""Dates and times of astropy, NumPy, pandas and Python, as days in two parts."""
import datetime
from typing import Any, Optional

import numpy as np
from numpy.typing import NDArray

from ._library import Array
from ._problems import DataError

MJD_ZERO = 2400000.5
MJD_OF_1970 = 40587
DAY = np.timedelta64(1, "D")
# Times that are nearer than a nanosecond, in days, are meant to be the same.
SAME_TIME = 1e-14


def is_time(value: Any) -> bool:
    """Whether it is astropy's Time."""
    return hasattr(value, "jd1") and hasattr(value, "mjd")


def _to_numpy(one: Any) -> Any:
    if hasattr(one, "asm8"):  # pandas's, which may have nanoseconds; NaT has no type
        return None if one != one else one.asm8
    if isinstance(one, datetime.datetime) and one.tzinfo:
        return one.astimezone(datetime.timezone.utc).replace(tzinfo=None)
    return one


def as_calendar(values: Any) -> Optional[NDArray[Any]]:
    """As datetime64 in UTC or timedelta64, with NaT where masked; None if they are neither."""
    if hasattr(values, "jd1") or isinstance(values, (int, float, str)):
        return None
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O":
            first = next((one for one in array.flat if one is not None), None)
            if not isinstance(first, (datetime.date, datetime.timedelta)):
                return None
            kind = "m8" if isinstance(first, datetime.timedelta) else "M8"
            array = np.array([_to_numpy(one) for one in array.flat], kind).reshape(array.shape)
    except (TypeError, ValueError):
        return None
    if array.dtype.kind not in "Mm":
        return None
    missing = np.array("NaT", array.dtype)
    return np.where(values.mask, missing, array) if np.ma.isMA(values) else array


def days_in_two(calendar: NDArray[Any], name: str) -> tuple[Array, Array]:
    """The whole days and the rest, which is NaN for NaT. A date's are those of its MJD."""
    dated = calendar.dtype.kind == "M"
    whole = calendar.astype("M8[D]" if dated else "m8[D]")
    try:
        rest = (calendar - whole) / DAY
    except TypeError:
        raise DataError(f"{name} is in months or years, whose length varies") from None
    return np.array(whole.astype(np.int64) + float(MJD_OF_1970 * dated)), np.array(rest)


def blurs(rounded: Array, exact: Array) -> bool:
    """Whether rounding joins two times, or changes one step in a hundred by 1%."""
    order = np.argsort(exact)
    steps, spoilt = np.diff(exact[order]), np.diff(rounded[order])
    real = steps > SAME_TIME
    steps, spoilt = steps[real], spoilt[real]
    changed = np.count_nonzero(abs(spoilt - steps) > steps / 100)
    return bool((spoilt == 0).any()) or bool(changed > steps.size / 100)


def is_rounded(x: Array) -> bool:
    """Whether plain numbers have run together: some are tied, and others differ in the last bit."""
    x = x[np.isfinite(x)]
    if x.size < 3 or np.ptp(x) > x.size ** 2 * np.spacing(abs(x).max()):
        return False
    x = np.sort(x)
    steps = np.diff(x)
    last_bit = (steps > 0) & (steps <= np.spacing(abs(x[1:])))
    return bool(min(np.count_nonzero(steps == 0), np.count_nonzero(last_bit)) > x.size / 100)
