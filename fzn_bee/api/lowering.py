"""Turns expressions into the constraints that FlatZinc uses.

Arithmetic becomes a linear form over variables, and each other function defines an auxiliary
variable. Every definition is total, so lowering an expression rules out no solution. A
quotient or an element may have no value: the nearest condition around it is then false. That
is the relational semantics of Frisch and Stuckey (CP 2009), which MiniZinc follows too.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from fzn_bee.api.builder import Builder
from fzn_bee.api.evaluation import FUNCTIONS, bottom_up
from fzn_bee.api.expressions import Condition, Handle, IntExpr, Operand, Operation, Sum, parts
from fzn_bee.model.records import Domain, interval, union
from fzn_bee.model.text import MAX_INTEGER

Literal = int
"""A Boolean's index, or `~index` for its negation."""

_LARGEST = 1 << 126
"""The compiler takes a bound much beyond this for a missing one."""
_OPPOSITE = {"eq": "ne", "ne": "eq", "le": "gt", "gt": "le", "lt": "ge", "ge": "lt"}


class Linear(NamedTuple):
    """A weighted sum of variables, which stands for an expression wherever `needs` are true."""

    weights: dict[int, int]
    constant: int = 0
    needs: tuple[Literal, ...] = ()


class Lowering:
    """Lowers expressions into one builder."""

    def __init__(self, builder: Builder) -> None:
        self._builder = builder

    def post(self, constraints: Iterable[Operand]) -> None:
        """Require all of these. If one is at fault, none is required."""
        builder, posted = self._builder, list[tuple[Any, ...]]()
        stack, seen = [(each, True) for each in constraints][::-1], set[tuple[int, bool]]()
        while stack:
            node, holds = stack.pop()
            if (id(node), holds) in seen:
                continue
            seen.add((id(node), holds))
            if not isinstance(node, Condition):
                posted.append(_clause([self.literal(node) if holds else ~self.literal(node)]))
            elif node.name == "not":
                stack.append((node.operands[0], not holds))
            elif node.name == ("and" if holds else "or"):
                stack += [(part, holds) for part in reversed(node.operands)]
            elif node.name in ("and", "or"):
                literals = map(self.literal, _joined(node))
                posted.append(_clause([each if holds else ~each for each in literals]))
            elif node.name in _OPPOSITE and (holds or not self._difference(node).needs):
                difference = self._difference(node)
                posted += [_clause([need]) for need in difference.needs]
                posted.append(
                    self._relation(node.name if holds else _OPPOSITE[node.name], difference)
                )
            else:
                posted.append(_clause([self.literal(node) if holds else ~self.literal(node)]))
        for constraint in posted:
            builder.add(*constraint)

    def require(self, literals: Iterable[Literal]) -> None:
        """Make these true."""
        for literal in literals:
            self._builder.add(*_clause([literal]))

    def literal(self, node: Operand) -> Literal:
        """The literal that is true exactly when a condition is."""
        if isinstance(node, Handle):
            index = self._builder.index_of(node)
            return ~index if node.negated else index
        if not isinstance(node, Operation):
            return self._truth(bool(node))
        literal: Literal = self._lowered(node)
        return literal

    def linear(self, node: Operand) -> Linear:
        """Any expression as a weighted sum."""
        if isinstance(node, Sum):
            return self._sum(node)
        if isinstance(node, Handle | Condition):
            return _counted(self.literal(node))
        if isinstance(node, Operation):
            form: Linear = self._lowered(node)
            return form
        if not isinstance(node, int):
            raise TypeError(f"expected an integer, not {node!r}")
        return Linear({}, int(node))

    def boolean(self, literal: Literal) -> int:
        """The variable that equals a literal."""
        return literal if literal >= 0 else self._builder.negation(~literal)

    def variable(self, form: Linear) -> int:
        """The variable that equals a sum."""
        weights, constant, _ = form
        if not weights:
            return self._builder.constant(*fitting([constant]))
        if len(weights) == 1 and not constant and 1 in weights.values():
            return next(iter(weights))
        factors, variables = (*fitting(weights.values()), -1), tuple(weights)
        (bound,) = fitting([-constant])
        return self._builder.function(
            ("sum", factors, variables, bound),
            _span(self._bounds(form)),
            lambda result: ("int_lin_eq", factors, (*variables, result), bound),
        )

    def _lowered(self, root: Operation) -> Any:
        table = self._builder.definitions
        if root.lowered[0] is not table:
            self._builder.check_owner(root)
            sums: set[int] = set()

            def is_done(node: Sum | Operation) -> bool:
                return id(node) in sums if isinstance(node, Sum) else node.lowered[0] is table

            for node in bottom_up(root, is_done, _joined):
                if isinstance(node, Sum):
                    sums.add(id(node))
                else:
                    lower = self._condition if isinstance(node, Condition) else self._function
                    node.lowered = table, lower(node)
        return root.lowered[1]

    def _sum(self, node: Sum) -> Linear:
        self._builder.check_owner(node)
        weights: dict[int, int] = {}
        others, moved = [], self._builder.moved
        for weight, term in node.terms[: node.count]:
            if isinstance(term, Handle) and not term.negated:
                index = moved.get(term.index, term.index)
                weights[index] = weights.get(index, 0) + weight
            else:
                others.append((weight, self.linear(term)))
        return _total((1, Linear(weights, node.constant)), *others)

    def _bounds(self, form: Linear) -> tuple[int, int]:
        low = high = form.constant
        for variable, weight in form.weights.items():
            ends = self._builder.bounds(variable)
            low, high = low + weight * ends[weight < 0], high + weight * ends[weight > 0]
        return low, high

    # Conditions

    def _condition(self, node: Operation) -> Literal:
        if node.name in _OPPOSITE:
            difference = self._difference(node)
            return self._all([*difference.needs, self._compared(node.name, difference)])
        if node.name == "element":
            position, needs = self._position(node)
            items = [self.literal(item) for item in node.operands[1:]]
            return self._all([*needs, self._chosen(position, items)])
        literals = [self.literal(part) for part in _joined(node)]
        if node.name == "not":
            return ~literals[0]
        if node.name == "xor":
            return self._builder.predicate("bool_xor", *map(self.boolean, literals))
        return self._all(literals) if node.name == "and" else self._any(literals)

    def _truth(self, value: bool) -> Literal:
        return self._builder.constant(int(value), boolean=True)

    def _any(self, literals: Sequence[Literal]) -> Literal:
        bounds = self._builder.bounds
        literals = [x for x in literals if (bounds(x)[1] if x >= 0 else not bounds(~x)[0])]
        if len(literals) < 2:
            return literals[0] if literals else self._truth(False)
        return self._builder.predicate("bool_clause_reif", *_clause(literals)[1:])

    def _all(self, literals: Sequence[Literal]) -> Literal:
        return ~self._any([~literal for literal in literals])

    def _difference(self, node: Operation) -> Linear:
        left, right = node.operands
        return _total((1, self.linear(left)), (-1, self.linear(right)))

    def _compared(self, relation: str, form: Linear) -> Literal:
        """The literal that compares a sum with 0."""
        low, high = self._bounds(form)
        outcomes = {FUNCTIONS[relation](value, 0) for value in (low, high, min(max(0, low), high))}
        if len(outcomes) == 1:
            return self._truth(outcomes.pop())
        if relation in ("ne", "gt", "ge"):
            return ~self._compared(_OPPOSITE[relation], form)
        name, *args = self._relation(relation, form)
        return self._builder.predicate(name + "_reif", *args)

    def _relation(self, relation: str, form: Linear) -> tuple[Any, ...]:
        """The name and arguments of the constraint that compares a sum with 0."""
        if relation in ("ge", "gt"):
            form = _total((-1, form))
        (bound,) = fitting([-form.constant - (relation in ("lt", "gt"))])
        kind = relation if relation in ("eq", "ne") else "le"
        factors, variables = fitting(form.weights.values()), tuple(form.weights)
        if not factors:
            return _clause([self._truth(FUNCTIONS[kind](0, bound))])
        if factors == (1,):
            return f"int_{kind}", variables[0], self._builder.constant(bound)
        if factors == (-1,):
            return f"int_{kind}", self._builder.constant(-bound), variables[0]
        if not bound and factors in ((1, -1), (-1, 1)):
            return f"int_{kind}", *variables[:: factors[0]]
        return f"int_lin_{kind}", factors, variables, bound

    # Integer functions

    def _function(self, node: Operation) -> Linear:
        if node.name == "element":
            return self._element(node)
        forms = [self.linear(part) for part in node.operands]
        if node.name == "mul":
            result = self._product(*forms)
        elif node.name == "abs":
            result = self._absolute(*forms)
        elif node.name in ("floordiv", "mod"):
            result = self._division(forms[0], forms[1], node.name == "mod")
        else:
            result = self._extreme(node.name, forms)
        return _needing(result, [need for form in forms for need in form.needs])

    def _defined(self, name: str, args: tuple[Any, ...], domain: Domain) -> Linear:
        """The result of a constraint that takes it as its last argument."""
        key = name, *args
        return _counted(self._builder.function(key, domain, lambda result: (*key, result)))

    def _product(self, left: Linear, right: Linear) -> Linear:
        for factor, other in ((left, right), (right, left)):
            if not factor.weights:
                return _total((factor.constant, other))
        corners = [a * b for a in self._bounds(left) for b in self._bounds(right)]
        x, y = self.variable(left), self.variable(right)
        return self._defined("int_times", (x, y), _span(corners))

    def _absolute(self, form: Linear) -> Linear:
        low, high = self._bounds(form)
        if low >= 0 or high <= 0:
            return _total((1 if low >= 0 else -1, form))
        return self._defined("int_abs", (self.variable(form),), _span((0, -low, high)))

    def _extreme(self, name: str, forms: Sequence[Linear]) -> Linear:
        ends = [FUNCTIONS[name](*side) for side in zip(*map(self._bounds, forms), strict=True)]
        xs = tuple(map(self.variable, forms))
        return _counted(
            self._builder.function(
                (name, xs), _span(ends), lambda result: (f"array_int_{name}", result, xs)
            )
        )

    def _division(self, dividend: Linear, divisor: Linear, remainder: bool) -> Linear:
        """Python rounds a quotient down, where FlatZinc rounds it towards zero."""
        low, high = self._bounds(divisor)
        if high < 0:
            mirrored = self._division(_total((-1, dividend)), _total((-1, divisor)), remainder)
            return _total((-1 if remainder else 1, mirrored))
        needs = []
        if low <= 0:  # Divide by 1 in place of 0.
            needs = [self._compared("ne", divisor)]
            divisor = _total((1, divisor), (1, _counted(~needs[0])))
        least = self._bounds(dividend)[0]
        if least < 0 < low == high:  # A multiple of the divisor lifts it to where the two agree.
            turns = -(least // low)
            result = self._truncated(_plus(dividend, turns * low), divisor, remainder)
            return result if remainder else _plus(result, -turns)
        result = self._truncated(dividend, divisor, remainder)
        if least < 0 or low < 0:
            rest = self._truncated(dividend, divisor, True)
            opposed = [
                self._all([self._compared(sign, rest), self._compared(_OPPOSITE[sign], divisor)])
                for sign in ("lt", "gt")
            ]
            rounded = _counted(self._any(opposed))
            step = (1, self._product(rounded, divisor)) if remainder else (-1, rounded)
            result = _total((1, result), step)
        return _needing(result, needs)

    def _truncated(self, dividend: Linear, divisor: Linear, remainder: bool) -> Linear:
        (low, high), (least, most) = self._bounds(dividend), self._bounds(divisor)
        if remainder:
            largest = max(most, -least, 1) - 1
            ends = [max(min(low, 0), -largest), min(max(high, 0), largest)]
        elif least > 0 and low >= 0:
            ends = [low // most, high // least]
        else:
            ends = [0, low, high, *((-low, -high) if least < 0 else ())]
        args = self.variable(dividend), self.variable(divisor)
        return self._defined("int_mod" if remainder else "int_div", args, _span(ends))

    def _position(self, node: Operation) -> tuple[int, list[Literal]]:
        """An element's index, counted from 1 and held within the items, and what it needs."""
        index, count = self.linear(node.operands[0]), len(node.operands) - 1
        (low, high), needs, position = self._bounds(index), list(index.needs), _plus(index, 1)
        if low < 0:
            needs.append(self._compared("ge", index))
            position = self._extreme("maximum", [position, Linear({}, 1)])
        if high >= count:
            needs.append(self._compared("lt", _plus(index, -count)))
            position = self._extreme("minimum", [position, Linear({}, count)])
        return self.variable(position), needs

    def _chosen(self, position: int, literals: Sequence[Literal]) -> Literal:
        items = tuple(map(self.boolean, literals))
        return self._builder.predicate("array_var_bool_element", position, items)

    def _element(self, node: Operation) -> Linear:
        index, *choices = node.operands
        form = self.linear(index)
        low, high = self._bounds(form)
        if 0 <= low == high < len(choices):
            return _needing(self.linear(choices[low]), form.needs)
        position, needs = self._position(node)
        forms = [self.linear(choice) for choice in choices]
        if any(form.needs for form in forms):
            needs.append(self._chosen(position, [self._all(form.needs) for form in forms]))
        if any(form.weights for form in forms):
            name, items = "array_var_int_element", tuple(map(self.variable, forms))
        else:
            name, items = "array_int_element", fitting(form.constant for form in forms)
        result = self._defined(name, (position, items), union(map(self._bounds, forms)))
        return _needing(result, needs)


def fitting(numbers: Iterable[int]) -> tuple[int, ...]:
    """These numbers, if a constraint can hold them."""
    found = tuple(numbers)
    if max(map(abs, found), default=0) > MAX_INTEGER:
        raise ValueError("a number does not fit in 64 bits")
    return found


def _span(values: Sequence[int]) -> Domain:
    if max(map(abs, values)) > _LARGEST:
        raise ValueError("an expression may not fit 128 bits: give its variables tighter bounds")
    return interval(min(values), max(values))


def _joined(node: IntExpr) -> Sequence[Operand]:
    """An expression's parts, where those of `a | b | c` are all three."""
    if not isinstance(node, Condition) or node.name not in ("and", "or"):
        return parts(node)
    if Condition not in map(type, node.operands):
        return node.operands
    found, seen, stack = [], set(), list(node.operands)
    while stack:
        part = stack.pop()
        if not isinstance(part, Condition) or part.name != node.name:
            found.append(part)
        elif id(part) not in seen:
            seen.add(id(part))
            stack += part.operands
    return found[::-1]


def _clause(literals: Sequence[Literal]) -> tuple[Any, ...]:
    positive = tuple([literal for literal in literals if literal >= 0])
    return "bool_clause", positive, tuple([~literal for literal in literals if literal < 0])


def _counted(literal: Literal) -> Linear:
    """A variable or a literal as a sum."""
    return Linear({literal: 1}) if literal >= 0 else Linear({~literal: -1}, 1)


def _plus(form: Linear, constant: int) -> Linear:
    return form._replace(constant=form.constant + constant)


def _needing(form: Linear, needs: Iterable[Literal]) -> Linear:
    return form._replace(needs=tuple(dict.fromkeys((*form.needs, *needs))))


def _total(*terms: tuple[int, Linear]) -> Linear:
    weights: dict[int, int] = {}
    constant, needs = 0, list[Literal]()
    for factor, form in terms:
        constant += factor * form.constant
        needs += form.needs
        if factor == 1 and not weights:
            weights.update(form.weights)
            continue
        for variable, weight in form.weights.items():
            weights[variable] = weights.get(variable, 0) + factor * weight
    if 0 in weights.values():
        weights = {variable: weight for variable, weight in weights.items() if weight}
    return Linear(weights, constant, tuple(dict.fromkeys(needs)))
