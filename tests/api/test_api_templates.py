"""Every template, with every op and rel, against brute force on its plain meaning."""

import operator
from functools import partial, reduce
from itertools import product
from math import prod
from random import Random

import pytest

from fzn_bee import Model
from fzn_bee.api.bee.templates import TEMPLATES

RELATIONS = {
    "eq": operator.eq,
    "neq": operator.ne,
    "leq": operator.le,
    "lt": operator.lt,
    "geq": operator.ge,
    "gt": operator.gt,
}
GATES = {
    "or": (operator.or_, 0),
    "and": (operator.and_, 1),
    "xor": (operator.xor, 0),
    "iff": (operator.eq, 1),
}


def div(x, y):
    return int(x / y) if y else None


def mod(x, y):
    return x - y * div(x, y) if y else None


def dot(weights, xs):
    return sum(map(operator.mul, weights, xs))


def distinct(xs):
    return len(set(xs)) == len(xs)


def element(i, xs, z):
    return i in range(len(xs)) and xs[i] == z


def meanings():
    """Each template's meaning. One that ends in `_reif` follows from its plain form."""
    table = {
        "bool2int": operator.eq,
        "bool_eq": operator.eq,
        "bool_array_eq": lambda xs: len(set(xs)) <= 1,
        "comparator": lambda a, b, c, d: sorted([a, b], reverse=True) == [c, d],
        "bool_ite": lambda c, t, e: t if c else e,
        "bool_array_element": element,
        "bool_arrays_elements": lambda i, rows, zs: all(map(partial(element, i), rows, zs)),
        "int_between": lambda x, low, high: low <= x <= high,
        "int_not_between": lambda x, low, high: not low <= x <= high,
        "int_array_allDiff": distinct,
        "direct_array_allDiff": distinct,
        "int_array_allDiffCond": lambda xs, cs: distinct([xs[i] for i, c in enumerate(cs) if c]),
        "int_abs": lambda x, z: abs(x) == z,
        "int_arrays_lex_implied": lambda xs, ys, b: not b or xs <= ys,
        "int_arrays_lexLt_implied": lambda xs, ys, b: not b or xs < ys,
        "int_order2bool_array": lambda x, bs, k: bs == [x > k + j for j in range(len(bs))],
        "int_direct2bool_array": lambda x, bs, k: bs == [x == k + j for j in range(len(bs))],
    }
    for name, (gate, unit) in GATES.items():
        table[f"bool_{name}"] = gate
        table[f"bool_array_{name}"] = lambda xs, gate=gate, unit=unit: reduce(gate, xs, unit)
    binary = {"plus": operator.add, "times": operator.mul, "div": div, "mod": mod}
    for name, op in {**binary, "max": max, "min": min}.items():
        table[f"int_{name}"] = lambda x, y, z, op=op: op(x, y) == z
    for name, op in {"plus": sum, "times": prod, "max": max, "min": min}.items():
        table[f"int_array_{name}"] = lambda xs, z, op=op: op(xs) == z
    for name, rel in RELATIONS.items():
        table[f"int_{name}"] = table[f"direct_{name}"] = rel
        for stem in ("bool_array_sum", "int_array_sum"):
            table[f"{stem}_{name}"] = lambda xs, z, rel=rel: rel(sum(xs), z)
        for stem in ("bool_array_pb", "int_array_lin", "int_array_sumCond"):
            table[f"{stem}_{name}"] = lambda ws, xs, z, rel=rel: rel(dot(ws, xs), z)
    for sort in ("bool", "int"):
        for name, rel in {"eq": "eq", "neq": "neq", "lex": "leq", "lexLt": "lt"}.items():
            table[f"{sort}_arrays_{name}"] = RELATIONS[rel]
        table[f"{sort}_array_sum_modK"] = lambda xs, k, r: mod(sum(xs), k) == r
        table[f"{sort}_array_sum_divK"] = lambda xs, k, q: div(sum(xs), k) == q
        table[f"{sort}_array_sum_divModK"] = lambda xs, k, q, r: (
            (div(sum(xs), k), mod(sum(xs), k)) == (q, r)
        )
    return table


MEANINGS = meanings()


def holds(name, args):
    if name.endswith("_reif"):
        return bool(MEANINGS[name.removesuffix("_reif")](*args[:-1])) == args[-1]
    return MEANINGS[name](*args)


class Case:
    """Random arguments, with negatives, holes, constants, negations and repeats."""

    MOST_ASSIGNMENTS = 400

    def __init__(self, name, seed):
        self.name, self.model, self.random = name, Model(), Random(f"{name} {seed}")
        self.domains = {}
        self.made = {"b": [], "i": []}
        needs_members = name.endswith(("_max", "_min", "element", "elements"))
        self.length = max(3 - seed % 4, needs_members)
        self.constants = range(1, 4) if name.endswith("K") else range(-3, 4)
        self.args = [self.argument(kind) for kind in TEMPLATES[name].kinds]

    def argument(self, kind):
        if kind == "k":
            return self.random.choice(self.constants)
        if kind.isupper():
            return [self.argument("B" if kind == "M" else kind.lower()) for _ in range(self.length)]
        values = [0, 1] if kind == "b" else self.random.sample(range(-2, 5), 4)
        chance = self.random.random()
        full = prod(map(len, self.domains.values())) > self.MOST_ASSIGNMENTS
        if self.made[kind] and (chance < 0.1 or full):
            variable = self.random.choice(self.made[kind])
        elif chance < 0.2:
            return self.random.choice(values)
        else:
            variable = self.model.new_bool() if kind == "b" else self.model.new_int(values)
            self.domains[variable] = values
            self.made[kind].append(variable)
        return -variable if kind == "b" and self.random.random() < 0.3 else variable

    def evaluate(self, arg, values):
        if isinstance(arg, list):
            return [self.evaluate(item, values) for item in arg]
        if isinstance(arg, int):
            return arg
        return values[arg] if arg in values else 1 - values[-arg]

    def post(self):
        getattr(self.model, self.name)(*self.args)

    def brute_force(self):
        return [
            row
            for row in product(*self.domains.values())
            if holds(self.name, self.evaluate(self.args, dict(zip(self.domains, row, strict=True))))
        ]

    def order_bits(self):
        """Each `(x, k)` for which `x <= k` may be true and may be false."""
        return [(x, k) for x, values in self.domains.items() for k in sorted(values)[:-1]]


@pytest.mark.parametrize("name", TEMPLATES)
def test_solutions_are_those_of_brute_force(name):
    for seed, simplify in enumerate(["rules", "none", "rules", "rules", "sat"]):
        case = Case(name, seed)
        case.post()
        solutions = case.model.solutions(simplify=simplify)
        found = [tuple(solution[case.domains.keys()]) for solution in solutions]
        assert sorted(found) == sorted(case.brute_force()), (case.args, case.domains, simplify)
