"""The manual's recipes for a list of files."""
import os
import re
import subprocess

from support.programs import BUILD, ROOT
from support.survey import assert_same_results, write_survey


def test_gnu_parallel_gives_the_results_of_one_run(tmp_path):
    whole, split = re.findall(r"```sh\n(.*?)```", (ROOT / "help/batch.md").read_text(), re.S)
    write_survey(tmp_path, 6)
    (tmp_path / "trendfilt.par").write_text("nboot,i,h,20\n")
    env = os.environ | dict(PATH=f"{BUILD}:{os.environ['PATH']}", HOME=str(tmp_path), PFILES=".")
    subprocess.run(["sh", "-ec", f"{whole}mv out whole\n{split}"], cwd=tmp_path, env=env,
                   check=True)
    assert len(assert_same_results(tmp_path / "out", tmp_path / "whole")) == 6
