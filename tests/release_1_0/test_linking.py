"""A program compiled against the header of release 1.0.0 runs on today's shared library.

trendfilt.h here is that of commit 1a98f6a, and printed.txt is what program.c printed with that
commit's library. Neither may change.
"""
import re
import subprocess
from pathlib import Path

import pytest

from support.programs import BUILD, ROOT, SANITIZED

HERE = Path(__file__).parent
HEADER = re.sub(r"/\*.*?\*/", "", (HERE / "trendfilt.h").read_text(), flags=re.S)


def compiled_output(source, folder, *flags):
    subprocess.run(["cc", "-Wall", "-Werror", source, "-o", folder / "a.out", *flags], check=True)
    return subprocess.check_output(folder / "a.out", text=True, env={"LD_LIBRARY_PATH": BUILD})


@pytest.mark.skipif(SANITIZED, reason="a plain program cannot link the sanitized library")
def test_its_program_prints_the_same(tmp_path):
    assert all(name in (HERE / "program.c").read_text()
               for name in re.findall(r"^TF_API .*?(\w+)\(", HEADER, re.M))
    printed = compiled_output(HERE / "program.c", tmp_path, BUILD / "libtrendfilt.so.1", "-lm")
    got, wanted = ([word if word.isalpha() else float(word) for word in text.split()]
                   for text in (printed, (HERE / "printed.txt").read_text()))
    assert got == pytest.approx(wanted, rel=1e-7)


def test_its_structs_and_constants_are_unchanged(tmp_path):
    terms = re.findall(r"\bTF_(?!API|VERSION)[A-Z0-9_]+", HEADER)
    for body, name in re.findall(r"typedef struct \{(.*?)\} (\w+);", HEADER, re.S):
        terms.append(f"sizeof({name})")
        for field in re.findall(r"(\w+)(?:\[\w+\])?[,;]", body):
            terms += [f"offsetof({name}, {field})", f"sizeof(({name} *)0)->{field}"]
    assert {"TF_ESTOPPED", "offsetof(tf_options, df)", "offsetof(tf_result, warnings)"} < set(terms)
    (tmp_path / "layout.c").write_text(
        "#include <stdio.h>\n#include <trendfilt.h>\nint main(void) {\n"
        + "".join(f'printf("{term} %d\\n", (int){term});\n' for term in terms) + "}\n")
    then, now = (compiled_output(tmp_path / "layout.c", tmp_path, f"-I{folder}").splitlines()
                 for folder in (HERE, ROOT / "lib"))
    assert now == then
