"""Trend filtering for astronomers: fits, continua and measurements of spectra and light curves.

    result = trendfilt.fit(wavelength, flux, error, bayes=True)
    result.fit, result.lower, result.upper, result(new_wavelengths)
    result.measure((6540, 6590)).eqwidth
    trendfilt.find(wavelength, flux, error, lines="galaxy", medium="vacuum")["Ha"].area

The parameters are those of the tasks trendfilt, tfcontinuum, tffind, tfeval and tfmeasure.
"""
from typing import Any

from . import _keywords as keywords
from ._catalog import Catalog, Feature
from ._combine import Combination, combine_data
from ._data import Data
from ._files import is_hdu, is_path
from ._inputs import read_data
from ._library import lib
from ._many import Catalogs, Continua, Measurements, Results, for_each
from ._measurement import Estimate, Measurement
from ._orders import shared_trends
from ._problems import (DataError, Error, FileError, FitWarning, MissingLibraryError,
                        ParameterError, SolverError, warn)
from ._reading import CHOICES
from ._results import Continuum, Result
from ._stored import read_stored

__all__ = ["fit", "continuum", "find", "combine", "read", "Result", "Continuum", "Catalog",
           "Feature", "Measurement", "Estimate", "Data", "Combination", "Results", "Continua",
           "Catalogs", "Measurements", "Error", "ParameterError", "DataError", "FileError",
           "MissingLibraryError", "SolverError", "FitWarning"]
__version__: str = lib.tf_version().decode()


@keywords.trendfilt
def fit(x: Any, y: Any = None, sigma: Any = None, exposure: Any = None, **parameters: Any) -> Any:
    """Fits a spectrum or light curve, as the task trendfilt does. On most data, give bayes=True.

    x, y and sigma are arrays, masked arrays or Quantities, and x may be an astropy Time or
    datetime64. In their place x may be a path, an HDU, a table, a spectrum, an NDData, or a list of
    those. Points that are masked or not finite are left out, as are those whose sigma is not
    positive.

    One series gives a Result. Several, as in a 2-D y, are fitted on threads and give Results.

    The parameters used most are bayes, robust, sample, exclude, period, epoch, family and level.
    With family="poisson", y holds counts, and exposure may give each bin's.
    Failures raise trendfilt.Error, and doubts are issued as FitWarning.
    """
    parameters["exposure"] = exposure
    return for_each(read_data(x, y, sigma, parameters), Result, Results, parameters)


@keywords.tfcontinuum
def continuum(x: Any, y: Any = None, sigma: Any = None, **parameters: Any) -> Any:
    """Fits the trend under or over the lines, transits or flares, as the task tfcontinuum does.

    The data are given as for fit. The parameters used most are kind, features, rotation, length,
    sample, exclude and type, and period, epoch and duration for known transits. It returns a
    Continuum, or Continua for several series. The orders of an echelle share one, unless
    echelle=False.
    """
    data = read_data(x, y, sigma, parameters, "tfcontinuum")
    return for_each(data, Continuum, Continua, parameters, shared_trends(data, parameters))


@keywords.tffind
def find(x: Any, y: Any = None, sigma: Any = None, **parameters: Any) -> Any:
    """Finds and measures lines, flares and transits, as the task tffind does.

    The data are given as for fit. `lines` names the lines of a spectrum and gives its redshift. It
    is "galaxy", "quasar" or "star"; the path of a file; a sequence of rest wavelengths; or a
    mapping from names to those. The other parameters used most are z, medium and falsealarm.
    It returns a Catalog, or Catalogs for several series.
    """
    return for_each(read_data(x, y, sigma, parameters, "tffind"), Catalog, Catalogs, parameters)


@keywords.tfcombine
def combine(x: Any, y: Any = None, sigma: Any = None, **parameters: Any) -> Combination:
    """Makes one series of orders, arms, exposures or sectors, as the task tfcombine does.

    The data are given as for fit: as a list of paths, spectra or tables, or as 2-D arrays or lists
    of arrays. The result has the first's scale and units. The parameters used most are scale, grid,
    dw and group.
    """
    chosen = parameters.get("apertures") is not None  # the pipeline's sums are then wanted too
    data = read_data(x, y, sigma, parameters, "tfcombine")
    return combine_data(data, parameters | dict(apertures="all" if chosen else None))


def read(source: Any, **parameters: Any) -> Any:
    """The series of a path, an HDU or a table, as the tasks read them; or a stored result.

    Series come as Data. The parameters are the reader's, such as xcolumn, bitmask and apertures,
    and family or noise for counts. A result comes as a Result, or Results, unless an extension or
    one of those is given.
    """
    known = (*CHOICES, "family", "noise")
    if unknown := [name for name in parameters if name not in known]:
        raise ParameterError(f"read has no parameter {unknown[0]}; it takes {', '.join(known)}")
    if (is_path(source) or is_hdu(source)) and not parameters \
            and (stored := read_stored(source)) is not None:
        return stored
    data = read_data(source, None, None, dict(parameters, bayes=True))  # with a cube's noise
    warn(data.warnings)
    return data
