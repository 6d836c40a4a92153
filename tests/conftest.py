"""Fixtures that run the real commands, and never touch the user's MiniZinc configuration."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from fzn_bee.cli import registration


@pytest.fixture(scope="session", autouse=True)
def installation(tmp_path_factory):
    """Puts this installation first, for the shell and for `minizinc --solver bee`."""
    solvers = tmp_path_factory.mktemp("solvers")
    registration.register(solvers)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MZN_SOLVER_PATH", str(solvers))
        patch.setenv("PATH", str(Path(registration.executable()).parent), prepend=os.pathsep)
        yield


@pytest.fixture(scope="session")
def command():
    """`command("minizinc", ...)` runs a program, or skips the test if that is missing."""

    def run(program, *arguments, **settings):
        if shutil.which(program) is None:
            pytest.skip(f"{program} is not installed")
        settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **settings}
        words = [program, *map(str, arguments)]
        return subprocess.run(words, encoding="utf-8", timeout=120, **settings)

    return run


@pytest.fixture(params=["fork", "subprocess"])
def start_method(request, monkeypatch):
    """Runs a test once as on this platform, and once as on one without `fork`."""
    if request.param == "subprocess":
        monkeypatch.delattr(os, "fork", raising=False)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI installs every tool, so a test skipped there would hide a gap."""
    report = yield
    if report.skipped and os.environ.get("CI") and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"skipped under CI: {report.longrepr[2]}"
    return report
