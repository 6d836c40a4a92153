"""Pins what is supported for good. Changing this file is a promise to users."""

import re
from pathlib import Path

import fzn_bee
from fzn_bee.cli.flags import FLAGS
from fzn_bee.cli.main import COMMANDS
from fzn_bee.model.options import TECHNIQUES

ROOT = Path(__file__).parents[1]


def test_the_exports():
    assert fzn_bee.__all__ == [
        *("Array", "BeeError", "Bool", "BoolExpr", "Cnf", "Int", "IntExpr", "Model", "Result"),
        *("Session", "Solution", "Status", "minizinc_solver"),
    ]
    assert [getattr(fzn_bee, name).__name__ for name in fzn_bee.__all__] == fzn_bee.__all__


def test_the_commands():
    assert list(COMMANDS) == ["register", "unregister", "doctor", "decode"]


def test_the_flags():
    assert {" ".join((flag.name, *flag.choices)) for flag in FLAGS} == {
        *("-a", "-a-o", "-i", "-n", "-f", "-p", "-r", "-s", "-t", "-v"),
        "--search free fixed",
        "--count",
        *("--gap", "--absolute-gap", "--stop-after"),
        "--encoding auto eager lazy",
        "--simplify none rules sat bdd",
        "--portions single grouped",
        "--sums hybrid totalizer merger",
        "--all-different dual order",
        "--engine cadical kissat cryptominisat",
        "--int-limit",
        "--max-clauses",
        "--without",
        "--core",
        "--explain",
        "--proof",
        *("--cubes", "--split", "--cluster", "--checkpoint"),
        "--dimacs",
    }


def test_the_names_that_without_takes():
    assert (
        *("annotation", "cores", "jumps", "neighbourhoods", "recompiling", "relaxation"),
        *("shrinking", "local-search", "mip", "construction", "schedules", "backtracking"),
        *("lattice", "symmetry", "patterns", "tour", "time-index", "cost-network"),
    ) == TECHNIQUES


def test_the_manual_lists_every_flag():
    manual = (ROOT / "docs" / "options.md").read_text(encoding="utf-8")
    assert set(re.findall(r"(?m)^\| `(-[\w-]+)", manual)) == {flag.name for flag in FLAGS}


def test_the_readme_links_every_page_of_the_manual():
    linked = re.findall(r"\]\(docs/(\S+\.md)\)", (ROOT / "README.md").read_text(encoding="utf-8"))
    assert set(linked) == {page.name for page in (ROOT / "docs").glob("*.md")}
