"""Every solution of a tiny model, by trying values in the order of the variables."""

from collections.abc import Iterable, Iterator

from fzn_bee.check.evaluators import EVALUATORS
from fzn_bee.model.records import INFINITY, Constraint, Domain, Model
from fzn_bee.model.signatures import scope
from tests.fuzzing.functions import FUNCTIONS, dot, result_of, result_position

MOST_STEPS = 30_000


class UndecidedError(Exception):
    """The oracle cannot judge this case, which says nothing against the solver."""


def all_solutions(model: Model) -> list[tuple[int, ...]]:
    """Raises UndecidedError if there are too many values to try."""
    values = [variable.domain[0][0] if variable.domain else 0 for variable in model.variables]
    free = [
        index
        for index, variable in enumerate(model.variables)
        if variable.domain != ((values[index], values[index]),)
    ]
    due: dict[int, list[Constraint]] = {variable: [] for variable in (-1, *free)}
    for constraint in model.constraints:
        due[max((x for x in scope(constraint) if x in due), default=-1)].append(constraint)
    steps = 0

    def consistent(variable: int) -> bool:
        return all(EVALUATORS[name](values, *args) for name, args, *_ in due[variable])

    def extend(depth: int) -> Iterator[tuple[int, ...]]:
        nonlocal steps
        if depth == len(free):
            yield tuple(values)
            return
        variable = free[depth]
        for value in _candidates(variable, model.variables[variable].domain, due[variable], values):
            steps += 1
            if steps > MOST_STEPS:
                raise UndecidedError
            values[variable] = value
            if consistent(variable):
                yield from extend(depth + 1)

    return list(extend(0)) if consistent(-1) else []


def _candidates(
    variable: int, domain: Domain, constraints: Iterable[Constraint], values: list[int]
) -> Iterator[int]:
    """The domain, cut down by definitions and plain bounds so that it may be wide."""
    low, high = -INFINITY, INFINITY
    for constraint in constraints:
        name, args = constraint.name, constraint.args
        if list(scope(constraint)).count(variable) != 1:
            continue
        if name in FUNCTIONS and args[result_position(name)] == variable:
            result = result_of(constraint, values.__getitem__)
            if result is None:
                return
            low = high = result
        elif name == "int_lin_eq" and (weight := args[0][args[1].index(variable)]):
            rest = dot(args[0], [0 if x == variable else values[x] for x in args[1]])
            low = high = (args[2] - rest) // weight
        elif name == "int_le" and args[0] == variable:
            high = min(high, values[args[1]])
        elif name == "int_le":
            low = max(low, values[args[0]])
    for start, end in domain:
        yield from range(max(start, low), min(end, high) + 1)
