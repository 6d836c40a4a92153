"""What to tell the user when unbounded integers had to be given a range."""

from fzn_bee.compiler.formula import Formula
from fzn_bee.compiler.unbounded import Assumed, inner_half
from fzn_bee.model.records import Model, Restrictions
from fzn_bee.sat.engines import Engine
from fzn_bee.search.events import Caution, Event, Statistics
from fzn_bee.search.plain import next_solution
from fzn_bee.search.state.incumbent import Incumbent

NAMES_SHOWN = 5


def announce(assumed: Assumed, incumbent: Incumbent) -> None:
    """Warn once."""
    for event in assumption(incumbent.model, assumed):
        incumbent.link.emit(event)


def assumption(model: Model, assumed: Restrictions) -> list[Event]:
    """The warning that ranges were assumed, naming the variables."""
    names = [model.variables[variable].name for variable in assumed]
    listed = ", ".join(names[:NAMES_SHOWN])
    if len(names) > NAMES_SHOWN:
        listed += f" and {len(names) - NAMES_SHOWN} more"
    low = min(low for low, _ in assumed.values())
    high = max(high for _, high in assumed.values())
    message = (
        f"no bounds follow for {listed}, so {low}..{high} is assumed (see --int-limit); "
        "any final status holds within that range"
    )
    return [Caution(message), Statistics({"assumedBounds": message})]


def trust_optimum(formula: Formula, engine: Engine, incumbent: Incumbent) -> bool:
    """Whether some optimal solution keeps to the inner half of the ranges. Warns if none does."""
    assert formula.objective is not None and incumbent.best is not None
    inner = {v: inner_half(*ends) for v, ends in formula.assumed.items()}
    outside = [v for v, (low, high) in inner.items() if not low <= incumbent.best[v] <= high]
    if not outside:
        return True
    assumptions = list(formula.objective.at_most(incumbent.upper))
    for variable, (low, high) in inner.items():
        assumptions += [-formula.at_most(variable, low - 1), formula.at_most(variable, high)]
    values = next_solution(formula, engine, incumbent, assumptions)
    if values is not None and all(low <= values[v] <= high for v, (low, high) in inner.items()):
        return True
    for event in suspicion(incumbent.model, outside[0]):
        incumbent.link.emit(event)
    return False


def suspicion(model: Model, variable: int) -> list[Event]:
    """The warning that every optimal solution lies far out in the assumed ranges."""
    name = model.variables[variable].name
    message = f"the model may be unbounded: {name} reaches the outer half of its assumed range"
    return [Caution(message), Statistics({"possiblyUnbounded": message})]
