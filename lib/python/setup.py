"""Builds the package with the project's Makefile, which an sdist holds with the C source."""
import os
import re
import shutil
import subprocess
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py
from setuptools.command.sdist import sdist

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

HERE = Path(__file__).resolve().parent
ROOT = HERE / "source" if (HERE / "source").is_dir() else HERE.parent.parent
# Relative to ROOT, since make cannot take a path with blanks.
BUILD = "build/wheel"


def version() -> str:
    header = ROOT / "lib/trendfilt.h"
    if not header.exists():
        raise SystemExit("The package is built in place, within trendfilt's whole source: "
                         "run pip install lib/python there, or install the sdist.")
    return str(re.findall(r'#define TF_VERSION "(.*)"', header.read_text())[0])


class BuildWithLibrary(build_py):
    def run(self) -> None:
        shutil.rmtree(self.build_lib, ignore_errors=True)
        super().run()
        if not shutil.which("make"):
            raise SystemExit("Cannot build without GNU make. On Debian: sudo apt-get install make")
        subprocess.run(["make", "-C", ROOT, f"-j{os.cpu_count() or 1}", f"BUILD={BUILD}",
                        "LIBRARY_ONLY=yes", "package"], check=True,
                       env={"CFLAGS": "-O2", **os.environ, "MAKEFLAGS": ""})
        shutil.copytree(ROOT / BUILD / "python", self.build_lib, dirs_exist_ok=True)


class SdistWithSource(sdist):
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, [name for name in files if not Path(name).is_absolute()
                                             and not name.startswith("..")])
        source = Path(base_dir, "source")
        for folder in (".make", "lib", "par"):
            shutil.copytree(ROOT / folder, source / folder,
                            ignore=shutil.ignore_patterns("__pycache__", "dist", "trendfilt-*"))
        shutil.copy(ROOT / "Makefile", source)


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
      cmdclass={"build_py": BuildWithLibrary, "sdist": SdistWithSource,
                "bdist_wheel": WheelForAnyPython},
      options={"build": {"build_base": str(ROOT / BUILD / "setuptools")},
               "egg_info": {"egg_base": str(ROOT / BUILD)}})
