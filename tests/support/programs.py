"""Running the tasks and fitsverify."""
import os
import re
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TRENDFILT_BUILD", ROOT / "build")).resolve()
TASKS = sorted(path.stem for path in ROOT.glob("help/*.hlp"))
# A sanitized program reserves terabytes of addresses, so it cannot run under a memory cap.
SANITIZED = bool(os.environ.get("TRENDFILT_SANITIZED"))
# The environment in which a copy of the source builds in seconds.
BORROWING = dict(CC=shlex.quote(f"{ROOT}/tests/support/borrowing-cc"), CFLAGS="-O0",
                 NUMERIC_CFLAGS="", LENDER_ROOT=str(ROOT), LENDER_BUILD=str(BUILD))


def as_word(name: str, value: object) -> str:
    """name=value as a task takes it: True is yes, False is no and None is INDEF."""
    if isinstance(value, bool):
        value = "yes" if value else "no"
    return f"{name}={'INDEF' if value is None else value}"


@dataclass
class Runner:
    """Runs the tasks of the folder `programs` in the folder `cwd`, with no terminal or PFILES."""

    programs: Path
    cwd: Path

    def __call__(self, task: str, *words: object, status: int | None = 0,
                 env: dict[str, str] | None = None, popen: dict[str, Any] | None = None,
                 **parameters: object) -> "subprocess.CompletedProcess[str]":
        """Asserts the exit status, unless it is None.

        env adds to the environment, and popen to the arguments of subprocess.run.
        """
        command = [str(self.programs / task), *map(str, words),
                   *(as_word(name, value) for name, value in parameters.items())]
        inherited = {name: value for name, value in os.environ.items() if name != "PFILES"}
        options: dict[str, Any] = dict(
            cwd=self.cwd, env=inherited | (env or {}), stdin=subprocess.DEVNULL, timeout=600,
            stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        done = subprocess.run(command, **options | (popen or {}))
        report = f"{command} gave {done.returncode}:\n{done.stdout}{done.stderr}"
        assert not re.search("Sanitizer|runtime error:", done.stderr or ""), report
        assert status is None or done.returncode == status, report
        return done


def fitsverify(path: Path | str) -> tuple[int, int, str]:
    """The numbers of warnings and of errors that fitsverify finds, and its report."""
    report = subprocess.run(["fitsverify", str(path)], capture_output=True, text=True,
                            errors="replace").stdout
    counts = re.search(r"found (\d+) warning\(s\) and (\d+) error\(s\)", report)
    assert counts, report
    return int(counts[1]), int(counts[2]), report


def assert_valid_fits(output: Path | str, source: Path | str | None = None) -> None:
    """output has no more fitsverify warnings or errors than its FITS source; without one, none.

    TF_MODEL repeats a source's EPOCH, which is deprecated, since IRAF's setjd fails without it.
    """
    allowed, allowed_errors, before = fitsverify(source) if source else (0, 0, "")
    warnings, errors, report = fitsverify(output)
    if "EPOCH is deprecated" in before:
        allowed += report.count("EPOCH is deprecated") - before.count("EPOCH is deprecated")
    assert warnings <= allowed and errors <= allowed_errors, report
