"""Finds how each float follows from the integers, whatever the order of the constraints.

A float is defined by a function of defined floats, by an equation in which it is the only
unknown, by equations of which one is proved always to apply, by a finite domain, or by a system of
linear equations. What defines nothing remains as a comparison.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from math import inf, nextafter
from typing import TYPE_CHECKING

from fzn_bee.floats.graph import NOWHERE, Comparison, Graph, Terms
from fzn_bee.floats.integers import Integers
from fzn_bee.floats.numbers import FUNCTIONS, Number, divided, intended, is_exact, magnitude
from fzn_bee.floats.records import ContinuousError, FloatModel, Ranges
from fzn_bee.floats.statements import Call, Statements, gaps
from fzn_bee.floats.systems import determined
from fzn_bee.model.records import Constraint, interval

if TYPE_CHECKING:
    from fzn_bee.floats.coverage import Coverage

# The ways to define a float, from the one that gives the plainest model.
_DECLARED, _EQUATION, _ALL_CASES, _CHOICE, _SOME_CASES, _INVERSE = range(6)


class Definitions:
    """A node for each float, and the comparisons on nodes that must hold."""

    def __init__(self, model: FloatModel, integers: Integers) -> None:
        self.graph = Graph()
        self.nodes: dict[int, int] = {}
        """By float."""
        self.comparisons: list[Comparison] = []
        self.partial: list[int] = []
        """Nodes that may have no value although the comparisons hold."""
        self._model, self._integers = model, integers
        self._given = given = Statements(model, integers)
        self._steps: list[deque[Callable[[], None]]] = [deque() for _ in range(_INVERSE + 1)]
        self._watchers: dict[int, list[Callable[[], None]]] = defaultdict(list)
        self._cases: dict[int, list[Comparison]] = defaultdict(list)
        self._tried: dict[int, int] = {}
        self._open_cases: dict[int, int] = defaultdict(int)
        self._used: set[int] = set()
        """The identities of the equations and calls that define a float."""
        for x, value in given.constants.items():
            self.nodes[x] = self.graph.linear((), value)
        for x, variable in given.integers.items():
            self.nodes[x] = self.graph.integer(variable, integers.domain(variable))
        self._plan()
        while any(self._steps) or self._eliminate():
            next(queue for queue in self._steps if queue).popleft()()
        self._refuse_unknowns()
        self._collect()

    def _plan(self) -> None:
        for call in self._given.calls:
            self._when(call.arguments, 0, partial(self._queue, _DECLARED, self._call, call))
            if call.name in ("times", "div"):
                self._when(
                    (*call.arguments, call.result),
                    1,
                    partial(self._queue, _INVERSE, self._invert, call),
                )
        for comparison in self._given.comparisons:
            terms, _, relation, control, half, _ = comparison
            if relation == "eq" or (relation == "ne" and control is not None and not half):
                for _, x in terms if control is not None else ():
                    self._open_cases[x] += 1
                self._when([x for _, x in terms], 1, partial(self._ready, comparison))
        for x, ranges, _ in self._given.domains:
            if all(low == high for low, high in ranges):
                self._queue(_CHOICE, self._choose, x, ranges)

    def _when(self, floats: Iterable[int], most: int, action: Callable[[], None]) -> None:
        """Act as soon as at most so many of these floats are unknown."""
        unknown = {x for x in floats if x not in self.nodes}
        left = len(unknown)

        def one_fewer() -> None:
            nonlocal left
            left -= 1
            if left == most:
                action()

        if left <= most:
            action()
        for x in unknown:
            self._watchers[x].append(one_fewer)

    def _queue(self, rank: int, step: Callable[..., None], *args: object) -> None:
        self._steps[rank].append(partial(step, *args))

    def _define(self, x: int, node: int) -> None:
        self.nodes[x] = node
        for watcher in self._watchers.pop(x, ()):
            watcher()

    def _ready(self, equation: Comparison) -> None:
        for _, x in equation.terms:
            if x in self.nodes:
                continue
            if equation.control is None:
                rank = _DECLARED if equation.origin.defines == x else _EQUATION
                self._queue(rank, self._solve, x, equation)
            else:
                self._cases[x].append(equation)
                whole = len(self._cases[x]) == self._open_cases[x]
                self._queue(_ALL_CASES if whole else _SOME_CASES, self._by_cases, x)

    def _solved(self, x: int, equation: Comparison) -> int:
        """The node of the value that an equation gives its one unknown."""
        weight = -next(c for c, y in equation.terms if y == x)
        terms = tuple((divided(c, weight), self.nodes[y]) for c, y in equation.terms if y != x)
        return self.graph.linear(terms, divided(equation.constant, weight), equation.origin)

    def _solve(self, x: int, equation: Comparison) -> None:
        if x not in self.nodes:
            self._used.add(id(equation))
            self._define(x, self._solved(x, equation))

    def _eliminate(self) -> bool:
        """Plan to define the floats that several equations determine together; whether any."""
        equations = [
            each
            for each in self._given.comparisons
            if each.relation == "eq" and each.control is None
            if any(x not in self.nodes for _, x in each.terms)
        ]
        for x, equation in determined(equations, self.nodes):
            self._queue(_EQUATION, self._solve_implied, x, equation)
        return any(self._steps)

    def _solve_implied(self, x: int, equation: Comparison) -> None:
        if x not in self.nodes:
            self._define(x, self._solved(x, equation))

    def _call(self, call: Call) -> None:
        if id(call) in self._used:
            return
        node = self._applied(call.name, [self.nodes[x] for x in call.arguments], call.origin)
        if call.result in self.nodes:
            self._require(((1, node), (-1, self.nodes[call.result])), 0, "eq", call.origin)
        else:
            self._define(call.result, node)

    def _invert(self, call: Call) -> None:
        """Find a factor from the product, or a dividend or divisor from the quotient."""
        first, second, result = map(self.nodes.get, (*call.arguments, call.result))
        other = second if first is None else first
        if result is None or other is None or None not in (first, second):
            return
        unknown = call.arguments[first is not None]
        if call.name == "div" and first is None:
            self._define(unknown, self._applied("times", [result, other], call.origin))
            return
        operands = [result, other] if call.name == "times" else [other, result]
        low, high = self.graph.nodes[operands[1]].bounds
        if low > 0 or high < 0:
            if call.name == "times":
                self._used.add(id(call))
            self._define(unknown, self._applied("div", operands, call.origin))

    def _applied(self, name: str, arguments: Sequence[int], origin: Constraint) -> int:
        """The node of a function's value, whose arguments are held to where it has one."""
        node, first = self.graph.call(name, arguments, origin), arguments[0]
        if name == "div":
            self._require(((1, arguments[1]),), 0, "ne", origin)
        elif name == "pow":
            low, high = self.graph.nodes[arguments[1]].bounds
            if low != high:
                self.partial += [node] * (self.graph.nodes[first].bounds[0] <= 0)
            elif low % 1:
                self._require(((-1, first),), 0, "le" if low > 0 else "lt", origin)
            elif low < 0:
                self._require(((1, first),), 0, "ne", origin)
        elif function := FUNCTIONS.get(name):
            for sign, end in zip((-1, 1), function.domain, strict=True):
                if magnitude(end) != inf:
                    relation = "lt" if function.strict else "le"
                    self._require(((sign, first),), -sign * end, relation, origin)
        return node

    def _require(self, terms: Terms, constant: Number, relation: str, origin: Constraint) -> None:
        self.comparisons.append(Comparison(terms, constant, relation, origin=origin))

    def _element(self, entries: Sequence[int], origin: Constraint) -> tuple[int, int]:
        """A new index, and the node of the entry that it picks."""
        domain = interval(1, len(entries))
        index = self._integers.new(domain)
        entries = entries or [self.graph.linear((), 0)]
        return index, self.graph.call(
            "element", [self.graph.integer(index, domain), *entries], origin
        )

    def _choose(self, x: int, ranges: Ranges) -> None:
        if x not in self.nodes:
            entries = [self.graph.linear((), intended(value)) for value, _ in ranges]
            self._define(x, self._element(entries, NOWHERE)[1])

    @cached_property
    def _coverage(self) -> "Coverage":
        from fzn_bee.floats.coverage import Coverage

        integers = self._integers
        return Coverage(integers.variables[:], integers.constraints, self._given.comparisons)

    def _by_cases(self, x: int) -> None:
        """Define a float by the first equation that applies, if one always does."""
        if x in self.nodes or self._tried.get(x) == len(self._cases[x]):
            return
        self._tried[x] = len(self._cases[x])
        cases = {
            (case.control + 1) * (1 if case.relation == "eq" else -1): case
            for case in self._cases[x]
            if case.control is not None
        }
        if not (covering := self._coverage.covering(list(cases))):
            return
        cases = {literal: case for literal, case in cases.items() if literal in covering}
        integers = self._integers
        integers.origin = origin = next(iter(cases.values())).origin
        index, node = self._element([self._solved(x, case) for case in cases.values()], origin)
        conditions = []
        for place, literal in enumerate(cases, 1):
            condition = abs(literal) - 1
            if literal < 0:
                condition = integers.boolean()
                integers.post("bool_not", -literal - 1, condition, defines=condition)
            conditions.append(condition)
            integers.post("int_le_imp", index, integers.constant(place), condition)
        true = integers.constant(1, boolean=True)
        integers.post("array_var_bool_element", index, tuple(conditions), true)
        self._define(x, node)

    def _refuse_unknowns(self) -> None:
        model, given = self._model, self._given
        mentioned = {*model.outputs, *model.goals}
        mentioned.update(x for comparison in given.comparisons for _, x in comparison.terms)
        mentioned.update(x for call in given.calls for x in (*call.arguments, call.result))
        mentioned.update(x for x, _, origin in given.domains if origin is not NOWHERE)
        if unknown := mentioned - self.nodes.keys():
            derived = {call.result for call in given.calls}
            derived.update(constraint.defines for constraint in model.constraints)
            raise ContinuousError(sorted(unknown, key=lambda x: (x in derived, x)))

    def _collect(self) -> None:
        """Restate on nodes whatever defined no float."""
        for comparison in self._given.comparisons:
            if id(comparison) not in self._used:
                terms = tuple((weight, self.nodes[x]) for weight, x in comparison.terms)
                self.comparisons.append(comparison._replace(terms=terms))
        for x, ranges, origin in self._given.domains:
            if x in self.nodes:
                self._confine(self.nodes[x], ranges, origin)

    def _confine(self, node: int, ranges: Ranges, origin: Constraint) -> None:
        self._integers.origin = origin
        if not ranges:
            self._require((), 1, "le", origin)
            return
        for sign, end in ((-1, ranges[0][0]), (1, ranges[-1][1])):
            if magnitude(end) != inf:
                relation = "lt" if self._excludes_end(node, sign, end) else "le"
                self._require(((sign, node),), -sign * intended(end), relation, origin)
        for low, high in gaps(ranges):
            if low == high:
                self._require(((1, node),), -low, "ne", origin)
                continue
            sides = self._integers.boolean(), self._integers.boolean()
            self._integers.post("bool_clause", sides, ())
            for side, sign, edge in zip(sides, (1, -1), (low, high), strict=True):
                self.comparisons.append(
                    Comparison(((sign, node),), -sign * edge, "le", side, False, origin)
                )

    def _excludes_end(self, node: int, sign: int, end: float) -> bool:
        """Whether a domain's end is MiniZinc's way to write `!=` for the node's own extreme.

        It moves the end inwards to the next float. Its rounding can do the same to a bound that
        it computes, so this counts only for a node whose bounds involve no rounding.
        """
        extreme = self.graph.nodes[node].bounds[sign > 0]
        if not is_exact(extreme) or end == float(extreme):
            return False
        inwards = nextafter(extreme, -sign * inf)
        return end in (inwards, float(f"{inwards:.16g}")) and self._rounds_nothing(node)

    def _rounds_nothing(self, node: int) -> bool:
        """Whether a node picks among constants as written, or else has only binary fractions."""
        parts = [self.graph.nodes[each] for each in self.graph.below([node])]
        if any(part.operation in ("div", "pow", *FUNCTIONS) for part in parts):
            return False
        sums = [part for part in parts if part.operation == "linear"]
        numbers = {number for part in sums for number in (*part.data[0], part.data[1])}
        literals = {self._model.variables[x].ranges[0][0] for x in self._given.constants}
        if any(intended(each) in numbers and each != float(intended(each)) for each in literals):
            return False
        picks = not any(part.arguments for part in sums) and all(
            part.operation != "times" for part in parts
        )
        return picks or all(is_exact(number) and float(number) == number for number in numbers)
