"""Doing the same to many series, on threads."""
import ctypes
import os
import re
import threading
import time
from typing import Any, Callable, Sequence

import numpy as np

from ._library import SECONDS_TO_STOP
from ._problems import DataError, ParameterError, SolverError, worker

# Of one series, after which the others go on.
FAILURES = (DataError, SolverError)
MOST_WARNINGS = 10


def count_threads(nthreads: Any) -> int:
    """0 or None is OMP_NUM_THREADS, or else every processor that the process may use."""
    if nthreads is not None and not (isinstance(nthreads, (int, float, np.integer))
                                     and nthreads in range(1025)):
        raise ParameterError(f"nthreads={nthreads!r}; it must be a whole number from 0 to 1024")
    given = re.match(r"\s*([1-9]\d*)", os.environ.get("OMP_NUM_THREADS", ""))
    return int(nthreads or (given[1] if given else len(os.sched_getaffinity(0))))


def each(work: Callable[[int], Any], count: int, threads: int) -> tuple[list[Any], list[list[str]]]:
    """What work gives for each number up to count, or its failure; and the warnings of each.
    Any other exception ends all, and so does Ctrl-C."""
    stop, numbers, fatal = ctypes.c_int(), iter(range(count)), []
    outcomes: list[Any] = [None] * count
    heard: list[list[str]] = [[] for _ in outcomes]

    def run() -> None:
        worker.stop = stop
        while not stop.value and (number := next(numbers, None)) is not None:
            worker.heard = heard[number]
            try:
                outcomes[number] = work(number)
            except FAILURES as failure:
                outcomes[number] = type(failure)(*failure.args)  # without its frames
            except Exception as failure:
                fatal.append(failure)
                stop.value = 1

    team = [threading.Thread(target=run, daemon=True) for _ in range(min(threads, count))]
    try:
        for thread in team:
            thread.start()
        for thread in team:
            thread.join()
    except BaseException:
        stop.value, end = 1, time.monotonic() + SECONDS_TO_STOP
        for thread in filter(threading.Thread.is_alive, team):
            thread.join(max(end - time.monotonic(), 0))
        raise
    if fatal:
        raise fatal[0]
    return outcomes, heard


def digest(names: Sequence[Any], heard: Sequence[Sequence[str]]) -> list[str]:
    """One line for each kind of warning: its first case, and how many series had one."""
    kinds: dict[str, list[tuple[Any, str]]] = {}
    for name, messages in zip(names, heard):
        for message in messages:
            kinds.setdefault(re.sub(r"-?\d[\d.e+-]*", "", message), []).append((name, message))
    lines = [f"series {cases[0][0]}{f' and {len(cases) - 1} more' * (len(cases) > 1)}: "
             f"{cases[0][1]}" for cases in kinds.values()]
    if len(lines) > MOST_WARNINGS:
        lines[MOST_WARNINGS:] = [f"and {len(lines) - MOST_WARNINGS} more kinds of warning; see "
                                 "each series' own"]
    return lines
