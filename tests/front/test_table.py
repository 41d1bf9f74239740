"""par/parameters.txt is the one source of the parameters."""
import subprocess

import pytest

from support.programs import ROOT, TASKS

ENTRY = 'novelty real 1.5 0:2 "A new one" card=TFNOVEL unit=length common\n'


def made(tmp_path, script, wanted, entry=ENTRY):
    table = tmp_path / "parameters.txt"
    table.write_text((ROOT / "par/parameters.txt").read_text().replace(
        "[tfcontinuum]\n", entry + "[tfcontinuum]\n"))
    scripts = ROOT / ".make/parameters"
    return subprocess.run(
        ["awk", "-v", f"wanted={wanted}", "-f", scripts / "read.awk", "-f",
         scripts / f"{script}.awk", table, ROOT / "lib/python/trendfilt/__init__.py"],
        capture_output=True, text=True)


@pytest.mark.parametrize("script, wanted, line", [
    ("par", "trendfilt", 'novelty,r,h,1.5,0,2,"A new one"'),
    ("c", "fields", "double novelty;"),
    ("c", "entries", '{"trendfilt", {"novelty", 1.5, NULL}, TF_SETTING_REAL, TF_BY_LIBRARY, 0, 2, '
     '0, "", "TFNOVEL", AT(novelty)},'),
    ("python", "py", '    Keyword("novelty", 1.5, "A new one", "", "length", ""),'),
    ("python", "pyi", "        novelty: Any = 1.5,")])
def test_one_entry_reaches_all_that_is_made(tmp_path, script, wanted, line):
    assert made(tmp_path, script, wanted).stdout.splitlines().count(line) == 1


@pytest.mark.parametrize("entry, reason", [
    ("use degree\n", "trendfilt has degree twice"), ("use absent\n", "absent is not defined"),
    ("novelty real 1.5\n", "novelty is malformed"),
    ('novelty real 1 - "A new one" crad=TFNOVEL\n', "there is no attribute crad")])
def test_a_wrong_entry_stops_the_build(tmp_path, entry, reason):
    done = made(tmp_path, "par", "trendfilt", entry)
    assert done.returncode == 1 and reason in done.stderr and not done.stdout


@pytest.mark.parametrize("task", TASKS)
def test_help_begins_with_the_few_that_most_runs_need(run, task):
    first, others = run(task, "--help").stdout.split("Other parameters:")
    names = [line.split()[0].partition("=")[0] for line in first.splitlines()
             if line.startswith("  ") and line[2] != " "]
    assert 3 <= len(names) <= 12 and "seed" not in names
    assert ("bayes" in names) == (task in ("trendfilt", "tfds9"))
    assert not any(f"\n  {name}=" in others for name in names)
