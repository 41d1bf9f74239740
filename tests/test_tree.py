"""The rules of the source tree that help/code.md states."""
import graphlib
import re
import subprocess
from collections import Counter, defaultdict

from support.programs import BUILD, ROOT

SOURCES = sorted(path for top in ("lib", "task") for path in (ROOT / top).rglob("*.[ch]"))
# Templates are compiled once for each arithmetic or vector width, so they do not stand alone.
TEMPLATES = "engine"
HEADERS = [path for path in SOURCES if path.suffix == ".h" and path.parent.name != TEMPLATES]
# Parts that include the header of the file that calls them, for its types alone. Add no more.
TYPES_ONLY = {"task/front/parfile": "param"}


def folder_of(path):
    return str((path.parent if path.parent.name == TEMPLATES else path).parent.relative_to(ROOT))


def includes(part_of):
    """For each part of the tree, the others whose headers it includes."""
    used = defaultdict(set)
    for path in SOURCES:
        for name in re.findall(r'^#include "(.*)"', path.read_text(), re.M):
            (header,) = [top / name for top in (ROOT / "lib", ROOT / "task")
                         if (top / name).exists()]
            used[part_of(path)] |= {part_of(header)} - {part_of(path)}
    return used


def test_folders_depend_on_each_other_in_one_direction():
    used = includes(folder_of)
    graphlib.TopologicalSorter(used).prepare()  # raises CycleError, naming the folders
    assert [folder for folder, others in used.items() if folder.startswith("lib")
            and any(other.startswith("task") for other in others)] == []


def test_files_depend_on_each_other_in_one_direction():
    """A source and its header count as one file."""
    used = includes(lambda path: str(path.relative_to(ROOT).with_suffix("")))
    for part, whole in TYPES_ONLY.items():
        used[part].discard(f"{part.rpartition('/')[0]}/{whole}")
    graphlib.TopologicalSorter(used).prepare()


def test_the_tasks_compute_only_through_the_api():
    numerical = "solve model bayes stats curve mask continuum find measure combine".split()
    assert {(folder, other) for folder, others in includes(folder_of).items() for other in others
            if folder.startswith("task") and other.partition("/")[2].split("/")[0] in numerical
            } == set()
    stages = r"\btf_(trend_fit|bayes_\w+|continuum_fit|measure|work_solve|curve_eval|detrend)\("
    assert [path.name for path in SOURCES
            if "task" in path.relative_to(ROOT).parts and re.search(stages, path.read_text())] == []


def test_nothing_relies_on_openmp_threads():
    """The build would ignore such a pragma in silence."""
    assert [path for path in SOURCES if re.search(r"#pragma omp (?!simd)", path.read_text())] == []


def test_no_folder_has_more_than_15_sources():
    counts = Counter(folder_of(path) for path in SOURCES if path.suffix == ".c")
    assert {folder: count for folder, count in counts.items() if count > 15} == {}


def opens_its_source(header):
    """If so, the build has compiled it alone."""
    source = header.with_suffix(".c")
    first = source.exists() and re.match(r'#include "(.*)"', source.read_text())
    return first and header in (ROOT / "lib" / first[1], ROOT / "task" / first[1])


def test_every_header_compiles_alone_and_beside_every_other(tmp_path):
    guards = Counter(re.search(r"^#ifndef (\w+)", path.read_text(), re.M)[1] for path in HEADERS)
    assert [guard for guard, count in guards.items() if count > 1] == []
    units = [[path] for path in HEADERS if not opens_its_source(path)] + [HEADERS, HEADERS[::-1]]
    for number, headers in enumerate(units):
        (tmp_path / f"{number}.c").write_text("".join(f'#include "{h}"\n' for h in headers))
    flags = [word for word in (BUILD / "flags").read_text().split() if word.startswith("-D")]
    flags += subprocess.check_output("pkg-config --cflags cfitsio cairo".split(), text=True).split()
    done = subprocess.run(["cc", "-std=c11", "-fsyntax-only", "-Werror", "-Wredundant-decls",
                           f"-I{ROOT}/lib", f"-I{ROOT}/task", f"-I{BUILD}",
                           *(flag.replace("-I", "-isystem", 1) for flag in flags),
                           *tmp_path.iterdir()], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
