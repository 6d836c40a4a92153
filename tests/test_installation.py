"""Registration, the doctor, MiniZinc's clients, and what the wheel carries."""

import json
import os
import shutil
import sys
import zipfile
from pathlib import Path

import pytest

import fzn_bee

ROOT = Path(__file__).parents[1]
QUEENS = ROOT / "examples" / "queens.mzn"


@pytest.fixture
def newcomer(tmp_path):
    """The environment of a user who has registered nothing."""
    home = str(tmp_path / "my hôme")
    return {**os.environ, "HOME": home, "APPDATA": home, "MZN_SOLVER_PATH": ""}


def test_minizinc_finds_the_92_queens(command):
    done = command("minizinc", "--solver", "bee", "-a", "--sums", "totalizer", QUEENS)
    assert done.stdout.count("----------\n") == 92
    assert done.stdout.endswith("==========\n")


def test_the_python_package_needs_no_registration(command, monkeypatch):
    command("minizinc", "--version")
    import minizinc

    monkeypatch.delenv("MZN_SOLVER_PATH")
    model = minizinc.Model(ROOT / "examples" / "golomb.mzn")
    model["marks"] = 6
    result = minizinc.Instance(fzn_bee.minizinc_solver(), model).solve()
    assert (result.status, result.objective) == (minizinc.Status.OPTIMAL_SOLUTION, 17)
    assert result.statistics["satClauses"] > 0


def test_the_doctor_follows_register_and_unregister(command, newcomer):
    command("minizinc", "--version")
    path = Path(command("fzn-bee", "register", env=newcomer).stdout.strip().split(" ", 1)[1])
    healthy = command("fzn-bee", "doctor", env=newcomer)
    assert healthy.returncode == 0, healthy.stdout
    assert "minizinc --solver bee solves" in healthy.stdout

    stale = {**json.loads(path.read_bytes()), "version": "0.0.1"}
    path.write_text(json.dumps(stale, ensure_ascii=False), encoding="utf-8")
    assert "another installation" in command("fzn-bee", "doctor", env=newcomer).stdout

    assert "Removed" in command("fzn-bee", "unregister", env=newcomer).stdout
    assert "Nothing" in command("fzn-bee", "unregister", env=newcomer).stdout
    unknown = command("fzn-bee", "doctor", env=newcomer)
    assert unknown.returncode == 1
    assert "run: fzn-bee register" in unknown.stdout


def test_the_doctor_says_where_to_get_minizinc(command, tmp_path):
    done = command(shutil.which("fzn-bee"), "doctor", env={**os.environ, "PATH": str(tmp_path)})
    assert done.returncode == 1
    assert "minizinc.org" in done.stdout


def test_the_doctor_finds_a_broken_highs(command, tmp_path):
    (tmp_path / "highspy.py").write_text("raise ImportError('undefined symbol')")
    done = command("fzn-bee", "doctor", env={**os.environ, "PYTHONPATH": str(tmp_path)})
    assert done.returncode == 1
    assert "HiGHS does not load, so proofs are slower: ImportError: undefined symbol" in done.stdout


def test_registering_where_nothing_can_be_written(command):
    done = command("fzn-bee", "register", "--dir", QUEENS)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "cannot write" in done.stderr


def test_the_wheel_carries_every_module_and_the_library(command, tmp_path):
    for name in "fzn_bee", "mznlib":
        shutil.copytree(ROOT / name, tmp_path / name)
    for name in "pyproject.toml", "README.md":
        shutil.copy(ROOT / name, tmp_path)
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    assert command(sys.executable, "-c", build, cwd=tmp_path).returncode == 0
    [wheel] = tmp_path.glob("dist/*.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = {name for name in archive.namelist() if name.endswith((".py", ".mzn"))}
    modules = {path.relative_to(ROOT) for path in ROOT.glob("fzn_bee/**/*.py")}
    library = {"fzn_bee" / path.relative_to(ROOT) for path in ROOT.glob("mznlib/**/*.mzn")}
    assert names == {path.as_posix() for path in modules | library}
