"""The manual's examples, run as they are written."""
import gzip
import os
import re
import subprocess
from pathlib import Path

import pytest

from support.programs import BUILD, ROOT, SANITIZED
from support.results import read_csv

FILES = {"qso.fits": "spectra/boss_quasar_z2.62_spec-3655-55240-0388.fits",
         "galaxy.fits": "spectra/sdss_galaxy_spec-0358-51818-0504.fits",
         "echelle.fits": "spectra/multispec_legendre_tres_iqaur.fits",
         "kepler10.fits": "lightcurves/kepler10_q13_llc.fits",
         "sn.csv": "lightcurves/ztf_sn_ZTF19aaxqsbn.csv",
         "counts.lc": "lightcurves/swift_bat_1s_counts.lc.gz"}


def blocks(page, language):
    found = re.findall(r"^```(\w*)\n(.*?)^```", (ROOT / "help" / page).read_text(), re.S | re.M)
    return [code for kind, code in found if kind == language]


def follow(page, shared):
    for name, source in FILES.items():
        raw = (shared / "data" / source).read_bytes()
        Path(name).write_bytes(gzip.decompress(raw) if source.endswith(".gz") else raw)
    done = subprocess.run(["sh", "-e"], input="".join(blocks(page, "sh")), text=True,
                          capture_output=True,
                          env=os.environ | {"PATH": f"{BUILD}:{os.environ['PATH']}"})
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_spectra(run, shared):
    (shown,) = blocks("spectra.md", "")
    assert follow("spectra.md", shared).startswith(shown)
    beta = max(read_csv("balmer.csv"), key=lambda row: float(row["SNR"]))
    assert float(beta["CENTER"]) == pytest.approx(4861.33, abs=0.3) and float(beta["EQWIDTH"]) > 7


def test_continua(run, shared):
    assert follow("continuum.md", shared).count("wrote") == 3


def test_light_curves_and_the_depth_of_kepler_10_b(run, shared):
    follow("lightcurves.md", shared)
    page = (ROOT / "help/lightcurves.md").read_text()
    measured = {row["QUANTITY"]: row for row in read_csv("depth.csv")}
    for quantity, known in (("depth", 200), ("meandepth", 160)):
        ppm = [1e6 * float(measured[quantity][key]) for key in ("VALUE", "LOWER", "UPPER")]
        stated = re.search(rf"`{quantity}`.*\| (\d+) ppm \| (\d+) to (\d+)", page).groups()
        assert ppm == pytest.approx([int(number) for number in stated], abs=1)
        assert ppm[1] < known < ppm[2]


@pytest.mark.skipif(SANITIZED, reason="a plain program cannot link the sanitized library")
@pytest.mark.parametrize("number, printed", enumerate([
    "the fit at 50 is 20; the line is at 100\n", "Ha is at 6694\nNII is at 6715\n"]))
def test_the_library_examples(run, number, printed):
    Path("example.c").write_text(blocks("library.md", "c")[number])
    subprocess.run(["cc", "-Wall", "-Werror", f"-I{ROOT}/lib", "example.c",
                    BUILD / "libtrendfilt.a", "-pthread", "-lm"], check=True)
    assert subprocess.check_output("./a.out", text=True) == printed


def test_every_link_leads_somewhere():
    for page in (ROOT / "README.md", *ROOT.glob("help/*.md")):
        for target, anchor in re.findall(r"\]\(([\w./]*)(?:#([\w-]+))?\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.is_file(), (page, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text().lower(), re.M)
                assert anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-")
                                  for heading in headings], (page, anchor)
