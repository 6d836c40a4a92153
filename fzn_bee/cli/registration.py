"""The solver configuration, by which MiniZinc finds the executable and the library."""

import json
import os
import shutil
import sys
import sysconfig
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fzn_bee import __version__
from fzn_bee.cli.flags import FLAGS, Flag
from fzn_bee.model.errors import BeeError
from fzn_bee.model.options import Options

if TYPE_CHECKING:
    import minizinc

SOLVER_ID = "fzn-bee.bee"
"""`--solver` matches the last component."""
_FILE_NAME = "bee.msc"


def library_directory() -> Path:
    """`mznlib`: inside the package when installed from a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "mznlib" if (package / "mznlib").is_dir() else package.parent / "mznlib"


def executable() -> str:
    """This installation's `fzn-bee` script, which needs no environment activated."""
    schemes = sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user")
    folders = [sysconfig.get_path("scripts", scheme) for scheme in schemes]
    found = shutil.which("fzn-bee", path=os.pathsep.join(folders)) or shutil.which("fzn-bee")
    if found is None:
        raise BeeError("the fzn-bee script is missing: install the project with pip")
    return os.path.abspath(found)


def configuration() -> dict[str, Any]:
    """The content of the `.msc` file, in the keys that MiniZinc 2.6 already knows."""
    return {
        "id": SOLVER_ID,
        "name": "BEE",
        "version": __version__,
        "description": "Boolean equi-propagation in front of a SAT solver",
        "executable": executable(),
        "mznlib": str(library_directory()),
        "tags": ["sat", "int"],
        "stdFlags": [flag.name for flag in FLAGS if flag.standard],
        "extraFlags": [_extra_flag(flag) for flag in FLAGS if not flag.standard],
        "supportsFzn": True,
        "needsSolns2Out": True,
    }


def _extra_flag(flag: Flag) -> list[str]:
    """Numbers are declared as strings, because the IDE clips integers to 32 bits."""
    default = Options._field_defaults.get(flag.key)
    if flag.choices:
        return [flag.name, flag.help, ":".join(("opt", *flag.choices)), str(default)]
    if flag.parse:
        return [flag.name, flag.help, "string", str(default or "")]
    return [flag.name, flag.help, "bool", "false"]


def minizinc_solver() -> "minizinc.Solver":
    """This solver, for the `minizinc` package. Needs no registration."""
    import minizinc

    return minizinc.Solver(**configuration())


def user_directory() -> Path:
    """Where MiniZinc and its IDE look for the user's solvers."""
    if sys.platform == "win32":
        return Path(os.environ["APPDATA"], "MiniZinc", "solvers")
    return Path.home() / ".minizinc" / "solvers"


def register(directory: Path) -> Path:
    """Write the configuration, and return its path."""
    path = directory / _FILE_NAME
    draft = path.with_suffix(".tmp")  # MiniZinc must never meet half a file.
    text = json.dumps(configuration(), indent=2, ensure_ascii=False) + "\n"
    try:
        directory.mkdir(parents=True, exist_ok=True)
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)
    except OSError as error:
        raise BeeError(f"cannot write {path}: {error.strerror}") from None
    return path


def unregister(directory: Path) -> Path | None:
    """Remove the configuration, and return its path if there was one."""
    path = directory / _FILE_NAME
    try:
        path.unlink()
    except FileNotFoundError:
        return None
    except OSError as error:
        raise BeeError(f"cannot remove {path}: {error.strerror}") from None
    return path
