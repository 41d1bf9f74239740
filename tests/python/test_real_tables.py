"""Every real table is read alike from its file and, through astropy, from memory."""
import warnings
from contextlib import suppress

import numpy as np
import pytest
from astropy.io import fits
from astropy.table import Table

import trendfilt


def tables_in(path):
    """Those that astropy can read, each with the name by which the reader takes it alone."""
    try:
        hdus = fits.open(path, memmap=False)
    except OSError:
        text = path.suffix in (".csv", ".txt", ".dat", ".ipac", ".ascii", ".tsv")
        for form in [None] + ["ascii"] * text:
            with suppress(Exception):
                table = Table.read(path, format=form)
                if sum(one.dtype.kind in "fi" for one in table.itercols()) > 1:
                    yield str(path), table
                    break
        return
    with hdus:
        for k, hdu in enumerate(hdus):
            # JWST's ASDF is a document, in one cell of bytes.
            if isinstance(hdu, (fits.BinTableHDU, fits.TableHDU)) and hdu.name != "ASDF":
                with suppress(ValueError, AttributeError):
                    table = Table.read(hdu)
                    table.meta = {**hdus[0].header, **hdu.header}
                    yield f"{path}[{k}]", table


def reading_of(source):
    try:
        return trendfilt.read(source).series
    except trendfilt.Error:
        return ()


def are_alike(one, other, rtol):
    arrays = [(getattr(one, name), getattr(other, name)) for name in ("x", "y", "sigma")]
    return all(one.reading.about[name] == other.reading.about[name]
               for name in ("filter", "x_kind", "y_kind")) and all(
        a is b or np.shape(a) == np.shape(b) and np.allclose(a, b, rtol, 0, equal_nan=True)
        for a, b in arrays)


@pytest.mark.long
def test_every_real_table_is_read_alike_from_its_file_and_from_memory(shared):
    warnings.simplefilter("ignore")
    read, unlike = 0, []
    for path in sorted(path for path in shared.rglob("*") if path.is_file()):
        for name, table in tables_in(path):
            by_file, in_memory = reading_of(name), reading_of(table)
            if table.colnames[0] == "col1" and by_file and "olumn" not in by_file[0].x_name:
                continue  # astropy lost the heading
            read += bool(by_file)
            # astropy rounds text to the single precision that an ECSV or a VOTable declares.
            rounded = name == str(path) and any(one.dtype == "f4" for one in table.itercols())
            if len(by_file) != len(in_memory) or not all(
                    are_alike(*pair, 1e-7 * rounded) for pair in zip(by_file, in_memory)):
                unlike.append(name)
    assert read > 100 and not unlike, "\n".join([f"of {read}:", *unlike])
