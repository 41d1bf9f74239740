"""libtrendfilt through ctypes, which releases the GIL in every call. See trendfilt.h."""
import ctypes as c
import threading
from pathlib import Path
from typing import Any, Callable, Mapping, Optional, Sequence, Union

import numpy as np
from numpy.typing import NDArray

from ._problems import DataError, FileError, ParameterError, SolverError, in_python, worker

Array = NDArray[np.float64]
Parameters = Mapping[str, Union[float, str]]

# tf_point
USED, REJECTED = 1, 2
# By tf_status.
EXCEPTIONS = {1: ParameterError, 2: DataError, 3: MemoryError, 4: FileError, 5: SolverError}
# After Ctrl-C, work that takes longer than this to stop is left to end on its own.
SECONDS_TO_STOP = 1.0
# A Bayesian fit of this many points is over within that time, and another thread would slow it.
BRIEF_POINTS = 30000


def _fields(**groups: Any) -> list[tuple[str, Any]]:
    return list(groups.items())


Text = c.c_char * 1024
_p, _size, _real = c.c_void_p, c.c_size_t, c.c_double


class Data(c.Structure):
    _fields_ = _fields(n=_size, x=_p, y=_p, w=_p, exposure=_p)


class Parameter(c.Structure):
    _fields_ = _fields(name=c.c_char_p, number=_real, text=c.c_char_p)


class Curve(c.Structure):
    _fields_ = _fields(degree=c.c_int, npieces=_size, start=_p, origin=_p, coef=_p, end=_real,
                       period=_real, epoch=_real, logarithmic=c.c_bool)


class Result(c.Structure):
    _fields_ = _fields(
        curve=Curve, fit=_p, lower=_p, upper=_p, state=_p, nused=_size, nrejected=_size,
        gamma=_real, df=_real, phi=_real, kkt=_real, converged=c.c_bool, chi2red=_real,
        scatter=_real, select=c.c_int, bootstrap=c.c_int, cvblock=_size, blocklength=_size,
        nrisk=_size, risk=_p, nensemble=_size, ensemble=_p, reason=Text, nwarnings=c.c_int,
        warnings=Text * 6)


class Measured(c.Structure):
    _fields_ = _fields(value=_real, lower=_real, upper=_real, sigma=_real, nboot=_size)


def load(file: str, **functions: list[Any]) -> c.CDLL:
    """One of the package's libraries. For each function, what it returns and then what it takes."""
    library = c.CDLL(str(Path(__file__).with_name(file)))
    for name, (returned, *given) in functions.items():
        function = getattr(library, name)
        function.restype, function.argtypes = returned, given
    return library


lib = load(
    "libtrendfilt.so",
    tf_version=[c.c_char_p],
    tf_fit_trend=[c.c_int, _p, _p, _p, _p, _p, _p],
    tf_fit_continuum=[c.c_int, _p, _p, _p, _p, _p, _p],
    tf_orders_share=[c.c_int, _size, _p, _p, _p, _p, _p, _p],
    tf_orders_trend=[c.c_char_p, _p, _size],
    tf_orders_free=[None, _p],
    tf_fit_result=[c.POINTER(Result), _p],
    tf_fit_array=[_p, _p, c.c_char_p],
    tf_fit_warnings=[c.c_char_p, _p],
    tf_fit_free=[None, _p],
    tf_result_eval=[c.c_int, _p, _p, _size, _p, _p, _p],
    tf_fit_band=[c.c_int, _p, _p, _size, _p, _p, _p, _p],
    tf_fit_measure=[c.c_int, _p, _p, _p, _p, _p, _p],
    tf_measurement_get=[c.POINTER(Measured), _p, c.c_char_p],
    tf_measurement_extremum=[c.c_char_p, _p],
    tf_measurement_warnings=[c.c_char_p, _p],
    tf_measurement_free=[None, _p],
    tf_find=[c.c_int, _p, _p, _p, _p, _p, _p],
    tf_catalog_size=[_size, _p],
    tf_catalog_number=[_real, _p, _size, c.c_char_p],
    tf_catalog_text=[c.c_char_p, _p, _size, c.c_char_p],
    tf_catalog_value=[_real, _p, c.c_char_p],
    tf_catalog_array=[_p, _p, c.c_char_p],
    tf_catalog_profile=[None, _p, _size, _size, _p, _p],
    tf_catalog_summary=[c.c_char_p, _p],
    tf_catalog_warnings=[c.c_char_p, _p],
    tf_catalog_free=[None, _p],
    tf_table_new=[c.c_int, _size, _p, _p],
    tf_table_add_column=[c.c_int, _p, c.c_char_p, _p, _p, _p, _p],
    tf_table_add_keywords=[c.c_int, _p, _p, _p],
    tf_table_free=[None, _p],
    tf_input_of_table=[c.c_int, _p, c.c_char_p, _p, _p, _p],
    tf_input_count=[_size, _p],
    tf_input_series=[c.c_int, _p, _size, _p, _p],
    tf_input_close=[None, _p],
    tf_series_size=[_size, _p],
    tf_series_array=[_p, _p, c.c_char_p],
    tf_series_mask=[_p, _p],
    tf_series_rows=[_p, _p],
    tf_series_text=[c.c_char_p, _p, c.c_char_p],
    tf_series_warning=[c.c_char_p, _p, _size],
    tf_series_card=[c.c_char_p, _p, _size],
    tf_series_number=[_real, _p, c.c_char_p],
    tf_series_new=[c.c_int, _size, _p, _p, _p, _p, _p, _p, _p, _p],
    tf_series_delete=[None, _p],
    tf_combination_new=[c.c_int, _p, _p, _p],
    tf_combination_add=[c.c_int, _p, _p, _p, c.c_char_p, _p],
    tf_combination_add_series=[c.c_int, _p, _p, c.c_char_p, _p],
    tf_combine=[c.c_int, _p, _p, _p, _p],
    tf_combination_count=[_size, _p],
    tf_combination_array=[_p, _p, _size, c.c_char_p, _p],
    tf_combination_input=[_size, _p, _size, _size, _p, _p, _p, _p],
    tf_combination_text=[c.c_char_p, _p, _size, c.c_char_p],
    tf_combination_summary=[c.c_char_p, _p],
    tf_combination_warnings=[c.c_char_p, _p],
    tf_combination_free=[None, _p],
    tf_fit_series=[c.c_int, _p, c.c_char_p, _p, _p, _p, _p, _p],
    tf_find_series=[c.c_int, _p, _p, _p, _p, _p, _p])


class Owned(c.c_void_p):
    """A pointer to an object of the library's, which is freed with the last reference."""

    def __init__(self, free: Callable[[Any], None], *needs: Any) -> None:
        super().__init__()
        self._free, self.needs = free, list(needs)  # those must outlive it

    def free(self) -> None:
        self._free(self)
        self.value = None

    __del__ = free


def pointer(array: Optional[NDArray[Any]]) -> Any:
    """To a contiguous array, which it keeps alive."""
    return None if array is None else array.ctypes.data_as(_p)


def copied(address: Optional[int], count: int, dtype: Any = np.float64) -> Any:
    """An array of the library's, or None for NULL."""
    if not address:
        return None
    array = np.empty(count, dtype)
    c.memmove(array.ctypes.data, address, array.nbytes)
    return array


def listed(parameters: Union[Parameters, list[tuple[str, Any]]]) -> Any:
    pairs = parameters if isinstance(parameters, list) else parameters.items()
    return (Parameter * (len(pairs) + 1))(*(
        Parameter(name.encode(), text=value.encode(errors="replace")) if isinstance(value, str)
        else Parameter(name.encode(), value) for name, value in pairs))


def lines(text: bytes) -> list[str]:
    return in_python(text.decode(errors="replace")).splitlines()


def call(function: Any, *arguments: Any) -> None:
    """Calls a function that takes a tf_error last, and raises its failure."""
    reason = Text()
    status = function(*arguments, reason)
    if status:
        raise EXCEPTIONS.get(status, SolverError)(" ".join(lines(reason.value)))


def stop_flag() -> c.c_int:
    """For tf_progress_until_set. The threads that share many series share one."""
    return getattr(worker, "stop", c.c_int())


def call_at_length(function: Any, *arguments: Any, stop: Optional[c.c_int] = None) -> None:
    """As call, but an exception such as Ctrl-C ends the wait, and sets stop.

    Python handles signals only in its main thread and between bytecodes, so the main thread waits
    while another makes the call.
    """
    if threading.current_thread() is not threading.main_thread():
        return call(function, *arguments)
    failures: list[Exception] = []
    done = threading.Event()

    def work() -> None:
        try:
            call(function, *arguments)
        except Exception as failure:
            failures.append(failure)
        done.set()

    try:
        threading.Thread(target=work, daemon=True).start()
        done.wait()
    except BaseException:
        if stop is not None:
            stop.value = 1
            done.wait(SECONDS_TO_STOP)
        raise
    if failures:
        raise failures.pop()


def data_of(*series: Any) -> Any:
    """A tf_data of x, y, w and exposure. It keeps them, as work that is left to end reads them."""
    arrays = [pointer(array) for array in series]
    data = Data(np.size(series[0]), *arrays)
    setattr(data, "arrays", arrays)
    return c.byref(data)


def make(function: Any, free: Any, given: Sequence[Any], n: int, parameters: Parameters) -> Owned:
    """The fit or catalog of n points from a function that takes `given` before its parameters."""
    made, stop = Owned(free), stop_flag()
    arguments = (*given, listed(parameters), lib.tf_progress_until_set, c.byref(stop),
                 c.byref(made))
    if parameters.get("bayes") and not parameters.get("ensemble") and n <= BRIEF_POINTS:
        call(function, *arguments)
    else:
        call_at_length(function, *arguments, stop=stop)
    return made
