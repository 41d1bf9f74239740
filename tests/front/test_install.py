"""Building, installing and packing, as a user does them, on copies of the source."""
import os
import re
import shutil
import subprocess

import pytest
from astropy.io import fits

from support.ds9 import desktop
from support.iraf import Iraf
from support.programs import BORROWING, BUILD, ROOT, SANITIZED, TASKS, Runner
from support.survey import write_survey
from support.terminal import wait_until
from support.workbench import menu_programs

pytestmark = pytest.mark.skipif(SANITIZED, reason="these make builds of their own")
# Not what the make that runs the tests has exported.
ENVIRONMENT = dict(PATH=os.environ["PATH"], MAKEFLAGS="-j2", **BORROWING)


def call(*command, cwd=ROOT, works=True, **env):
    done = subprocess.run(command, cwd=cwd, env=ENVIRONMENT | env, text=True, timeout=900,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT)
    assert (done.returncode == 0) == works, done.stdout
    return done.stdout


def files_in(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir())


def from_tarball(tmp_path):
    call("make", "dist", f"BUILD={tmp_path}/dist")
    call("tar", "-xf", *(tmp_path / "dist").glob("trendfilt-*.tar.gz"), cwd=tmp_path)
    source, = tmp_path.glob("trendfilt-*")
    call("mkpkg", "all", cwd=source)
    assert (source / "build/trend/bin/x_trend.e").exists()
    deb = call("make", "deb", cwd=source, DEBFULLNAME="A Packer",
               DPKG_DEB_COMPRESSOR_TYPE="none").split()[-1]
    assert re.fullmatch(rf"build/{source.name.replace('-', '_')}_\w+\.deb", deb)
    assert call("dpkg-deb", "--field", deb, "Maintainer", cwd=source).startswith("A Packer <")
    return source


def check_uninstall(source, tmp_path):
    stage = tmp_path / "a stage"
    call("make", "install", f"DESTDIR={stage}", "PREFIX=/opt/tf", cwd=source)
    assert all(name.startswith("opt/tf/") for name in files_in(stage))
    assert (stage / "opt/tf/lib/iraf/extern/trend/bin/x_trend.e").samefile(
        stage / "opt/tf/bin/trendfilt")
    assert "libdir=/opt/tf/lib\n" in (stage / "opt/tf/lib/pkgconfig/trendfilt.pc").read_text()
    assert {"opt/tf/share/man/man1/tfplot.1", "opt/tf/share/bash-completion/completions/tfplot",
            "opt/tf/share/man/man1/trendfilt-slurm.1"} <= set(files_in(stage))
    (stage / "opt/tf/lib/iraf/extern/trend/notes").touch()
    call("make", "uninstall", f"DESTDIR={stage}", "PREFIX=/opt/tf", cwd=source)
    assert files_in(stage) == ["opt/tf/lib/iraf/extern/trend/notes"]


def check_uninstall_takes_out_the_users_own_lines(source, tmp_path):
    prefix, home = tmp_path / "R&D", tmp_path / "uninstaller"
    menu, login = home / "bin/trendfilt.ds9", home / ".iraf/loginuser.cl"
    home.mkdir()
    for programs, kept in ((BUILD, True), (prefix / "bin", False)):
        call("make", "install", f"PREFIX={prefix}", cwd=source)
        call(programs / "trendfilt-register", HOME=home)
        call(programs / "tfds9", "install", HOME=home)
        assert menu.is_symlink() and f"{{{programs}/tfds9}}" in menu.read_text()
        call("make", "uninstall", f"PREFIX={prefix}", cwd=source, HOME=home)
        assert (menu.is_symlink(), "trend" in login.read_text()) == (kept, kept)


def check_example(prefix, home):
    for flags in ("$(pkg-config --cflags --libs trendfilt)",
                  "-static $(pkg-config --static --cflags --libs trendfilt)"):
        call("sh", "-c", f'cc "$0" {flags}', ROOT / "tests/front/example.c", cwd=home,
             PKG_CONFIG_PATH=f"{prefix}/lib/pkgconfig")
        assert call(home / "a.out") == "2 df, from 0.4 to 3.6\n"


def check_menu_works_and_goes_with_the_program(run):
    with desktop() as screen:
        run("tfds9", "install", env=screen.env)
        spectrum = run.cwd / "spectrum.fits"
        fits.writeto(spectrum, fits.getdata(run.cwd / "shell.fits", "TF_FIT")["Y"].copy())
        with screen.ds9() as ds9:
            ds9.set(f"file {spectrum}")
            ds9.set("analysis task {Fit the displayed spectrum}")
            wait_until(lambda: "trendfilt" in ds9.get("plot").split(), "the menu's plot")
        shutil.rmtree(run.programs.parent)
        with screen.ds9() as ds9:
            assert menu_programs(ds9) == []


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this source is not a git clone")
def test_a_clone_installs(tmp_path):
    """The tarball is made of the same files, and has the thorough test."""
    call("git", "clone", "-q", ROOT, "clone", cwd=tmp_path, HOME=os.environ.get("HOME", ""))
    call("make", "install", f"PREFIX={tmp_path}/prefix", cwd=tmp_path / "clone")
    shutil.rmtree(tmp_path / "clone")
    write_survey(tmp_path, 1)
    assert "wrote ecl.fits" in Iraf(tmp_path, tmp_path / "prefix/bin").ecl(
        "trendfilt s0.csv ecl.fits df=9 nboot=20")


def test_installed_copy_works_without_its_source(tmp_path):
    source, prefix, home = from_tarball(tmp_path), tmp_path / "prefix", tmp_path / "home"
    call("make", "install", f"PREFIX={prefix}", cwd=source)
    check_uninstall(source, tmp_path)
    check_uninstall_takes_out_the_users_own_lines(source, tmp_path)
    shutil.rmtree(source)
    home.mkdir()
    write_survey(home, 1)

    run = Runner(prefix / "bin", home)
    run("trendfilt", "s0.csv", "shell.fits", df=9, nboot=20, plotfile="shell.png")
    assert fits.getdata(home / "shell.fits", "TF_SUMMARY")["NUSED"][0] == 200
    for task in TASKS:
        assert run(task, "--version").stdout.startswith(f"{task} ")
    assert "nothing has been submitted" in run("trendfilt-slurm", "gather", ".", status=2).stderr

    iraf = Iraf(home, prefix / "bin")
    output = iraf.ecl("trendfilt s0.csv ecl.fits df=9 nboot=20\nhelp trendfilt page-")
    assert "wrote ecl.fits" in output and "EXAMPLES" in output and "Warning:" not in output
    assert "wrote pyraf.fits" in iraf.pyraf('    iraf.trendfilt("s0.csv", "pyraf.fits", nboot=20)')
    check_example(prefix, home)
    check_menu_works_and_goes_with_the_program(run)
    iraf.assert_starts_without_the_package()


def test_a_program_away_from_its_package_writes_a_menu_of_its_own(tmp_path):
    shutil.copy(BUILD / "trendfilt", tmp_path)
    (tmp_path / "tfds9").symlink_to("trendfilt")
    packaged = (BUILD / "trend/par/trendfilt.ds9").read_text()
    for programs in (BUILD, tmp_path):
        call(programs / "tfds9", "install", HOME=tmp_path)
    written = (tmp_path / "bin/trendfilt.ds9").read_text()
    assert written == packaged.replace(str(BUILD), str(tmp_path))
    assert (BUILD / "trend/par/trendfilt.ds9").read_text() == packaged


def test_without_xpa_only_ds9_is_lost(tmp_path):
    (tmp_path / "xpa.h").write_text("#error as if it were absent\n")
    program = tmp_path / "build/trendfilt"
    assert "libxpa-dev" in call("make", f"BUILD={program.parent}", program,
                                CPPFLAGS=f"-I{tmp_path}")
    assert "libxpa" not in call("readelf", "-d", program)
    write_survey(tmp_path, 1)
    done = Runner(program.parent, tmp_path)("trendfilt", "s0.csv", "display+", df=9, nboot=20,
                                            plotfile="s0.png", status=1)
    assert re.fullmatch(r".*without XPA.*install libxpa-dev.*plotfile=\n", done.stderr)
    assert len(fits.getdata(tmp_path / "s0_tf.fits", "TF_FIT")) == 200
    assert (tmp_path / "s0.png").exists()


def test_library_exports_only_its_headers_names():
    declared = re.findall(r"^TF_API [^(]*?(\w+)\(", (ROOT / "lib/trendfilt.h").read_text(), re.M)
    exported = call("nm", "-D", "--defined-only", "-j", BUILD / "libtrendfilt.so").split()
    assert sorted(exported) == sorted(declared)
    archived = call("nm", "-g", "--defined-only", "-j", BUILD / "libtrendfilt.a").split()
    assert [name for name in archived if not re.match("tf_|TF_|.*:$", name)] == []
    dynamic = call("readelf", "-d", BUILD / "libtrendfilt.so")
    assert "[libtrendfilt.so.1]" in dynamic
    needed = set(re.findall(r"\(NEEDED\).*\[lib(\w+)", dynamic))
    assert "m" in needed and needed <= {"c", "m", "gcc_s", "asan", "ubsan"}
    undefined = call("nm", "-D", "--undefined-only", "-j", BUILD / "libtrendfilt.so").split()
    assert [name for name in undefined if re.match("tf_|gz|ff|wcs|cairo", name)] == []


@pytest.fixture
def fake_debian(tmp_path):
    """A PATH on which only the package `present` is installed, and installing is only logged."""
    scripts = {"dpkg-query": 'case "$*" in *" present") echo installed ;; *) exit 1 ;; esac',
               "apt-get": f'echo "$*" >>{tmp_path}/log', "id": "echo 1000",
               "sudo": f'echo sudo >>{tmp_path}/log; exec "$@"'}
    for name, text in scripts.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / name).chmod(0o755)
    return f"{tmp_path}:{os.environ['PATH']}"


def test_plain_make_names_what_is_missing_and_installs_nothing(tmp_path, fake_debian):
    output = call("make", f"BUILD={tmp_path}/build", works=False, PATH=fake_debian,
                  PKG_CONFIG_LIBDIR=str(tmp_path))
    assert re.search("apt-get install libcfitsio-dev wcslib-dev", output)
    assert "error:" not in output and not (tmp_path / "log").exists()


def test_only_missing_packages_are_installed_and_named(tmp_path, fake_debian):
    assert call(".make/need.sh", "present", PATH=fake_debian) == ""
    assert "packages: absent\n" in call(".make/need.sh", "present", "absent", PATH=fake_debian)
    assert re.fullmatch(r"sudo\n.* update\nsudo\n.* install -y \S+ absent\n",
                        (tmp_path / "log").read_text())
