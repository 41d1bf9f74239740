"""The CL front end in real ecl and PyRAF, through the task probe."""
import re
import subprocess
import sys

import pytest

from support.iraf import Iraf, shown_values
from support.terminal import wait_until

AWKWARD = "a b[1][*,2]; echo $HOME `touch ran` # é 'q'"
# If this were sent to the CL unquoted, it would run the touch.
BREAKOUT = 'x\\"); !touch ran; print ("'


@pytest.fixture
def iraf(tmp_path):
    session = Iraf(tmp_path)
    session.declare_probe()
    return session


def test_ecl_values(iraf):
    got = shown_values(iraf.ecl(f"""
        probe ("{AWKWARD}", "", deg=1, clobber+, rule="mid", count=INDEF, gamma=1e-17, \\
        label=")probe.rule")
        print ("results=", probe.twice, probe.length)
        probe ("a", "", gamma=5e10, > "dev$null")
        print ("large=", probe.twice)"""))
    assert got["input"] == AWKWARD and not (iraf.home / "ran").exists()
    assert (got["output"], got["clobber"], got["count"]) == ("", "yes", "INDEF")
    assert (got["numbers"], got["label"]) == ("1 1.5 1", "middle")
    twice, length = got["results"].split()
    assert (float(twice), float(length)) == (2e-17, len(AWKWARD.encode()))
    assert float(got["large"]) == 1e11


def test_pyraf_values(iraf):
    iraf.pyraf(f"""
        shown = iraf.probe({AWKWARD!r}, "", deg=1, clobber=True, rule="mid", count=iraf.INDEF,
                           gamma=1e-17, label='say "é" now', Stdout=1)
        for line in ({'input=' + AWKWARD!r}, "clobber=yes", "count=INDEF", "numbers=1 1.5 1"):
            assert line in shown, shown
        assert iraf.probe.twice == 2e-17
        shown = iraf.probe("é" * 3000, "", Stdout=1)
        assert "input=" + "é" * 3000 in shown
        assert iraf.probe.twice == iraf.INDEF and iraf.probe.length == 6000""")
    assert not (iraf.home / "ran").exists()


def test_ecl_learns_and_unlearns(iraf):
    iraf.ecl('probe ("first", "second", degree=3)\nprobe.gap = 4')
    learned, fresh = iraf.ecl('probe (mode="h")\nprint ("----")\nunlearn probe\n'
                              'probe ("a", mode="h")').split("----")
    got = shown_values(learned)
    assert (got["input"], got["output"], got["numbers"]) == ("first", "second", "2 4 0")
    assert (shown_values(fresh)["output"], shown_values(fresh)["numbers"]) == ("", "2 1.5 0")


def test_pyraf_learns_and_unlearns(iraf):
    iraf.pyraf("""
        iraf.probe.gap = 4
        iraf.probe("first", "second", _save=1)""")
    iraf.pyraf("""
        shown = iraf.probe(mode="h", Stdout=1)
        assert "input=first" in shown and "numbers=2 4 0" in shown, shown
        iraf.unlearn("probe")
        assert "numbers=2 1.5 0" in iraf.probe("a", "", Stdout=1)""")


@pytest.mark.parametrize("front", ["ecl", "pyraf"])
def test_shell_reads_what_the_cl_saved(iraf, run, front):
    if front == "ecl":
        iraf.ecl('probe.rule = "1se"\nprobe ("a, b", "", gamma=2)')
    else:
        iraf.pyraf('    iraf.probe.rule = "1se"\n    iraf.probe("a, b", "", gamma=2, _save=1)')
    saved, = (iraf.home / ".iraf/uparm").glob("*probe.par")
    got = shown_values(run("tests/front/probe", parfile=saved).stdout)
    assert (got["input"], got["rule"], got["gamma"]) == ("a, b", "1se", "INDEF")


def test_logical_paths_and_directories(iraf):
    (iraf.home / "night/one").mkdir(parents=True)
    (iraf.home / "night/one/here").touch()
    steps = [('probe ("dev$pix.imh", "")', "yes"), ('probe ("bin$ecl.e", "")', "yes"),
             ('probe ("data$here", "")', "no"),
             ('reset data = "HOME$/night/one/"\nprobe ("data$here", "")', "yes"),
             ('reset data = "data$"\nprobe ("data$here", "")', "no"),
             ('probe ("here", "")', "no"), ('cd night\ncd one\nprobe ("here", "")', "yes"),
             ('cd ..\nprobe ("one/here", "")', "yes"), ('cd dev$\nprobe ("pix.imh", "")', "yes")]
    script = "\n".join(step for step, _ in steps) + "\n"
    for output in (iraf.ecl(script), iraf.pyraf(f"    iraf.clExecute({script!r})")):
        assert re.findall("exists=(.*)", output) == [exists for _, exists in steps], output


def test_pyraf_directory_changed_by_python(iraf):
    (iraf.home / "night/one").mkdir(parents=True)
    iraf.pyraf("""
        import os
        assert "exists=no" in iraf.probe("one", "", Stdout=1)
        os.chdir("night")
        assert "exists=yes" in iraf.probe("one", "", Stdout=1)
        os.chdir("..")
        iraf.cd("night/one")
        assert "exists=yes" in iraf.probe("../one", "", Stdout=1)""")


def test_ecl_background_job_and_long_session(iraf):
    output = iraf.ecl("""
        probe ("behind", "", > "out") &
        wait
        for (i = 1; i <= 300; i += 1) probe ("a", "", gamma=i, > "dev$null")
        print ("twice=", probe.twice)""")
    assert "input=behind" in (iraf.home / "out").read_text()
    assert float(shown_values(output)["twice"]) == 600


def test_ecl_redirection(iraf):
    output = iraf.ecl("""
        probe ("a", "", > "out")
        probe ("b", "", >> "out")
        probe ("c", "") | match ("input")
        probe ("d", "", action="flood") | count
        $probe ("e", "", > "dev$null")
        probe ("f", "", action="fail", >& "errors")""")
    assert re.findall("input=(.*)", (iraf.home / "out").read_text()) == ["a", "b"]
    assert shown_values(output) == {"input": "c"} and re.search(r"\b2000 +4000\b", output)
    assert "probe: warning: about to fail\nprobe: first failure\n" in \
        (iraf.home / "errors").read_text()


def test_ecl_error_stops_a_script_and_can_be_caught(iraf):
    (iraf.home / "stops.cl").write_text('probe ("a", "", action="fail")\nprint ("went on")\n')
    (iraf.home / "catches.cl").write_text(
        'procedure catches ()\nbegin\n iferr { probe ("b", "", action="fail") } then\n'
        '  print ("caught=", $errno, $errmsg)\nend\n')
    output = iraf.ecl('task $stops = stops.cl\ntask $catches = catches.cl\nstops\ncatches\n'
                      'probe ("c", "", degree=INDEF)\nprobe ("d", "")')
    assert "ERROR: cannot do a" in output and "went on" not in output
    assert shown_values(output)["caught"] == "1 cannot do b"
    assert "ERROR: degree=INDEF: must be an integer" in output
    assert shown_values(output)["input"] == "d"


def test_text_in_replies_stays_text(iraf):
    for text in (BREAKOUT, "ends in \\", 'a"\n!touch ran\n', "é" * 450):
        literal = text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
        output = iraf.ecl(f'probe ("{literal}", "", action="fail")\n'
                          f'probe ("a", "", label="{literal}")')
        assert output.count("ERROR") == 1 and "syntax" not in output, output
        got = shown_values(output)
        assert got["label"].startswith(text[0])
        assert f"ERROR: cannot do {got['label'][:50]}" in output
    assert not (iraf.home / "ran").exists()


def test_pyraf_raises_and_survives_a_crash(iraf):
    iraf.pyraf(f"""
        for text, action, reason in (("a", "fail", "cannot do a"), ("é" * 999, "fail", "do éé"),
                                     ({BREAKOUT!r}, "fail", "touch"), ("a", "crash", "died")):
            try:
                iraf.probe(text, "", action=action)
                assert False
            except iraf.IrafError as error:
                assert reason in str(error), error
            assert "input=next" in iraf.probe("next", "", Stdout=1)""")
    assert not (iraf.home / "ran").exists() and not (iraf.home / "probe.tmp").exists()


def test_ecl_survives_a_crash(iraf):
    output = iraf.ecl('probe ("a", "", action="crash")\nprobe ("next", "")')
    assert "ERROR: probe died: Aborted" in output and shown_values(output)["input"] == "next"
    assert not (iraf.home / "probe.tmp").exists()


def workers(terminal):
    return subprocess.run(["pgrep", "-s", str(terminal.process.pid), "-x", "x_probe.e"],
                          capture_output=True).stdout.split()


@pytest.mark.parametrize("command, prompt", [
    (["irafcl"], "ecl> "), ([sys.executable, "-m", "pyraf"], "--> ")], ids=["ecl", "pyraf"])
def test_prompts_progress_and_ctrl_c(iraf, command, prompt):
    with iraf.terminal(*command) as terminal:
        terminal.expect(prompt)
        terminal.type("probe action=wait\n")
        terminal.expect("Text to show.*: ")
        terminal.type("asked\n")
        terminal.expect("More text.*: ")
        terminal.type("more\n")
        terminal.expect("waiting\r\n")
        terminal.expect(r"waiting +\d+%.* left")
        terminal.type("\x03")
        terminal.expect(prompt)
        wait_until(lambda: len(workers(terminal)) <= 1, "the work to stop", 20)
        assert not (iraf.home / "probe.tmp").exists()

        terminal.type("probe\n")
        terminal.expect("Text to show.*: ")
        terminal.interrupt_prompt()
        terminal.expect(prompt)
        terminal.type("probe last one\n")
        terminal.expect("input=last\r\noutput=one\r\n")
