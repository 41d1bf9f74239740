"""Exceptions and warnings."""
import re
import sys
import threading
import warnings
from typing import Iterable


class Error(Exception):
    """The base of the package's exceptions."""


class ParameterError(Error, ValueError, TypeError):
    """A parameter is unknown or wrong, or two do not go together."""


class DataError(Error, ValueError):
    """The data cannot be understood or fitted."""


class FileError(DataError, OSError):
    """A file cannot be read or written."""


class MissingLibraryError(Error, ImportError):
    """Files need libraries that were not there when the package was built."""


class SolverError(Error, RuntimeError):
    """A fit failed its check of optimality."""


class FitWarning(UserWarning):
    """A doubt about a result. It names the parameter that helps."""


def in_python(message: str) -> str:
    """The library's advice, with its parameters as Python writes them."""
    message = re.sub(r"\b(bayes|robust|ensemble|force)\+", r"\1=True", message)
    message = re.sub(r"\b([a-z]+)=([a-z]{2,}|1se|INDEF)\b(?<!=nan)(?<!=inf)", r'\1="\2"', message)
    return message.replace("tfcontinuum", "continuum()").replace(" (in quotes, in the CL)", "")


# In a thread that works through many series, `heard` collects the warnings, and `stop` ends a call.
worker = threading.local()


def warn(messages: Iterable[str]) -> None:
    """Issues each as a FitWarning from the first caller outside this package."""
    if hasattr(worker, "heard"):
        return worker.heard.extend(messages)
    for message in messages:
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(message, FitWarning, stacklevel=level)
