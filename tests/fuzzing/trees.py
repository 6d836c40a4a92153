"""Random expression trees, which Python can evaluate on numbers or build on variables.

A tree is a constant, a variable's name, or a tuple of a function's name and its operands.
Names that begin with `b` are Booleans.
"""

import operator
from itertools import product

from fzn_bee import IntExpr
from fzn_bee.model.options import Tuning

COMPARISONS = ("eq", "ne", "lt", "le", "gt", "ge")
ARITHMETIC = ("add", "add", "sub", "mul", "floordiv", "mod")
GATES = ("and_", "or_", "xor")
CONDITIONS = (*COMPARISONS, *GATES, "not", "implies", "any_of", "all_of", "choose")
_ALL_BINARY = Tuning(order_values=3, sum_clauses=10, objective_clauses=1)


def random_domain(random, name):
    if name.startswith("b"):
        return [0, 1]
    if random.random() < 0.6:
        low = random.randint(-4, 3)
        return list(range(low, low + random.randint(1, 5)))
    reach = random.choice([6, 6, 40, 3000])
    return sorted(random.sample(range(-reach, reach), random.randint(2, 4)))


def random_options(random):
    return {
        "simplify": random.choice(["rules", "rules", "rules", "none", "sat"]),
        "sums": random.choice(["hybrid", "hybrid", "totalizer", "merger"]),
        "tuning": random.choice([Tuning(), Tuning(), Tuning(objective_clauses=20), _ALL_BINARY]),
    }


def integer(random, names, depth):
    if depth <= 0 or random.random() < 0.15:
        return random.choice(names) if random.random() < 0.75 else random.randint(-4, 5)
    others = ("abs", "square", "sum", "minimum", "maximum", "element", "if_then_else", "condition")
    name = random.choice(ARITHMETIC * 2 + others)
    if name == "condition":
        return condition(random, names, depth)
    count = {"abs": 1, "square": 1, "sum": 4, "maximum": 3, "element": 4}.get(name, 2)
    operands = [integer(random, names, depth - random.randint(1, 2)) for _ in range(count)]
    if name == "if_then_else":
        operands.insert(0, condition(random, names, depth - 1))
    return (name, *operands)


def condition(random, names, depth):
    booleans = [name for name in names if name.startswith("b")]
    if booleans and random.random() < (0.6 if depth <= 0 else 0.05):
        return random.choice(booleans)
    name = random.choice(CONDITIONS if depth > 0 else COMPARISONS)
    if name in COMPARISONS:
        return (name, integer(random, names, depth - 1), integer(random, names, depth - 1))
    count = {"not": 1, "any_of": random.randint(0, 3), "all_of": random.randint(0, 3)}.get(name, 2)
    operands = [condition(random, names, depth - 1) for _ in range(count)]
    return (name, *[integer(random, names, depth - 1)] * (name == "choose"), *operands)


def value(tree, values):
    """Python's own evaluation. None stands for an error, which makes a condition false."""
    if not isinstance(tree, tuple):
        return values.get(tree, tree)
    name, args = tree[0], [value(part, values) for part in tree[1:]]
    if name in ("element", "choose"):
        result = dict(enumerate(args[1:])).get(args[0])
    elif name == "if_then_else":
        result = args[1] if args[0] else args[2]
    elif None in args or (name in ("floordiv", "mod") and args[1] == 0):
        result = None
    else:
        result = _ON_NUMBERS.get(name, getattr(operator, name, None))(*args)
    return bool(result) if name in CONDITIONS else result


_ON_NUMBERS = {
    "not": operator.not_,
    "implies": operator.le,
    "any_of": lambda *args: any(args),
    "all_of": lambda *args: all(args),
    "square": lambda x: x**2,
    "sum": lambda *args: sum(args),
    "minimum": min,
    "maximum": max,
}


def built(tree, model, variables):
    """The expression that a user would write."""
    if not isinstance(tree, tuple):
        return variables.get(tree, tree)
    name, args = tree[0], [built(part, model, variables) for part in tree[1:]]
    if name in ("element", "choose"):
        last = args[-1] if name == "choose" else args[-1] + 0  # Booleans alone make a condition.
        return model.element([*args[1:-1], last], args[0])
    if name in ("minimum", "maximum", "any_of", "all_of", "if_then_else"):
        return getattr(model, name)(*args)
    if not any(isinstance(arg, IntExpr) for arg in args) or (
        name in ("floordiv", "mod") and isinstance(args[1], int) and not args[1]
    ):
        args[-1] = model.maximum([args[-1]])  # Or Python would work it out, or raise, at once.
    if name in ("not", "implies"):
        return ~args[0] if name == "not" else args[0].implies(args[1])
    return _ON_NUMBERS.get(name, getattr(operator, name, None))(*args)


def declared(model, name, domain, hidden=False):
    if name.startswith("b"):
        return model.new_bool(name=name, hidden=hidden)
    return model.new_int(domain, name=name, hidden=hidden)


def assignments(domains):
    return [dict(zip(domains, row, strict=True)) for row in product(*domains.values())]


def simpler_trees(tree):
    """Trees of the same sort, with a part in place of the whole, or with a simpler part."""
    if isinstance(tree, tuple):
        for at, part in enumerate(tree[1:], 1):
            if tree[0] not in CONDITIONS or (isinstance(part, tuple) and part[0] in CONDITIONS):
                yield part
            yield from ((*tree[:at], simpler, *tree[at + 1 :]) for simpler in simpler_trees(part))
