"""pip installs the package, which then needs neither the checkout nor anything but NumPy."""
import os
import shutil
import subprocess
import sys

import pytest

import trendfilt
from support.programs import BORROWING, ROOT

# The library is built as if there were no cfitsio.
ENV = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "MAKEFLAGS")}
ENV |= dict(BORROWING, PKG_CONFIG="false")
USE = """
import sys
sys.modules.update(astropy=None, matplotlib=None, scipy=None)
import importlib.metadata, numpy as np, trendfilt
x = np.arange(200.0)
y = np.random.default_rng(1).normal(5 - 3 * np.exp(-((x - 80) / 4) ** 2), 0.1)
print(trendfilt.__file__.startswith(sys.prefix), importlib.metadata.version("trendfilt"),
      importlib.metadata.requires("trendfilt"), round(trendfilt.continuum(x, y, 0.1)(80)),
      round(trendfilt.fit(x, y, 0.1, bayes=True).measure((60, 100)).center.value))
"""


def command(*words, cwd):
    done = subprocess.run(words, cwd=cwd, env=ENV, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installing(source, tmp_path):
    checkout = tmp_path / "the checkout"
    shutil.copytree(ROOT, checkout, ignore=shutil.ignore_patterns("build", ".git", "*cache*"))
    command("git", "init", cwd=checkout)
    command("git", "add", ".", cwd=checkout)
    command("git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid", "commit",
            "--no-gpg-sign", "-m", "Test", cwd=checkout)
    if source == "wheel":
        command("make", "wheel", cwd=checkout)
        assert command("git", "status", "--porcelain", cwd=checkout) == ""
        (wheel,) = checkout.glob(f"build/trendfilt-{trendfilt.__version__}-py3-none-linux_*.whl")
    command(sys.executable, "-m", "venv", "--system-site-packages", "venv", cwd=tmp_path)
    command("venv/bin/pip", "install", "--no-build-isolation", "--no-index",
            wheel if source == "wheel" else f"git+{checkout.as_uri()}#subdirectory=lib/python",
            cwd=tmp_path)
    shutil.rmtree(checkout)
    assert command("venv/bin/python", "-c", USE, cwd=tmp_path) == (
        f"True {trendfilt.__version__} ['numpy (>=1.21)'] 5 80\n")
