"""Writing results and data as FITS files that the tasks read."""
import ctypes
import os
import re
from typing import Any, Iterable, Optional, Sequence

import numpy as np

from . import _library as c
from ._files import files, lock, name_of, open_input
from ._problems import FileError, ParameterError
from ._reading import rebuilt
from ._series import Reading, Series
from ._threads import count_threads, each
from ._units import product, size_in, unit_text

# So many series are fitted again, and held, at a time.
BATCH = 64
MAGNITUDES = {1.0: "mag", 0.001: "mmag"}
TIME_KEYS = ("MJDREF", "JDREF", "BJDREF", "JD_REF", "DATEREF", "TIMESYS", "TIMEUNIT", "TIMEZER",
             "TIMEOFFS")


def destination(path: Any, overwrite: bool, clobber: bool) -> tuple[bytes, bool]:
    name = name_of(path)
    if name.lower().endswith((b".csv", b".txt", b".ecsv", b".png", b".pdf", b".svg")):
        raise ParameterError(f"{os.fsdecode(name)}: write makes FITS; see to_table and plot")
    if os.path.lexists(name) and not (overwrite or clobber):
        raise FileError(f"{os.fsdecode(name)} exists; give overwrite=True to replace it")
    return name, bool(overwrite or clobber)


def described(series: Series, number: Optional[int]) -> Reading:
    """What a file is to say of a series. A number replaces the one that it had in its own."""
    axis, reading = series.axis, series.reading
    y, unit, kind = series.y, series.y_unit, "counts" if series.exposure is not None else ""
    if series.exposure is not None and series.exposure_unit is not None:
        y, unit, kind = y / series.exposure, product(unit, series.exposure_unit, -1), "rate"
    if reading is None:
        x_name = series.x_name or dict(lightcurve="TIME").get(series.kind, "X")
        reading = Reading(y, np.zeros(y.size, np.uint8), series.exposure, dict(
            x_name=x_name, y_name=series.y_name or "Y", y_kind=kind, x_source=x_name,
            y_source=series.y_name or "Y", error_source="none" if series.sigma is None else "sigma",
            flag_source="none", filter=series.filter, object=series.object))
    about, cards = dict(reading.about), reading.cards
    if reading.source is None:
        about |= {name: text for name, own in dict(x_unit=axis.unit, y_unit=unit).items()
                  if (text := unit_text(own))}
    if series.magnitudes:
        about["y_kind"] = "magnitude"
        about["y_unit"] = about.get("y_unit") or MAGNITUDES.get(series.magnitudes, "")
    elif about["y_kind"] == "magnitude":
        about["y_kind"] = ""
    if axis.in_days:
        about["x_unit"] = "d"
        cards = tuple(card for card in cards if not card.startswith(TIME_KEYS))
    if axis.time_format and axis.time_scale:
        about["x_name"] = "TIME" if axis.origin else axis.time_format.upper()
        cards += (f"JDREF   = {series.jdref:20.1f}", f"TIMESYS = '{axis.time_scale.upper():8}'",
                  "TIMEUNIT= 'd       '")
    if number is not None:
        about |= dict(number=number, aperture=number)
    return reading._replace(about=about, cards=cards)


def is_input(name: bytes, series: Sequence[Series], others: Iterable[bytes] = ()) -> bool:
    paths = {*others, *(one.path for one in series)}
    return os.path.exists(name) and any(os.path.exists(path) and os.path.samefile(path, name)
                                        for path in paths)


def whole_input(series: Sequence[Series], parameters: c.Parameters) -> Optional[c.Owned]:
    """Their file, opened as they were fitted, if they are all that was read of it and it has not
    changed since. The result then holds a copy, as the task's does."""
    first = series[0].reading
    if first is None or first.source is None or not first.source.is_unchanged() or [
            one.reading and (one.reading.source, one.reading.place) for one in series] != [
            (first.source, index) for index in range(first.source.nseries)] or any(
            parameters.get(name, value) != value for name, value in first.options.items()):
        return None
    try:
        opened = open_input(first.source.name, "trendfilt", {**first.options, **parameters})
    except FileError:  # the current folder is another now
        return None
    return opened if os.path.abspath(files().tf_file_path(opened)) == first.source.path else None


def write_results(series: Sequence[Series], outcomes: Sequence[Any], name: bytes, replace: bool,
                  nthreads: Any = None) -> None:
    """Each outcome is a Result, or the exception that took its place."""
    library, output = files(), c.Owned(files().tf_output_close)
    first = next(one for one in outcomes if not isinstance(one, Exception))
    sources = {one.reading and one.reading.source for one in series}
    numbers = [one.reading.about["number"] if one.reading else 0 for one in series]
    renumber = len(sources) > 1 or (np.diff([0, *numbers]) <= 0).any()
    source = next(iter(sources)) if len(sources) == 1 else None
    pattern = first._again(False)

    def again(index: int) -> Any:
        one = outcomes[index]
        return pattern if one is first else one if isinstance(one, Exception) else one._again(False)

    with lock:
        opened = whole_input(series, first._parameters)
        if not opened and is_input(name, series):
            raise FileError(f"{os.fsdecode(name)} is the input, and the result would not hold all "
                            "of it; name another file")
        c.call(library.tf_output_open, name, replace, opened, source and source.name, pattern,
               ctypes.byref(output))
    try:
        for start in range(0, len(series), BATCH):
            indices = range(start, min(start + BATCH, len(series)))
            fits = each(lambda k: again(indices[k]), len(indices), count_threads(nthreads))[0]
            for index, fit in zip(indices, fits):
                failed = isinstance(outcomes[index], Exception)
                if isinstance(fit, Exception) and not failed:
                    raise fit
                native: Any = ctypes.c_void_p()
                with lock:
                    if opened:
                        c.call(c.lib.tf_input_series, opened, index, ctypes.byref(native))
                    else:
                        about = described(series[index], index + 1 if renumber else None)
                        native = rebuilt(series[index], about, {})
                    c.call(library.tf_output_add, output, native, None if failed else fit,
                           str(fit).encode() if failed else None)
        with lock:
            c.call(library.tf_output_finish, output)
    finally:
        with lock:
            output.free()
            if opened:
                opened.free()


def write_data(series: Sequence[Series], name: bytes, replace: bool, counts: Sequence[Any] = (),
               inputs: Iterable[bytes] = ()) -> None:
    """A table for each series, with names by which the reader knows what its columns are.

    A combination has counts for each, and the paths of more inputs.
    """
    from astropy.io import fits
    if is_input(name, series, inputs):
        raise FileError(f"{os.fsdecode(name)} is the input, which would be lost; name another file")
    hdus = fits.HDUList([fits.PrimaryHDU()])
    for k, one in enumerate(series):
        reading = described(one, None)
        about, y_name = reading.about, "MAG" if one.magnitudes else "FLUX"
        x_name = ("TIME" if one.kind == "lightcurve" else
                  "WAVELENGTH" if size_in(one.axis.unit, "m") else about["x_name"])
        unit = about.get("y_unit") or None
        columns = [fits.Column(x_name, "D", about.get("x_unit") or None, array=one.x),
                   fits.Column(y_name, "D", unit, array=one.y)]
        if one.sigma is not None:
            columns.append(fits.Column(y_name + "_ERR", "D", unit, array=one.sigma))
        if counts:
            columns.append(fits.Column("NCOMBINE", "J", array=counts[k].astype(int)))
        header = fits.Header.fromstring("".join(card.ljust(80) for card in reading.cards))
        for key, text in dict(FILTER=one.filter, OBJECT=one.object,
                              AIRORVAC=about.get("medium", "")).items():
            if text:
                header[key] = re.sub("[^ -~]", "?", text)
        hdus.append(fits.BinTableHDU.from_columns(columns, header))
    try:
        hdus.writeto(os.fsdecode(name), overwrite=replace, checksum=True)
    except OSError as fault:
        raise FileError(f"{os.fsdecode(name)}: {fault.strerror or fault}") from None
