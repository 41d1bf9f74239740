"""Reading files and HDUs, through the library that has cfitsio and wcslib. See files/files.h."""
import ctypes
import os
import tempfile
import threading
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, Iterator, NamedTuple, Optional

from . import _library as c
from ._data import Data
from ._problems import DataError, Error, MissingLibraryError
from ._reading import read_all, series_of, take_options

LIBRARY = "libtrendfilt-files.so"
HOW_TO_INSTALL = (
    "Install cfitsio, wcslib, zlib, bzip2, expat and pkg-config (on Debian: sudo apt-get install "
    "libcfitsio-dev wcslib-dev zlib1g-dev libbz2-dev libexpat1-dev pkg-config), and then install "
    "this package again, with pip install --force-reinstall --no-deps --no-cache-dir. Arrays and "
    "tables, such as astropy's Table.read(path), need none of these")
# A stored result up to this size is held in memory, so it outlives its file.
HELD_BYTES = 64 << 20
# cfitsio may have been built without locks of its own.
lock = threading.RLock()


@cache
def files() -> ctypes.CDLL:
    p, size, text, status = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_char_p, ctypes.c_int
    if not Path(__file__).with_name(LIBRARY).exists():
        raise MissingLibraryError(f"this package was built without files. {HOW_TO_INSTALL}")
    try:
        return c.load(
            LIBRARY, tf_input_of_file=[status, text, text, p, p, p], tf_file_path=[text, p],
            tf_file_is_result=[ctypes.c_bool, text], tf_stored_open=[status, text, p, p],
            tf_stored_count=[size, p], tf_stored_close=[None, p],
            tf_file_fit=[status, p, size, ctypes.c_bool, p, p], tf_file_fit_series=[p, p],
            tf_file_fit_failure=[text, p],
            tf_output_open=[status, text, ctypes.c_bool, p, text, p, p, p],
            tf_output_add=[status, p, p, p, text, p], tf_output_finish=[status, p, p],
            tf_output_close=[None, p])
    except OSError as fault:
        raise MissingLibraryError(f"{fault}. {HOW_TO_INSTALL}") from None


def is_path(value: Any) -> bool:
    return isinstance(value, (str, bytes, os.PathLike))


def is_hdu(value: Any) -> bool:
    """Or a list of them."""
    return hasattr(type(value), "writeto") and hasattr(type(value), "fileinfo")


def name_of(path: Any) -> bytes:
    if not is_path(path) or not (name := os.fsencode(path)) or b"\0" in name:
        raise DataError(f"{path!r:.200} is not the name of a file")
    return os.path.expanduser(name)


@contextmanager
def on_disk(source: Any, called: str = "the HDU") -> Iterator[bytes]:
    """The name of the file; or of a passing copy of an HDU, or of a bytearray that holds a file."""
    if not is_hdu(source) and not isinstance(source, bytearray):
        yield name_of(source)
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "hdu.fits")
        if isinstance(source, bytearray):
            path.write_bytes(source)
        elif isinstance(source, list) and not len(source):
            raise DataError("the HDUList is empty")
        else:
            source.writeto(path, output_verify="ignore")
        try:
            yield bytes(path)
        except Error as fault:
            raise type(fault)(str(fault).replace(str(path), called)) from None


class Source(NamedTuple):
    """A file that was read. An HDU has no name."""

    name: Optional[bytes] = None
    path: bytes = b""
    state: Any = None
    nseries: int = 0

    @classmethod
    def of(cls, name: bytes, path: bytes, nseries: int) -> "Source":
        return cls(name, os.path.abspath(path), state_of(path), nseries)

    def is_unchanged(self) -> bool:
        return self.name is not None and state_of(self.path) == self.state


def state_of(path: bytes) -> Any:
    try:
        about = os.stat(path)
    except OSError:
        return None
    return about.st_ino, about.st_size, about.st_mtime_ns


def open_input(name: bytes, task: str, options: c.Parameters) -> c.Owned:
    opened = c.Owned(c.lib.tf_input_close)
    c.call(files().tf_input_of_file, name, task.encode(), c.listed(options), ctypes.byref(opened))
    return opened


def read_file(given: Any, task: str, parameters: dict[str, Any]) -> Data:
    options = take_options(parameters)
    files()
    with lock, on_disk(given) as name:
        opened = open_input(name, task, options)
        source = Source() if is_hdu(given) else Source.of(
            name, files().tf_file_path(opened), c.lib.tf_input_count(opened))
        try:
            return read_all(opened, lambda one, index: series_of(one, options, source, index))
        finally:
            opened.free()


class ResultFile:
    """Gives a result's fits as the library's. It is open only during a call, since a program may
    hold more results than it may have open files."""

    def __init__(self, name: bytes, passing: bool) -> None:
        self.source = Source() if passing else Source.of(name, name, 0)
        self._called = "the HDUList" if passing else os.fsdecode(name)
        held = passing or os.path.getsize(name) <= HELD_BYTES
        self._bytes = bytearray(Path(os.fsdecode(name)).read_bytes()) if held else None

    @contextmanager
    def opened(self) -> Iterator[c.Owned]:
        if self._bytes is None and not self.source.is_unchanged():
            raise DataError(f"{self._called} has changed or gone since it was read; read it again")
        here = self.source.is_unchanged()
        with on_disk(self.source.path if here else self._bytes, self._called) as name:
            stored = c.Owned(files().tf_stored_close)
            try:
                with lock:
                    c.call(files().tf_stored_open, name, ctypes.byref(stored))
                yield stored
            finally:
                with lock:
                    stored.free()

    @staticmethod
    def fit(stored: c.Owned, index: int, restored: bool) -> c.Owned:
        made = c.Owned(c.lib.tf_fit_free)
        with lock:
            if stored.value is None:  # Ctrl-C has ended the call that this thread works for
                raise DataError("the result's file is closed")
            c.call(files().tf_file_fit, stored, index, restored, ctypes.byref(made))
        return made
