"""Fixtures for every test of the tasks. Helpers are imported as `from support import NAME`."""
import gc
import os
import sys
from pathlib import Path

import pytest

from support import programs
from support.workbench import ds9, first_ds9, screen  # noqa: F401

sys.path.insert(0, str(programs.BUILD / "python"))
if programs.SANITIZED:  # Python cannot load a sanitized library
    collect_ignore = ["python"]


def pytest_collection() -> None:
    gc.disable()


def pytest_collection_finish() -> None:
    """Modules and tests stay to the end, so the garbage collector need not search them."""
    gc.freeze()
    gc.enable()


@pytest.fixture
def run(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> programs.Runner:
    """run("trendfilt", "in.fits", nboot=20, status=0): see programs.Runner.

    The test and the task both work in tmp_path.
    """
    monkeypatch.chdir(tmp_path)
    return programs.Runner(programs.BUILD, tmp_path)


@pytest.fixture(scope="session")
def shared() -> Path:
    """The folder that holds data/ and reference/. Without it the test is skipped, and says so."""
    folder = os.environ.get("TRENDFILT_SHARED")
    if not folder:
        pytest.skip("TRENDFILT_SHARED does not name the folder of real files")
    assert (Path(folder) / "data").is_dir(), f"TRENDFILT_SHARED={folder} has no data/"
    return Path(folder).resolve()
