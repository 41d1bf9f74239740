"""A program on a pseudo-terminal, as a person would use it."""
import fcntl
import os
import re
import select
import signal
import subprocess
import termios
import time
from contextlib import suppress
from pathlib import Path
from typing import Callable

PATIENCE = 60  # seconds; only a failing test waits this long


def wait_until(condition: Callable[[], object], what: str, seconds: float = PATIENCE) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)


def default_signals() -> None:
    """For preexec_fn: tests that run in the background inherit ignored signals."""
    for number in (signal.SIGINT, signal.SIGQUIT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


def take_terminal() -> None:
    default_signals()
    fcntl.ioctl(0, termios.TIOCSCTTY, 0)


class Terminal:
    """Use it in a with statement, which ends the program and its children."""

    def __init__(self, command: list[str | Path], cwd: Path, env: dict[str, str] | None = None):
        self.fd, slave = os.openpty()
        self.process = subprocess.Popen(command, cwd=cwd, env=env, stdin=slave, stdout=slave,
                                        stderr=slave, start_new_session=True,
                                        preexec_fn=take_terminal)
        os.close(slave)
        self.unread = ""

    def __enter__(self) -> "Terminal":
        return self

    def __exit__(self, *details: object) -> None:
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        os.close(self.fd)

    def type(self, keys: str) -> None:
        os.write(self.fd, keys.encode())

    def interrupt_prompt(self) -> None:
        """Ctrl-C, once the program is asleep: Python misses one between its prompt and its read."""
        stat = Path(f"/proc/{self.process.pid}/stat")
        wait_until(lambda: stat.read_text().rpartition(") ")[2][0] == "S", "the program to read")
        self.type("\x03")

    def expect(self, pattern: str) -> str:
        """Waits for the pattern, and returns what was shown up to its end."""
        deadline = time.monotonic() + PATIENCE
        while not (found := re.search(pattern, self.unread)):
            assert time.monotonic() < deadline and len(self.unread) < 1e6, \
                f"no {pattern!r} in {self.unread[:4000]!r}"
            if select.select([self.fd], [], [], 1)[0]:
                try:
                    self.unread += os.read(self.fd, 65536).decode(errors="replace")
                except OSError:
                    raise AssertionError(f"ended without {pattern!r}: {self.unread!r}") from None
        shown, self.unread = self.unread[:found.end()], self.unread[found.end():]
        return shown
