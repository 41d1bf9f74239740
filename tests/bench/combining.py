"""make bench: tfcombine's time and memory, beside those of IRAF's scombine."""
import os
import resource
import subprocess
import tempfile
from pathlib import Path
from typing import Callable

from support.exposures import expose, scombine
from support.iraf import Iraf
from support.programs import BUILD


def children_time(work: Callable[[], object]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    work()
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return 1e3 * (after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)


def ours(folder: Path, inputs: str) -> tuple[float, float]:
    """ms and MB. The memory is never less than that of this program, which starts it."""
    child = subprocess.Popen([BUILD / "tfcombine", inputs, "sum.fits", "clobber+", "verbose-"],
                             cwd=folder)
    _, status, used = os.wait4(child.pid, 0)
    assert status == 0
    return 1e3 * (used.ru_utime + used.ru_stime), used.ru_maxrss / 1e3


def main(folder: Path) -> None:
    iraf = Iraf(folder)
    print(f"\n{'tfcombine':12} {'ms':>8} {'us a point':>10} {'MB':>6} {'scombine, ms':>13} "
          f"{'ratio':>6}")
    start = min(children_time(lambda: iraf.ecl("noao\nonedspec")) for _ in range(3))
    for number in (10, 100, 1000):
        names = expose(folder, number, 1000, 1).names
        time, memory = ours(folder, names)
        expose(folder, number, 1000, 1, errorless=True)  # scombine takes no errors
        peer = children_time(lambda: scombine(
            iraf, names, "first+ scale=median weight=median reject=crreject gain=1 rdnoise=3"))
        print(f"{number:4} x 4000  {time:8.0f} {time / number / 4:10.2f} {memory:6.0f} "
              f"{peer - start:13.0f} {time / (peer - start):6.2f}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
