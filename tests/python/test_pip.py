"""pip installs the package, which then needs neither the checkout nor anything but NumPy. It reads
files only if cfitsio and wcslib were found."""
import os
import shutil
import subprocess
import sys

import pytest

import trendfilt
from support.programs import BORROWING, ROOT

ENV = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "MAKEFLAGS")}
USE = """
import sys
sys.modules.update(astropy=None, matplotlib=None, scipy=None)
import importlib.metadata, numpy as np, trendfilt
x = np.arange(200.0)
y = np.random.default_rng(1).normal(5 - 3 * np.exp(-((x - 80) / 4) ** 2), 0.1)
print(trendfilt.__file__.startswith(sys.prefix), importlib.metadata.version("trendfilt"),
      importlib.metadata.requires("trendfilt"), round(trendfilt.continuum(x, y, 0.1)(80)),
      round(trendfilt.fit(x, y, 0.1, bayes=True).measure((60, 100)).center.value),
      trendfilt.fit(dict(mjd=x, mag=y, band=["g", "r"] * 100), bayes=True).names)
try:
    np.savetxt("in.csv", np.c_[x, y], delimiter=",", header="wave (nm),flux", comments="")
    trendfilt.fit("in.csv", bayes=True).write("out.fits")
    print(round(trendfilt.read("out.fits").measure((60, 100), z=0).center.value))
except ImportError as fault:
    print("libcfitsio-dev wcslib-dev" in str(fault))
"""


@pytest.mark.parametrize("source, files", [("wheel", False), ("git", False), ("sdist", True)])
def test_installing(source, files, tmp_path):
    def command(*words, cwd=tmp_path):
        env = ENV | BORROWING | ({} if files else dict(PKG_CONFIG="false"))
        done = subprocess.run(words, cwd=cwd, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    checkout = tmp_path / "the checkout"
    shutil.copytree(ROOT, checkout, ignore=shutil.ignore_patterns("build", ".git", "*cache*"))
    command("git", "init", cwd=checkout)
    command("git", "add", ".", cwd=checkout)
    command("git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid", "commit",
            "--no-gpg-sign", "-m", "Test", cwd=checkout)
    wanted = f"git+{checkout.as_uri()}#subdirectory=lib/python"
    if source != "git":
        command("make", source, cwd=checkout)
        assert command("git", "status", "--porcelain", cwd=checkout) == ""
        name = f"trendfilt-{trendfilt.__version__}"
        (made,) = checkout.glob(f"build/sdist/{name}.tar.gz" if source == "sdist" else
                                f"build/{name}-py3-none-linux_*.whl")
        wanted = shutil.move(made, tmp_path)
        shutil.rmtree(checkout)
    command(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "venv")
    command("venv/bin/python", "-m", "pip", "install", "--no-build-isolation", "--no-index",
            "--no-cache-dir", wanted)
    shutil.rmtree(checkout, ignore_errors=True)
    assert command("venv/bin/python", "-c", USE).splitlines() == [
        f"True {trendfilt.__version__} ['numpy (>=1.21)'] 5 80 ['g', 'r']",
        "80" if files else "True"]
