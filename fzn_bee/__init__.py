"""A MiniZinc backend: Boolean equi-propagation in front of a SAT solver.

The exports are imported on first use, so that the commands start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fzn_bee.api.arrays import Array
    from fzn_bee.api.expressions import Bool, BoolExpr, Int, IntExpr
    from fzn_bee.api.model import Model
    from fzn_bee.api.results import Cnf, Result, Solution
    from fzn_bee.api.session import Session
    from fzn_bee.cli.registration import minizinc_solver
    from fzn_bee.model.errors import BeeError
    from fzn_bee.search.events import Status

__version__ = "0.1.0"
__all__ = [
    "Array",
    "BeeError",
    "Bool",
    "BoolExpr",
    "Cnf",
    "Int",
    "IntExpr",
    "Model",
    "Result",
    "Session",
    "Solution",
    "Status",
    "minizinc_solver",
]

_HOMES = {
    "Array": "api.arrays",
    "BeeError": "model.errors",
    "Bool": "api.expressions",
    "BoolExpr": "api.expressions",
    "Cnf": "api.results",
    "Int": "api.expressions",
    "IntExpr": "api.expressions",
    "Model": "api.model",
    "Result": "api.results",
    "Session": "api.session",
    "Solution": "api.results",
    "Status": "search.events",
    "minizinc_solver": "cli.registration",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
