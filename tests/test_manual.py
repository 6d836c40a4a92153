"""Runs the examples on the manual's pages about the commands."""

import re
import shutil
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
EXAMPLES = [
    pytest.param(language, code, id=f"{page}-{number}")
    for page in ("minizinc.md", "options.md", "diagnosis.md")
    for number, (language, code) in enumerate(
        re.findall(r"(?s)```(sh|python)\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"))
    )
    if "pip install" not in code
]


@pytest.mark.parametrize(("language", "code"), EXAMPLES)
def test_an_example_runs(command, tmp_path, language, code):
    for tool in "minizinc", "cadical":
        if tool in code:
            command(tool, "--version")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    words = ("sh", "-ec") if language == "sh" else (sys.executable, "-c")
    done = command(*words, code, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert done.stdout
