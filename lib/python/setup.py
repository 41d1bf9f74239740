"""Builds libtrendfilt with the project's Makefile, and puts it in the package."""
import os
import re
import shutil
import subprocess
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

ROOT = Path(__file__).resolve().parents[2]
# Relative to ROOT, since make cannot take a path with blanks.
BUILD = "build/wheel"


def version() -> str:
    header = ROOT / "lib/trendfilt.h"
    if not header.exists():
        raise SystemExit("The package is built in place, within trendfilt's whole source: "
                         "run pip install lib/python there.")
    return str(re.findall(r'#define TF_VERSION "(.*)"', header.read_text())[0])


class BuildWithLibrary(build_py):
    def run(self) -> None:
        shutil.rmtree(self.build_lib, ignore_errors=True)
        super().run()
        if not shutil.which("make"):
            raise SystemExit("Cannot build without GNU make. On Debian: sudo apt-get install make")
        made = [f"{BUILD}/{name}" for name in
                ("libtrendfilt.so", "made/_keywords.py", "made/_keywords.pyi")]
        subprocess.run(["make", "-C", ROOT, f"-j{os.cpu_count() or 1}", f"BUILD={BUILD}",
                        "LIBRARY_ONLY=yes", *made], check=True,
                       env={"CFLAGS": "-O2", **os.environ, "MAKEFLAGS": ""})
        for name in made:
            shutil.copy(ROOT / name, Path(self.build_lib, "trendfilt"))


class BinaryDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class WheelForAnyPython(bdist_wheel):
    """ctypes ties the wheel to the platform, but to no version of Python."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


VERSION = version()
(ROOT / BUILD).mkdir(parents=True, exist_ok=True)
setup(version=VERSION, distclass=BinaryDistribution,
      cmdclass={"build_py": BuildWithLibrary, "bdist_wheel": WheelForAnyPython},
      options={"build": {"build_base": str(ROOT / BUILD / "setuptools")},
               "egg_info": {"egg_base": str(ROOT / BUILD)}})
