"""The warning about solve annotations that a run does not use."""

from collections.abc import Iterator

from fzn_bee.model.options import Options
from fzn_bee.model.records import Model
from fzn_bee.search.events import Caution

_KNOWN = (
    *("restart_constant", "restart_geometric", "restart_linear", "restart_luby", "restart_none"),
    *("float_search", "set_search", "int_assign"),
    *("int_default_search", "bool_default_search", "set_default_search", "float_default_search"),
)
"""MiniZinc's and Gecode's own. Free search has no use for them, which is no news to the user."""


def unused_annotations(model: Model, options: Options) -> Iterator[Caution]:
    """One warning, if annotations are unknown, or if fixed search does not follow them."""
    if options.search == "fixed":
        names = [name for name in model.ignored if name != "restart_none"]
        names += ["warm_start"] * bool(model.warm_start)
        names += ["relax_and_reconstruct"] * bool(model.reconstructions)
        cause = "--search fixed does not follow the annotation"
    else:
        names = [name for name in model.ignored if name not in _KNOWN]
        cause = "ignoring the unknown solve annotation"
    if names:
        yield Caution(f"{cause}{'s' * (len(names) > 1)} {', '.join(names)}")
