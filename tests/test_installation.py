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
EXTENSIONS = shutil.ignore_patterns("*.so", "*.pyd")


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


def test_the_doctor_says_what_is_lost_without_a_compiler(command, tmp_path):
    shutil.copytree(ROOT / "fzn_bee", tmp_path / "fzn_bee", ignore=EXTENSIONS)
    (tmp_path / "mznlib").symlink_to(ROOT / "mznlib")
    done = command("fzn-bee", "doctor", env={**os.environ, "PYTHONPATH": str(tmp_path)})
    assert "absent  the model compiler is not compiled, so the search starts later" in done.stdout
    assert "install a C compiler" in done.stdout


@pytest.fixture
def build(command, tmp_path):
    """Builds a wheel or a source archive of a folder, and returns its path."""
    for name in "pyproject.toml", "setup.py", "README.md":
        shutil.copy(ROOT / name, tmp_path)

    def built(kind, folder, **environment):
        code = f"from setuptools.build_meta import build_{kind} as build; print(build('dist'))"
        done = command(sys.executable, "-c", code, cwd=folder, env={**os.environ, **environment})
        assert done.returncode == 0, done.stderr
        return folder / "dist" / done.stdout.split()[-1]

    return built


def test_a_wheel_from_the_source_archive_carries_every_module_and_the_library(build, tmp_path):
    for name in "fzn_bee", "mznlib":
        shutil.copytree(ROOT / name, tmp_path / name, ignore=EXTENSIONS)
    shutil.unpack_archive(build("sdist", tmp_path), tmp_path / "source")
    [source] = (tmp_path / "source").iterdir()
    with zipfile.ZipFile(build("wheel", source, FZN_BEE_COMPILE="none")) as archive:
        names = {name for name in archive.namelist() if name.endswith((".py", ".mzn"))}
    modules = {path.relative_to(ROOT) for path in ROOT.glob("fzn_bee/**/*.py")}
    library = {"fzn_bee" / path.relative_to(ROOT) for path in ROOT.glob("mznlib/**/*.mzn")}
    assert names == {path.as_posix() for path in modules | library}


@pytest.mark.parametrize(("compiler", "extensions"), [("cc", 3), ("false", 0)])
def test_a_wheel_is_built_with_or_without_a_compiler(build, tmp_path, compiler, extensions):
    """On a package of one kernel and one typed module, which also takes mypyc's library."""
    files = {"__init__": "__version__ = '1'", "core/__init__": "", "lazy/__init__": ""}
    files |= {"core/store": "ONE = 1", "lazy/kernel": "COMPILED = compiled"}
    for name, text in files.items():
        (path := tmp_path / "fzn_bee" / f"{name}.py").parent.mkdir(exist_ok=True)
        path.write_text(text + "\n")
    (tmp_path / "mznlib").mkdir()
    wheel = build("wheel", tmp_path, FZN_BEE_COMPILE="all", CC=compiler, CFLAGS="-O0")
    with zipfile.ZipFile(wheel) as archive:
        assert sum(name.endswith((".so", ".pyd")) for name in archive.namelist()) == extensions
        assert "fzn_bee/lazy/kernel.py" in archive.namelist()
