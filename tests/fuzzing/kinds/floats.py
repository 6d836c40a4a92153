"""Random float expressions as FlatZinc, against exact fractions on every assignment."""

import math
import operator
from fractions import Fraction
from itertools import product
from random import Random
from typing import NamedTuple
from unittest.mock import patch

from fzn_bee.flatzinc.reader import parse_text
from fzn_bee.floats.functions import TooManyValuesError
from fzn_bee.model.options import Options
from fzn_bee.search.events import Solution, Status
from tests.fuzzing.brute_force import UndecidedError
from tests.fuzzing.kinds import Kind
from tests.fuzzing.kinds.goals import in_process

CONSTANTS = [
    *map(Fraction, ["0", "1", "2", "-1", "0.1", "0.3", "-0.5", "1.25", "3.45", "1/3", "-2/7"]),
    math.sqrt(2),
]
FUNCTIONS = {
    "times": (2, operator.mul),
    "plus": (2, operator.add),
    "div": (2, operator.truediv),
    "min": (2, min),
    "max": (2, max),
    "abs": (1, abs),
    "sqrt": (1, math.sqrt),
    "ln": (1, math.log),
    "atan": (1, math.atan),
    "cos": (1, math.cos),
}
RELATIONS = {"le": operator.le, "lt": operator.lt, "eq": operator.eq, "ne": operator.ne}


class FloatCase(NamedTuple):
    text: str
    solutions: dict
    """The last float's value, by the values of the output variables. None if a tie is unclear."""
    method: str
    listed: int
    """How many combinations of values are listed, before integers compute a function."""


def written(number):
    """As MiniZinc writes it, in 16 digits."""
    return f"{float(number):.15e}"


class _Draft:
    """Lines of FlatZinc, and a row of values for each assignment that satisfies them."""

    def __init__(self, rng):
        self.rng, self.unclear = rng, False
        lows = {"x": rng.randint(-3, 1), "y": rng.randint(-1, 2), "i": rng.randint(0, 1)}
        spans = {name: range(low, low + rng.randint(2, 4)) for name, low in lows.items()}
        self.rows = [dict(zip(spans, each, strict=True)) for each in product(*spans.values())]
        self.declarations = [f"var {s[0]}..{s[-1]}: {x} :: output_var;" for x, s in spans.items()]
        self.constraints, self.floats, self.shown = [], [], list(spans)
        for name in spans:
            self.define(lambda row, name=name: Fraction(row[name]), f"int2float({name},@)")

    def declare(self, kind, meaning, *constraints):
        name, kept = f"v{len(self.declarations)}", []
        self.declarations.append(f"var {kind}: {name}{' :: output_var' * (kind != 'float')};")
        self.constraints += [each.replace("@", name) for each in constraints]
        for row in self.rows:
            try:
                value = meaning(row)
            except (ArithmeticError, ValueError, KeyError):
                continue
            self.unclear |= 0 < abs(value) < 1e-4 or abs(value) > 1e4
            kept.append({**row, name: value})
        self.rows = kept
        self.shown += [name] * (kind != "float")
        return name

    def define(self, meaning, *constraints):
        self.floats.append(self.declare("float", meaning, *constraints))

    def operand(self):
        if self.rng.random() < 0.2:
            constant = self.rng.choice(CONSTANTS)
            return written(constant), lambda _: constant
        name = self.rng.choice(self.floats + self.floats[-2:] * 2)
        return name, operator.itemgetter(name)

    def linear(self):
        terms = [
            (self.rng.choice(CONSTANTS), *self.operand()) for _ in range(self.rng.randint(1, 3))
        ]
        weights, names = ",".join(written(t[0]) for t in terms), ",".join(t[1] for t in terms)
        return weights, names, lambda row: sum(weight * get(row) for weight, _, get in terms)

    def comparison(self):
        """A constraint without its closing bracket or its form, and whether it holds."""
        relation, (weights, names, value) = self.rng.choice([*RELATIONS]), self.linear()
        bound = self.rng.choice([*CONSTANTS, *map(value, self.rows)])

        def holds(row):
            difference = value(row) - bound
            self.unclear |= 1e-13 < abs(difference) < 1e-4
            return RELATIONS[relation](difference * (abs(difference) > 1e-13), 0)

        return f"float_lin_{relation}", f"([{weights}],[{names}],{written(bound)}", holds

    def test(self):
        name, arguments, holds = self.comparison()
        return self.declare("bool", holds, f"{name}_reif{arguments},@)")

    def step(self):
        (a, first), (b, second) = self.operand(), self.operand()
        match self.rng.choice(
            ["function"] * 5 + ["sum", "sum", "element", "if", "power", "round", "test", "must"]
        ):
            case "function":
                name = self.rng.choice([*FUNCTIONS])
                count, function = FUNCTIONS[name]
                self.define(
                    lambda row: function(*(first(row), second(row))[:count]),
                    f"float_{name}({','.join((a, b)[:count])},@)",
                )
            case "sum":
                weights, names, value = self.linear()
                self.define(value, f"float_lin_eq([{weights},-1.0],[{names},@],0.0)")
            case "element":
                self.define(
                    lambda row: {1: first, 2: second}[row["i"]](row),
                    f"array_var_float_element(i,[{a},{b}],@)",
                )
            case "if":
                test, own = self.test(), f"c{len(self.declarations)}"
                self.declarations += [f"var bool: {own}a;", f"var bool: {own}b;"]
                self.define(
                    lambda row: first(row) if row[test] else second(row),
                    *(f"float_eq_reif(@,{a},{own}a)", f"bool_clause([{own}a],[{test}])"),
                    *(f"float_eq_reif({b},@,{own}b)", f"bool_clause([{own}b,{test}],[])"),
                )
            case "power":
                power = self.rng.choice((2, 3, -1))
                self.define(lambda row: first(row) ** power, f"float_pow({a},{power}.0,@)")
            case "round":
                name = self.rng.choice(("ceil", "floor", "round"))
                self.declare(
                    "-10001..10001",
                    lambda row: self.rounded(name, first(row)),
                    f"float_{name}({a},@)",
                )
            case "test":
                self.test()
            case "must":
                name, arguments, holds = self.comparison()
                self.constraints.append(f"{name}{arguments})")
                self.rows = list(filter(holds, self.rows))

    def rounded(self, name, value):
        self.unclear |= 0 < abs(2 * value - round(2 * value)) < 1e-4
        if name == "round":
            return math.floor(abs(value) + Fraction(1, 2)) * (1 if value > 0 else -1)
        return getattr(math, name)(value)


def float_case(seed):
    rng = Random(seed)
    draft = _Draft(rng)
    for _ in range(rng.randint(1, 6)):
        draft.step()
    rng.shuffle(draft.constraints)
    method, last = rng.choice(("satisfy", "satisfy", "minimize", "maximize")), draft.floats[-1]
    lines = [*draft.declarations, *(f"constraint {each};" for each in draft.constraints)]
    lines.append(f"solve {method} {last * (method != 'satisfy')};".replace(" ;", ";"))
    text = "\n".join(lines).replace(f"float: {last};", f"float: {last} :: output_var;")
    solutions = {tuple(row[name] for name in draft.shown): row[last] for row in draft.rows}
    return FloatCase(text, None if draft.unclear else solutions, method, rng.choice((4096, 1)))


def judge(case):
    if case.solutions is None:
        raise UndecidedError
    with (
        patch("fzn_bee.floats.functions.JOINT_VALUES", case.listed),
        patch("fzn_bee.floats.comparisons.JOINT_VALUES", case.listed),
    ):
        try:
            model, outputs, floats = parse_text(case.text, listing=False)
        except TooManyValuesError:
            raise UndecidedError from None
    *events, (status,) = in_process(model, Options(solutions=None))
    (printed,) = (output.variables[0] for output in outputs if output.floats)
    found = {}
    for values in (event.values for event in events if isinstance(event, Solution)):
        key = tuple(values[variable] for variable in model.outputs)
        assert key in case.solutions, f"not a solution: {key}"
        found[key] = last = floats.values(values)[printed]
        assert abs(last - case.solutions[key]) < 1e-8, f"wrong float: {last} at {key}"
    assert status is (Status.COMPLETE if case.solutions else Status.UNSATISFIABLE), (
        f"no proof: {status}"
    )
    if case.method == "satisfy":
        assert found.keys() == case.solutions.keys(), (
            f"lost solutions: {case.solutions.keys() - found}"
        )
    elif found:
        best = (min if case.method == "minimize" else max)(case.solutions.values())
        assert abs(last - best) <= 1e-6 * max(1, abs(best)), f"false optimum: {last} for {best}"


KIND = Kind(float_case, judge, share=0.5, show=lambda case: f"{case.text}\n% listed {case.listed}")
