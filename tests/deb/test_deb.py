"""The package that `make deb` has built, checked, installed with dpkg, used and removed."""
import os
import re
import subprocess
from pathlib import Path

import pytest
from astropy.io import fits

from support.ds9 import desktop
from support.iraf import Iraf
from support.programs import BUILD, ROOT, SANITIZED, TASKS, Runner
from support.survey import write_survey
from support.terminal import Terminal
from support.workbench import SLIT, WAVES, assert_shown, image, load, menu_programs, press

pytestmark = pytest.mark.skipif(SANITIZED, reason="a sanitized program is not packed")
BIN = Path("/usr/bin")
JOB = "trendfilt s0.csv fit.fits bayes+ clobber+\nhelp trendfilt page-\nshow trend\n"


def output_of(*command, **env):
    done = subprocess.run(command, env=os.environ | env, text=True, stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert done.returncode == 0, done.stdout
    return done.stdout


@pytest.fixture(scope="module")
def deb():
    version = output_of(BUILD / "trendfilt", "--version").split()[1]
    return BUILD / f"trendfilt_{version}_{output_of('dpkg', '--print-architecture').strip()}.deb"


@pytest.fixture(scope="module")
def system(deb):
    assert "trendfilt-test /usr overlay" in Path("/proc/mounts").read_text(), \
        "this would change the system; run make test-deb"
    output_of("dpkg", "--install", deb)


@pytest.fixture
def installed(system, deb, run, tmp_path):
    """Runs the installed tasks."""
    if not (BIN / "trendfilt").exists():
        output_of("dpkg", "--install", deb)
    write_survey(tmp_path, 1)
    return Runner(BIN, tmp_path)


def test_lintian_misses_only_the_licence(deb):
    hints = output_of("lintian", "--fail-on", "none", deb)
    # The warnings are for having the library and its header in the one package.
    assert set(re.findall(r"^([EW]): trendfilt: (\S+)", hints, re.M)) == {
        ("E", "no-copyright-file"), ("W", "package-name-doesnt-match-sonames"),
        ("W", "link-to-shared-library-in-wrong-package")}


def test_it_depends_on_its_libraries_but_not_on_iraf_or_ds9(deb):
    depends = output_of("dpkg-deb", "--field", deb, "Depends")
    for name in ("libcfitsio", "libwcs", "libcairo", "libxpa", "fonts-dejavu-core"):
        assert name in depends
    assert not re.search("iraf|ds9|python", depends)
    assert {"iraf", "saods9", "xpa-tools"} <= set(
        output_of("dpkg-deb", "--field", deb, "Recommends").strip().split(", "))


def test_shell_manual_completion_and_library(installed, tmp_path):
    installed("trendfilt", "s0.csv", "bayes+", plotfile="s0.png")
    assert fits.getdata("s0_tf.fits", "TF_SUMMARY")["NUSED"][0] == 200
    assert Path("s0.png").read_bytes().startswith(b"\x89PNG")
    for name in (*TASKS, "trendfilt-register", "trendfilt-slurm"):
        assert output_of("man", "-w", name) == f"/usr/share/man/man1/{name}.1.gz\n"

    loader = "/usr/share/bash-completion/bash_completion"
    with Terminal(["bash", "--rcfile", loader, "-i"], tmp_path,
                  dict(PATH=str(BIN), HOME=str(tmp_path), TERM="dumb")) as bash:
        bash.type("tfplot s0_t\t ysc\tas\t --par\n")
        bash.expect(r'(?s)"s0_tf.fits".*yscale,s,h,"asinh"')

    flags = output_of("pkg-config", "--cflags", "--libs", "trendfilt").split()
    assert flags == ["-ltrendfilt", "-lm"]
    output_of("cc", ROOT / "tests/front/example.c", *flags)
    assert output_of("./a.out") == "2 df, from 0.4 to 3.6\n"


@pytest.mark.parametrize("registered", [None, BIN, BUILD], ids=["not", "this", "another"])
def test_iraf_has_the_package_once_however_the_user_has_registered(installed, tmp_path, registered):
    iraf = Iraf(tmp_path, registered)
    for output in (iraf.ecl(JOB), iraf.pyraf(f"    iraf.clExecute({JOB!r})")):
        assert "wrote fit.fits" in output and output.count("EXAMPLES") == 1
        assert not re.search("ERROR:|Warning:|not unique", output)
        assert f"{BUILD if registered == BUILD else '/usr/lib/iraf/extern'}/trend/\n" in output


def test_ds9_has_the_menu_and_it_fits(installed):
    with desktop() as screen, screen.ds9() as ds9:
        assert menu_programs(ds9) == ["/usr/bin/tfds9"]
        load(ds9, image(SLIT[3], 1))
        press(ds9, "Fit the displayed spectrum")
        assert_shown(ds9, WAVES, SLIT[3])


def test_a_users_own_menu_takes_its_place(installed, run):
    with desktop() as screen:
        run("tfds9", "install", env=screen.env)
        with screen.ds9() as ds9:
            assert menu_programs(ds9) == [f"{BUILD}/tfds9"]


def test_removal_leaves_no_file_and_a_registered_user_starts_clean(installed, tmp_path):
    files = output_of("dpkg", "--listfiles", "trendfilt").split()
    iraf = Iraf(tmp_path, BIN)
    with desktop() as screen:
        installed("tfds9", "install", env=screen.env)
        with screen.ds9() as ds9:
            assert menu_programs(ds9) == ["/usr/bin/tfds9"]
        output_of("dpkg", "--remove", "trendfilt")
        with screen.ds9() as ds9:
            assert menu_programs(ds9) == []
    assert [name for name in files if re.search("trend|/tf", name) and os.path.lexists(name)] == []
    iraf.assert_starts_without_the_package()
