"""Real sessions of IRAF's ecl and of PyRAF, for a user whose home is a test's folder."""
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from support.programs import BUILD, ROOT
from support.terminal import Terminal

PROBE = BUILD / "tests/front/probe"
# After an error the CL may prompt without end, and it does not heed SIGTERM then.
GUARD = 'timeout -s KILL 60 "$@" 2>&1 | head -c 1000000'
# PyRAF keeps its translations of CL scripts by their text, and starts twice as fast with them.
TRANSLATIONS = tempfile.TemporaryDirectory(prefix="pyraf-")


def shown_values(output: str) -> dict[str, str]:
    """The last of each name=value line."""
    return dict(re.findall(r"^(\w+)=(.*?)\r?$", output, re.MULTILINE))


class Iraf:
    """A user who works in `home`, and has run trendfilt-register from `programs`, if given."""

    def __init__(self, home: Path, programs: Path | None = BUILD):
        self.home = home
        self.env = os.environ | dict(HOME=str(home), USER="tester", TERM="vt100",
                                     PYRAF_NO_DISPLAY="1", TMPDIR=str(home),
                                     PYRAF_CLCACHE_PATH=TRANSLATIONS.name)
        (home / ".hushiraf").touch()
        if programs:
            subprocess.run([programs / "trendfilt-register"], env=self.env, check=True,
                           stdout=subprocess.DEVNULL)

    def declare_probe(self) -> None:
        """Adds the task probe of tests/front/."""
        shutil.copy(ROOT / "tests/front/probe.par", self.home)
        (self.home / "x_probe.e").symlink_to(PROBE)
        with open(self.home / ".iraf/loginuser.cl", "a") as login:
            login.write(f'reset probedir = "{self.home}/"\n'
                        'task probe = "probedir$x_probe.e"\nkeep\n')

    def _run(self, command: list[str], script: str) -> str:
        output = subprocess.run(["sh", "-c", GUARD, "sh", *command], input=script, cwd=self.home,
                                env=self.env, capture_output=True, text=True,
                                errors="replace").stdout
        assert "the session ended well" in output and "Sanitizer" not in output, output[:3000]
        return output

    def ecl(self, commands: str) -> str:
        """What ecl prints for these lines, after loading the package. It goes on after errors."""
        lines = ["trend", *(line.strip() for line in commands.splitlines()),
                 'print ("the session " // "ended well")', "logout"]
        # ecl's expand_history_macros ignores escapes, and runs off a line whose quotes then do
        # not pair up.
        lines = [line + ' # "' * ('"' in re.sub('".*?"(?!")', "", line)) for line in lines]
        output = self._run(["irafcl"], "\n".join(lines) + "\n").replace("\a", "")
        return re.sub(r"^\w+> .*\n", "", output, flags=re.MULTILINE)  # the echo of each command

    def pyraf(self, code: str, display: bool = False) -> str:
        """What this Python prints, with iraf imported and the package loaded. It must not raise."""
        return self._run(["xvfb-run", "-a"] * display + [sys.executable, "-u", "-"],
                         "from pyraf import iraf\niraf.trend(_doprint=0)\nif True:\n"
                         f"{code}\nprint('the session ' + 'ended well')\n")

    def assert_starts_without_the_package(self) -> None:
        """In both ecl and PyRAF, with help on other tasks working."""
        script = ('print ("known=", deftask ("trend"))\nhelp imstatistics page-\n'
                  'print ("the session " // "ended well")\n')
        for output in (self._run(["irafcl"], f"{script}logout\n"), self._run(
                [sys.executable, "-u"], f"from pyraf import iraf\niraf.clExecute({script!r})")):
            assert re.search("^known= ?(no|0|False)", output, re.M) and "EXAMPLES" in output, output
            assert not re.search("(?i)error:|warning|cannot", output.partition("NAME")[0]), output

    def terminal(self, *command: str) -> Terminal:
        return Terminal(list(command), self.home, self.env)
