"""The docs' examples run, and their links lead somewhere."""

import re
import shlex

import pytest

from tests.markets import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_examples_and_links(path, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = path.read_text(encoding="utf-8")
    for target in re.findall(r"\]\(([^)#]+)", text):
        assert (path.parent / target).exists(), target
    for language, code in re.findall(r"```(python|sh)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(code, {})
        for line in re.findall(r"^tailrisk (?!serve)(.*)", code.replace("\\\n", ""), re.MULTILINE):
            run = cli(*shlex.split(line, comments=True))
            assert run.status == 0, (line, run.err)
