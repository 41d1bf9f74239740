"""The examples of help/python.md run, without a warning, and print what their comments say."""
import re

import pytest
from PIL import Image

from support.programs import ROOT


@pytest.mark.filterwarnings("error::trendfilt.FitWarning")
def test_the_examples(tmp_path, monkeypatch, capsys):
    code = "".join(re.findall(r"```python\n(.*?)```", (ROOT / "help/python.md").read_text(), re.S))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^print.*# (.*)", code, re.M)
    assert len(Image.open("line.png").getcolors(1 << 16)) > 100
