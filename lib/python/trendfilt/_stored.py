"""A result file, as the results that it was written from."""
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, Callable, Union

from . import _library as c
from ._data import Data
from ._files import ResultFile, files, is_hdu, on_disk
from ._many import Results
from ._problems import DataError, worker
from ._reading import layout_of, place_of, series_of, sharing_x
from ._results import Result
from ._series import Series


class Stored(Result):
    """A Result whose posterior or bootstrap curves come from its file."""

    def __init__(self, series: Series, native: c.Owned, file: ResultFile, index: int) -> None:
        self._series, self._unit, self._file, self._index = series, series.y_unit, file, index
        self._parameters, self._native = {}, None
        self._take(native)

    def _again(self, replicates: bool) -> c.Owned:
        shared = getattr(worker, "stored", None)
        with nullcontext(shared) if shared else self._file.opened() as stored:
            return self._file.fit(stored, self._index, True)


class StoredResults(Results):
    """Its threads share one opening of the file, which for a cube is slow."""

    def _each(self, kind: Any, method: Callable[[Any], Any]) -> Any:
        def sharing(one: Stored) -> Any:
            worker.stored = stored
            return method(one)

        with next(one for one in self if one)._file.opened() as stored:
            return super()._each(kind, sharing)


def read_stored(given: Any) -> Union[Result, Results, None]:
    """None if the file holds no fit."""
    files()
    with on_disk(given) as name:
        if not files().tf_file_is_result(name):
            return None
        file = ResultFile(name, is_hdu(given))
    series: list[Series] = []
    outcomes, places = list[Any](), []
    with file.opened() as stored:
        for index in range(files().tf_stored_count(stored)):
            native = file.fit(stored, index, False)
            own = files().tf_file_fit_series(native)
            one = sharing_x(series_of(own, dict(family="poisson"), file.source, index), series)
            failure = files().tf_file_fit_failure(native).decode(errors="replace")
            series.append(replace(one, doubts=()) if failure else one)
            places.append(place_of(own))
            outcomes.append(DataError(failure) if failure else Stored(one, native, file, index))
    if len(outcomes) == 1 and isinstance(outcomes[0], Result):
        return outcomes[0]
    return StoredResults(Data(series, layout_of(places)), outcomes.__getitem__, None)
