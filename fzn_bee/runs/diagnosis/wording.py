"""What is said of a conflict."""

from fzn_bee.model.naming import Names, own_names
from fzn_bee.model.origins import describe, identify
from fzn_bee.model.records import Model
from fzn_bee.search.events import Conflict, Statistics


def conflict_statistics(model: Model, conflict: Conflict, names: Names) -> Statistics:
    """A conflict in words: one line for each assumption and statement."""
    names = own_names(model, names)
    assumed = identify(model, conflict.assumptions or (), names)
    lines = [f"the assumption {name}" for name in assumed]
    lines += [describe(model, statement, names) for statement in conflict.statements or ()]
    return Statistics({"core": "\n".join(lines), "coreMinimal": int(conflict.minimal)})
