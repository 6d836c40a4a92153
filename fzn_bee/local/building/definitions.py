"""Chooses the constraints that compute a variable from others, and an order without cycles."""

from collections.abc import Iterator

from fzn_bee.local.building.tables import Tables
from fzn_bee.model.records import Constraint, Model
from fzn_bee.model.signatures import RESULTS, scope


def _results(model: Model, constraint: Constraint, tables: Tables) -> tuple[int, ...]:
    """The variables that a constraint can compute."""
    name, args, hint = constraint.name, constraint.args, constraint.defines
    if name in RESULTS:
        return (args[RESULTS[name]],)
    if name.endswith("_imp"):
        # A flattener's own Boolean gains nothing by being false.
        return (args[-1],) if hint == args[-1] or model.variables[args[-1]].introduced else ()
    if name in ("int_eq", "bool_eq"):
        return (hint if hint in args else args[1],)
    if name == "int_lin_eq" and args[1].count(hint) == 1:
        return (hint,) if abs(args[0][args[1].index(hint)]) == 1 else ()
    if name == "bee_bin_packing_load":
        return tuple(args[0])
    if name == "bee_table" and (function := tables.function(constraint)):
        return (args[0][function.column],)
    return ()


def _reads(constraint: Constraint, variable: int) -> Iterator[int]:
    """What computing the variable needs: the variable itself too, if it occurs twice."""
    if constraint.name == "bee_bin_packing_load":
        return iter(list(constraint.args[1]))
    others = list(scope(constraint))
    others.remove(variable)
    return iter(others)


def definitions(model: Model, tables: Tables) -> dict[int, int]:
    """The index of each defined variable's constraint. A variable comes after those it needs."""
    variables, constraints = model.variables, model.constraints
    chosen: dict[int, int] = {}
    for hinted in (True, False):
        for index, constraint in enumerate(constraints):
            if (constraint.defines >= 0 and not constraint.name.endswith("_imp")) == hinted:
                for variable in _results(model, constraint, tables):
                    domain = variables[variable].domain
                    if domain[0][0] != domain[-1][1]:
                        chosen.setdefault(variable, index)
    ordered: dict[int, int] = {}
    for root in list(chosen):
        if root in ordered or root not in chosen:
            continue
        path = {root: _reads(constraints[chosen[root]], root)}
        while path:
            variable = next(reversed(path))
            needed = next((v for v in path[variable] if v in chosen and v not in ordered), None)
            if needed is None:
                ordered[variable] = chosen[variable]
                del path[variable]
            elif needed not in path:
                path[needed] = _reads(constraints[chosen[needed]], needed)
            else:
                # A cycle. One of its variables becomes a decision, best an entry of an array.
                cut = entry = needed
                for reader in reversed(path):
                    constraint = constraints[chosen[reader]]
                    if constraint.name.endswith("_element") and entry != constraint.args[0]:
                        cut = entry
                        break
                    if reader == needed:
                        break
                    entry = reader
                del chosen[cut]
                while path.popitem()[0] != cut:
                    pass
    return ordered
