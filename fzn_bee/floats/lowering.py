"""Adds a model's floats to its integers. Floats that are only printed add nothing."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from fzn_bee.floats.check import violation
from fzn_bee.floats.comparisons import is_implied, post_comparison, simplified
from fzn_bee.floats.definitions import Definitions
from fzn_bee.floats.forms import Form, Forms, decimal_unit, in_units
from fzn_bee.floats.functions import Functions
from fzn_bee.floats.graph import NOWHERE, Graph
from fzn_bee.floats.integers import Integers
from fzn_bee.floats.numbers import NOISE, is_exact, magnitude
from fzn_bee.floats.records import TOLERANCE, FloatModel
from fzn_bee.model.errors import BeeError
from fzn_bee.model.records import Model

_COPIED_TERMS = 32
"""A longer sum that several others use gets a variable, lest running totals grow quadratically."""

_PRECISIONS = 1e-8, 1e-11, 1e-14, 1e-18
"""Of rounded intermediate results. Each is tried until no error grows past the tolerance."""


class _ImpreciseError(Exception):
    """Rounding errors have been multiplied too much."""


class Floats(NamedTuple):
    """How to get the floats of a solution."""

    model: FloatModel
    graph: Graph
    nodes: dict[int, int]

    def values(self, integers: Sequence[int]) -> dict[int, float]:
        """The floats' values, checked against the constraints as they were read."""
        exact = self.graph.values(integers)
        try:
            values = {x: float(exact[node]) + 0.0 for x, node in self.nodes.items()}
            fault = violation(self.model, integers, values)
        except OverflowError:
            raise BeeError("a float overflows in the solution found") from None
        if fault:
            raise BeeError(f"rounding made a solution miss {fault} by more than {TOLERANCE:g}")
        return values


class Lowered(NamedTuple):
    """A model that has only integers."""

    model: Model
    goals: list[tuple[int, int]]
    """For each float goal, a variable and the number by which to divide its value."""
    floats: Floats


def lowered(model: Model, floats: FloatModel, listing: bool) -> Lowered:
    """The model with the floats' constraints. Raises `BeeError` if they cannot be expressed.

    With `listing`, the outputs also tell apart solutions that differ only in a printed float.
    """
    for precision in _PRECISIONS:
        with suppress(_ImpreciseError):
            return _attempt(model, floats, listing, precision)
    raise BeeError(
        f"rounding the floats would lose more than {TOLERANCE:g}: bound the variables more "
        "tightly, or use a MIP solver such as `--solver highs`"
    )


def _attempt(model: Model, floats: FloatModel, listing: bool, precision: float) -> Lowered:
    integers = Integers(model)
    definitions = Definitions(floats, integers)
    lowering = _Lowering(definitions, integers, precision)
    lowering.constrain()
    goals = [lowering.goal(definitions.nodes[x]) for x in floats.goals]
    outputs = dict.fromkeys(model.outputs)
    for x in floats.outputs if listing else ():
        outputs |= dict.fromkeys(lowering.identity(definitions.nodes[x], outputs))
    model = model._replace(
        variables=tuple(integers.variables),
        constraints=tuple(integers.constraints),
        outputs=tuple(outputs),
    )
    return Lowered(model, goals, Floats(floats, definitions.graph, definitions.nodes))


class _Lowering:
    """Makes the form of a node when something first needs it."""

    def __init__(self, definitions: Definitions, integers: Integers, precision: float) -> None:
        self._definitions, self._graph, self._integers = definitions, definitions.graph, integers
        self._algebra, self._functions = Forms(integers), Functions(integers, precision)
        self._forms: dict[int, Form] = {}
        comparisons = (simplified(self._graph, each) for each in definitions.comparisons)
        self._comparisons = [each for each in comparisons if not is_implied(self._graph, each)]
        self._uses = Counter(node for each in self._graph.nodes for node in each.arguments)
        self._uses.update(node for each in self._comparisons for _, node in each.terms)

    def constrain(self) -> None:
        """Post the comparisons; early nodes first, since that may narrow the later ones' tables."""
        self._comparisons.sort(key=lambda each: max((node for _, node in each.terms), default=0))
        for comparison in self._comparisons:
            parts = [(weight, self._form(node)) for weight, node in comparison.terms]
            self._integers.origin = comparison.origin
            form = self._algebra.combined(parts, comparison.constant)
            if form.error > TOLERANCE / 4 * max(1, magnitude(comparison.constant)):
                raise _ImpreciseError
            post_comparison(self._integers, form, comparison)
        for node in self._definitions.partial:
            self._form(node)

    def goal(self, node: int) -> tuple[int, int]:
        """A variable that is a multiple of the node's value, and the factor."""
        form = self._form(node)
        self._integers.origin = self._graph.nodes[node].origin
        low, high = self._graph.nodes[node].bounds
        if form.error > TOLERANCE / 4 * max(1, low, -high):
            raise _ImpreciseError
        if form.constant and not is_exact(form.constant):
            unit = decimal_unit(TOLERANCE * magnitude(form.constant))
            form = form._replace(constant=in_units(form.constant, unit)[0] * unit)
        x, unit = self._algebra.variable(form, TOLERANCE)
        return self._integers.total(((unit.numerator, x),)), unit.denominator

    def identity(self, node: int, shown: dict[int, None]) -> list[int]:
        """Variables that differ where the node's value does, unless those shown already do."""
        nodes = (self._graph.nodes[each] for each in self._graph.below([node]))
        sources = [each.data for each in nodes if each.operation == "integer"]
        if not all(x in shown or self._integers.size(x) == 1 for x in sources):
            with suppress(BeeError):
                form = self._form(node)._replace(constant=0)
                self._integers.origin = NOWHERE
                return [self._algebra.variable(form, NOISE * 1e3)[0]]
        return sources

    def _form(self, wanted: int) -> Form:
        for index in self._graph.below([wanted], self._forms):
            operation, arguments, _, data, self._integers.origin = self._graph.nodes[index]
            inputs = [self._forms[node] for node in arguments]
            if operation == "integer":
                form = Form({data: 1})
            elif operation == "linear":
                form = self._algebra.combined(zip(data[0], inputs, strict=True), data[1])
                if len(form.terms) > _COPIED_TERMS and self._uses[index] > 1:
                    form = self._functions.collapsed(form)
            else:
                form = self._functions.of(operation, inputs)
            self._forms[index] = form
        return self._forms[wanted]
