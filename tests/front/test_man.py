"""The manual pages, as man shows them."""
import os
import re
import subprocess

import pytest

from support.programs import BUILD, ROOT, TASKS


def page(name):
    done = subprocess.run(["man", "--warnings=w", "-l", BUILD / f"share/man/man1/{name}.1"],
                          env=dict(PATH=os.environ["PATH"], LC_ALL="C.UTF-8", MANWIDTH="1000"),
                          capture_output=True, text=True, check=True)
    assert done.stderr == ""
    return done.stdout


def assert_has_in_order(shown, text):
    rest = iter(shown.split())
    assert [word for word in text.split() if word not in rest][:1] == []


@pytest.mark.parametrize("task", TASKS)
def test_a_tasks_page_has_all_of_its_help(task, run):
    shown = page(task)
    assert re.findall(r"^([A-Z ]+)$", shown, re.M) == [
        "NAME", "SYNOPSIS", "PARAMETERS", "DESCRIPTION", "OPTIONS", "EXIT STATUS", "EXAMPLES",
        "SEE ALSO"]
    source = (ROOT / f"help/{task}.hlp").read_text()
    assert re.findall(r"^\.(?!(?:help|endhelp|ih|ls|le|nf|fi)\b).*", source, re.M) == [], \
        "IRAF takes such a line for a request, and the manual page does not know it"
    body = source.partition("PARAMETERS")[2].partition("SEE ALSO")[0]
    assert_has_in_order(shown, re.sub(r"(?m)^\.\w+|\\f[BIR]|>>>", "", body))

    usage = run(task, "--help").stdout
    assert usage.splitlines()[1] in shown
    assert set(re.findall(r"--\w+", usage)) <= set(re.findall(r"--\w+", shown))


def test_limits_and_choices_come_from_the_parameter_file():
    lines = [line.strip() for line in page("tfds9").splitlines()]
    assert {"degree = 2  [0 to 3]", "df = INDEF  [at least 1]", 'input = ""', "bayes = no",
            'select = "auto"  [auto|sure|cv]'} <= set(lines)


@pytest.mark.parametrize("script", ["trendfilt-register", "trendfilt-slurm"])
def test_a_scripts_page_has_all_of_its_usage(script, run):
    shown = page(script)
    assert re.search(rf"^NAME\n +{script} - \w+", shown, re.M)
    assert_has_in_order(shown, re.sub("Usage:|Exit status:", "", run(script, "--help").stdout))
