"""`--core`: a conflict in words."""

from collections.abc import Iterator

from fzn_bee.model.naming import Names, own_names
from fzn_bee.model.origins import abridged, is_own, name_of, values_of
from fzn_bee.model.records import BOOLEAN, UNBOUNDED, Model
from fzn_bee.search.events import Conflict

_MOST_LINES = 100
_MOST_DOMAINS = 12


def conflict_lines(model: Model, conflict: Conflict, core: str, names: Names) -> Iterator[str]:
    """A heading, the `core` statistic's lines, the domains, and how to learn more."""
    members, names = core.splitlines(), own_names(model, names)
    if not members:
        yield "No constraint is to blame: a variable's domain is empty."
    elif conflict.minimal:
        yield "A minimal conflict: these cannot all hold, but without any one the rest can."
    else:
        yield "The smallest conflict found so far, which may not be minimal:"
    yield from (f"  {member}" for member in members[:_MOST_LINES])
    if len(members) > _MOST_LINES:
        yield f"  and {len(members) - _MOST_LINES} more, which -s lists"
    empty = [v for v, variable in enumerate(model.variables) if not variable.domain]
    domains = [
        f"{name_of(model, v, names)} in {values_of(model, v, model.variables[v].domain)}"
        for v in empty or sorted(conflict.variables, key=lambda v: (not is_own(model, v, names), v))
        if model.variables[v].name and not _is_free(model, v)
    ]
    if domains:
        yield f"Domains involved: {abridged(domains, most=_MOST_DOMAINS)}"
    if hint := paths_hint(model):
        yield "Flattening may have moved other constraints into domains."
        yield from hint


def _is_free(model: Model, variable: int) -> bool:
    domain, boolean = model.variables[variable][1:3]
    return domain == (BOOLEAN if boolean else UNBOUNDED)


def paths_hint(model: Model) -> list[str]:
    """What to add, if the model came without its source lines."""
    if any(constraint.path for constraint in model.constraints):
        return []
    from fzn_bee.cli.registration import library_directory

    return [
        "To see every constraint with its line, give minizinc -g --keep-paths, or this file:",
        f"  {library_directory() / 'diagnose.mpc'}",
    ]
