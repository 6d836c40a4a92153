"""Cost networks: what is read from a model against brute force, and the strategy."""

from itertools import combinations, product
from random import Random

import pytest

from fzn_bee.compiler.networks import sorting
from fzn_bee.compiler.networks.reading import read_network
from fzn_bee.compiler.networks.scopes import Scopes
from fzn_bee.compiler.networks.sorting import sorted_by_scope
from fzn_bee.search.strategies.network import CostNetwork
from tests.fuzzing.brute_force import all_solutions
from tests.fuzzing.cases import tiny_case
from tests.lazy.models import Sheet
from tests.search.harness import compiled, take_turns, with_a_solution
from tests.wcsp.test_kernel import cost_of

VALUES = (1, 2, 4)
FORMS = ["lookup", "unlike", "distance", "product", "table", "excuse", "slack", "half"]
RULES = ["none", "pairs", "all_different", "sum", "count", "packing", "wide"]


class Pairs(Sheet):
    """Five decisions, with a cost for each two. Each form returns its term, and the term's range
    of values as a function of the two."""

    def __init__(self, seed, forms, rule):
        super().__init__()
        self.rng, self.defines = Random(seed), {}
        self.xs = [self.add(((1, 2), (4, 4))) for _ in range(5)]
        self.sign, self.terms = self.rng.choice((1, -1)), []
        for x, y in combinations(self.xs, 2):
            weight, form = self.rng.choice((-3, 1, 2, 5)), self.rng.choice(forms)
            self.terms.append((weight, x, y, *getattr(self, form)(x, y)))
        self.allows = self.rule(rule)
        weights, _, _, terms, _ = zip(*self.terms, strict=True)
        cost = self.define(-999, 999, "int_lin_eq", lambda z: ((*weights, -1), (*terms, z), -7))
        self.whole = self.model(objective=cost, maximize=self.sign < 0, defines=self.defines)

    def define(self, low, high, name, arguments):
        result = self.add("bool") if name.endswith(("reif", "imp")) else self.integer(low, high)
        self.defines[len(self.constraints)] = result
        self.post(name, *arguments(result))
        return result

    def bit(self, literal):
        return self.define(0, 1, "bool2int", lambda z: (literal, z))

    def lookup(self, x, y):
        cells, result = [self.rng.randint(0, 9) for _ in range(16)], self.integer(0, 8)
        index = self.define(1, 16, "int_lin_eq", lambda z: ((4, 1, -1), (x, y, z), 4))
        self.post("array_int_element", index, cells, result)
        return result, lambda a, b: {cells[4 * a + b - 5]} - {9}

    def unlike(self, x, y):
        differ = self.define(0, 1, "int_ne_reif", lambda z: (x, y, z))
        return self.bit(differ), lambda a, b: {a != b}

    def distance(self, x, y):
        gap = self.define(-3, 3, "int_lin_eq", lambda z: ((1, -1, -1), (x, y, z), 0))
        return self.define(0, 3, "int_abs", lambda z: (gap, z)), lambda a, b: {abs(a - b)}

    def product(self, x, y):
        return self.define(0, 15, "int_times", lambda z: (x, y, z)), lambda a, b: {a * b} - {16}

    def table(self, x, y):
        rows = [(self.rng.randint(0, 9), *pair) for pair in 2 * [*product(VALUES, repeat=2)]][1:]
        self.post("bee_table", (price := self.integer(0, 8), x, y), [n for r in rows for n in r])
        return price, lambda *pair: {row[0] for row in rows if row[1:] == pair} - {9}

    def excuse(self, x, y):
        same = self.define(0, 1, "int_eq_reif", lambda z: (x, y, z))
        self.post("bool_clause", (same, excused := self.add("bool")), ())
        return self.bit(excused), lambda a, b: {a != b, 1}

    def slack(self, x, y):
        self.post("int_lin_le", (1, -1, -1), (x, y, slack := self.integer(0, 4)), 0)
        return slack, lambda a, b: range(max(0, a - b), 5)

    def half(self, x, y):
        below = self.define(0, 1, "int_lt_imp", lambda z: (x, y, z))
        return self.bit(below), lambda a, b: {0, a < b}

    def rule(self, name):
        x, y, z, *_ = self.xs
        if name == "pairs":
            self.post("int_lin_le", (1, 1), (x, y), 5)
            self.post("bee_table", (y, z), [1, 2, 2, 2, 2, 4, 4, 1])
            return lambda a, b, c: a + b <= 5 and (b, c) in ((1, 2), (2, 2), (2, 4), (4, 1))
        if name == "all_different":
            self.post("bee_all_different", (x, y, z))
            return lambda *values: len({*values}) == 3
        if name == "sum":
            self.post("int_lin_eq", (1, -2, 1), (x, y, z), 1)
            return lambda a, b, c: a - 2 * b + c == 1
        if name == "count":
            two = self.integer(2, 2)
            hits = [self.define(0, 1, "int_eq_reif", lambda b, v=v: (v, two, b)) for v in (x, y, z)]
            bits = [*map(self.bit, hits)]
            self.define(1, 2, "int_lin_eq", lambda n: ((1, 1, 1, -1), (*bits, n), 0))
            return lambda *values: 1 <= values.count(2) <= 2
        if name == "packing":
            loads = [self.integer(low, 4) for low in (1, 0, 0, 0)]
            self.post("bee_bin_packing_load", loads, (x, y, z), (2, 2, 3), 1)
            return lambda a, b, c: 1 in (a, b, c) and c not in (a, b)
        if name == "wide":
            rows = [row for row in product(VALUES, repeat=3) if sum(row) == 7]
            self.post("bee_table", (x, y, z), [value for row in rows for value in row])
            return lambda *values: values in rows
        return lambda *_: True

    def costs(self):
        """For the decisions' values in each solution, the least cost."""
        found = {}
        for values in product(VALUES, repeat=5):
            options = [
                [self.sign * weight * n for n in own(values[x], values[y])]
                for weight, x, y, _, own in self.terms
            ]
            if all(options) and self.allows(*values[:3]):
                found[values] = self.sign * 7 + sum(map(min, options))
        return found


def reading_of(model):
    scopes = Scopes(model, compiled(model).structure.domains)
    return (parts := sorted_by_scope(scopes)) and read_network(scopes, parts)


def network_costs(reading, sheet):
    network, found = reading.network, {}
    for chosen in product(*(range(len(costs)) for costs in network.unary)):
        if (cost := cost_of(network, chosen)) < network.top:
            values = dict(reading.assignment(chosen))
            found[tuple(values[x] for x in sheet.xs)] = cost + reading.constant
    return found


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("forms", [*([form] for form in FORMS), FORMS], ids=[*FORMS, "mixed"])
def test_the_network_has_each_solution_at_its_least_cost(forms, rule):
    read = 0
    for seed in range(4):
        sheet = Pairs(seed, forms, rule)
        reading = (costs := sheet.costs()) and reading_of(sheet.whole)
        if reading and {*sheet.xs} <= {x for x, _ in reading.decisions}:
            found, read = network_costs(reading, sheet), read + 1
            assert found.items() >= costs.items() if rule == "wide" else found == costs
    assert read >= 2


@pytest.mark.parametrize("rule", RULES)
def test_it_proves_the_optimum_unless_a_constraint_is_left_out(rule):
    closed = []
    for seed in range(12):
        sheet = Pairs(seed, FORMS, rule)
        if (costs := sheet.costs()) and reading_of(sheet.whole):
            compilation = with_a_solution(sheet.whole)
            compilation.context.clock.charge(seconds=1)
            take_turns(compilation, CostNetwork)
            incumbent = compilation.context.incumbent
            assert incumbent.lower <= min(costs.values()) <= incumbent.upper
            closed.append(incumbent.closed)
    assert len(closed) > 6
    assert all(closed) == (rule != "wide")


def test_no_solution_of_a_random_model_costs_less_than_its_network_says(monkeypatch):
    monkeypatch.setattr(sorting, "FEWEST_PAIRS", 0)
    monkeypatch.setattr(sorting, "MOST_LEFT_OUT", float("nan"))  # no number is more
    monkeypatch.setattr(sorting, "MOST_SUMS", 99)
    read = 0
    for seed in range(100):
        model = tiny_case(seed).model
        scopes = Scopes(model, [variable.domain for variable in model.variables])
        solutions = all_solutions(model)
        for objective, sign in product(range(len(model.variables)) if solutions else (), (1, -1)):
            scopes.model = model._replace(objective=objective, maximize=sign < 0)
            if (parts := sorted_by_scope(scopes)) and (reading := read_network(scopes, parts)):
                read += bool(reading.network.edges)
                for values in solutions[:: 1 + len(solutions) // 50]:
                    chosen = [own.index(values[x]) for x, own in reading.decisions]
                    cost = cost_of(reading.network, chosen)
                    assert cost < reading.network.top
                    assert cost + reading.constant <= sign * values[objective]
    assert read > 100


def test_other_models_are_no_networks():
    sheet = Pairs(0, ["unlike"], "none")
    assert reading_of(sheet.whole)
    for triple in combinations(sheet.xs, 3):
        sheet.post("int_lin_ne", (1, 1, 1), triple, 9)
    assert not reading_of(sheet.model(objective=sheet.whole.objective, defines=sheet.defines))
    sheet = Pairs(0, ["unlike"], "none")
    largest = sheet.define(0, 9, "array_int_maximum", lambda z: (z, sheet.xs))
    assert not reading_of(sheet.model(objective=largest, defines=sheet.defines))


def test_costs_beyond_the_kernel_s_words_are_declined():
    sheet = Pairs(0, ["unlike"], "none")
    huge = sheet.whole.objective
    cost = sheet.define(-(2**80), 2**80, "int_lin_eq", lambda z: ((2**62, -1), (huge, z), 0))
    assert not reading_of(sheet.model(objective=cost, defines=sheet.defines))


def test_a_long_chain_of_definitions_is_not_followed():
    sheet = Pairs(0, ["unlike"], "none")
    chain = [sheet.xs[0]]
    for _ in range(50):
        chain.append(sheet.define(0, 9, "int_abs", lambda z: (chain[-1], z)))
    model = sheet.model(defines=sheet.defines)
    scopes = Scopes(model, [variable.domain for variable in model.variables])
    found = [scopes.of([x]) for x in chain]
    assert (found[5], found[-1]) == ((sheet.xs[0],), None)
