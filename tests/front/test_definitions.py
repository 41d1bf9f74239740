"""Each task's .par file suits ecl and PyRAF, and its help page is in step with it."""
import csv
import keyword
import re

import pytest

from support.programs import BUILD, ROOT, TASKS

pytestmark = pytest.mark.parametrize("task", TASKS)
FIELDS = ["name", "type", "mode", "default", "min", "max", "prompt"]


def parameters(task):
    lines = (BUILD / f"made/{task}.par").read_text().splitlines()
    return list(csv.DictReader((line for line in lines if line[:1] != "#"), FIELDS, restval=""))


def sections(task):
    text = (ROOT / f"help/{task}.hlp").read_text()
    assert re.match(rf"\.help {task} \w+ trend\n", text) and text.endswith(".endhelp\n")
    return dict(re.findall(r"^\.ih\n(.*?)\n(.*?)(?=^\.ih$|^\.endhelp)", text, re.M | re.S))


def test_parameter_file_is_portable(task):
    for line in (BUILD / f"made/{task}.par").read_text().splitlines():
        assert len(line) <= 130 and line.isascii(), f"ecl rejects long lines: {line}"
    entries = parameters(task)
    names = [entry["name"] for entry in entries]
    assert len(set(names)) == len(names) and names[-1] == "mode"
    for entry in entries[:-1]:
        name, choices = entry["name"], entry["min"].split("|")
        assert not keyword.iskeyword(name) and name != "parfile"
        assert entry["type"] in tuple("sbirf") and entry["prompt"], name
        assert not (entry["prompt"].startswith("Result:") and name.startswith("error")), \
            "PyRAF takes an assignment to this for an error"
        assert not any(a != b and b.startswith(a) for a in choices for b in choices), \
            f"{name}: ecl prompts without end if one choice begins another"


def test_every_hidden_parameter_has_a_default(task, run):
    assert not re.findall(r"^(\w+),\w,h\w*,,", run(task, "--par").stdout, re.M)


def test_help_page_has_each_parameter_and_default(task):
    page = sections(task)
    assert re.match(rf"{task} -- \S", page["NAME"]) and task in page["EXAMPLES"]
    text = "".join(body for title, body in page.items() if "PARAMETERS" in title)
    depth, items = 0, []
    for request, words in re.findall(r"^\.(ls|le)\b *(.*)", text, re.M):
        depth += 1 if request == "ls" else -1
        if request == "ls" and depth == 1:
            items += re.findall(r'(\w+)(?: = (?:"(.*?)"|([^\s,]+)))?(?:, |$| \(.*)', words)
    assert [(name, quoted or bare) for name, quoted, bare in items] == \
        [(entry["name"], entry["default"]) for entry in parameters(task)[:-1]], \
        "under PARAMETERS, give '.ls name = default' for each line of the .par file, in order"
    for entry in parameters(task):
        for choice in entry["min"].split("|") if "|" in entry["min"] else []:
            assert choice in text, f"the page does not mention {entry['name']}={choice}"


def test_examples_use_real_parameters(task):
    for command in re.findall(r"^\s*(?:cl>|\$) (.*)", sections(task)["EXAMPLES"], re.M):
        called = command.split()[0]
        if called in TASKS:
            known = {entry["name"] for entry in parameters(called)} | {"parfile"}
            assert set(re.findall(r" ([a-z]\w*)(?:=|[+-](?= |$))", command)) <= known, command


def test_task_answers_under_its_name(task, run):
    assert (BUILD / task).samefile(BUILD / "trendfilt")
    text = run(task, "--help").stdout
    assert text.startswith(f"Usage: {task} ") and text.splitlines()[1] in sections(task)["NAME"]
