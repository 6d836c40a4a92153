"""Complete equi-propagation against brute force, and as the oracle for the rules."""

import sys
from contextlib import nullcontext
from itertools import combinations, product
from random import Random

import pytest

from fzn_bee import BeeError, Model
from fzn_bee.api.bee.templates import TEMPLATES
from fzn_bee.compiler.passes.complete_equations import (
    BddOracles,
    OverBudgetError,
    SatOracles,
    equations,
)
from fzn_bee.core.literals import Literals, RefutedError
from fzn_bee.model.options import Tuning
from tests.api.test_api_templates import Case

ENGINES = ["sat", "bdd"]
UNLIMITED = Tuning(portion_clauses=0)


def classes(literals):
    """The pairs of keys whose literals are equal, and those whose literals are opposite."""
    return {
        (first, second, a == b)
        for (first, a), (second, b) in combinations(literals.items(), 2)
        if abs(a) == abs(b)
    }


def agreeing(columns):
    """The same, for keys with a truth value in each solution."""
    return {
        (first, second, same)
        for (first, a), (second, b) in combinations(columns.items(), 2)
        for same in (True, False)
        if all((x == y) == same for x, y in zip(a, b, strict=True))
    }


@pytest.mark.parametrize("oracles", [SatOracles, BddOracles])
def test_finds_exactly_the_equations_of_a_formula(oracles):
    factory, variables = oracles(1000), range(2, 8)
    for seed in range(100):
        random = Random(seed)
        clauses = [(1,)] + [
            [random.choice([v, -v]) for v in random.sample(range(2, 10), random.randint(2, 3))]
            for _ in range(random.randint(5, 30))
        ]
        models = [
            row
            for row in map(set, product([1], *([v, -v] for v in range(2, 10))))
            if not any(map(row.isdisjoint, clauses))
        ]
        found = equations(variables, factory.open(clauses, variables))
        if not models:
            with pytest.raises(RefutedError):
                list(found)
            continue
        store = Literals(9)
        for pair in found:
            store.equate(*pair)
        expected = agreeing({v: [v in row for row in models] for v in (1, *variables)})
        assert classes({v: store.find(v) for v in (1, *variables)}) == expected


@pytest.mark.parametrize("oracles", [SatOracles, BddOracles])
def test_a_hard_formula_exhausts_the_budget(oracles):
    holes = [range(2 + 7 * pigeon, 9 + 7 * pigeon) for pigeon in range(8)]
    clauses = [(1,), *map(list, holes)]
    clauses += [(-a, -b) for hole in zip(*holes, strict=True) for a, b in combinations(hole, 2)]
    variables = range(2, 58)
    with pytest.raises(OverBudgetError):
        list(equations(variables, oracles(4).open(clauses, variables)))


def derived(case, **options):
    """The equations between order literals that compiling leaves; None if it refutes."""
    cnf = case.model.compile(**options)
    if not all(cnf.clauses):
        return None
    return classes({"true": 1} | {key: cnf.at_most(*key) for key in case.order_bits()})


@pytest.mark.parametrize("name", TEMPLATES)
def test_the_rules_derive_only_what_the_complete_propagators_do(name):
    for seed in (10, 12, 13):
        case = Case(name, seed)
        with case.model.portion():
            case.post()
        rows = [dict(zip(case.domains, row, strict=True)) for row in case.brute_force()]
        columns = {(x, k): [row[x] <= k for row in rows] for x, k in case.order_bits()}
        implied = agreeing({"true": [True] * len(rows)} | columns) if rows else None
        for engine in ENGINES:
            assert derived(case, simplify=engine) == implied, (engine, case.args, case.domains)
        if implied is not None:
            assert derived(case, simplify="rules") <= implied


def block(named=False):
    """Three different digits that sum to 7: they are 1, 2 and 4, but neither alone says so."""
    model = Model()
    xs = [model.new_int(1, 9) for _ in range(3)]
    with model.portion() if named else nullcontext():
        model.int_array_allDiff(xs)
        model.int_array_plus(xs, 7)
    return model, xs[0]


def digits_left(model, x, **options):
    cnf = model.compile(**options)
    return [v for v in range(1, 10) if cnf.at_most(x, v) != cnf.at_most(x, v - 1)]


@pytest.mark.parametrize("simplify", ENGINES)
def test_larger_portions_derive_more(simplify):
    assert digits_left(*block(), simplify=simplify, portions="single") == [1, 2, 3, 4, 5]
    assert digits_left(*block(), simplify=simplify) == [1, 2, 4]
    assert digits_left(*block(named=True), simplify=simplify, portions="single") == [1, 2, 4]


@pytest.mark.parametrize("simplify", ENGINES)
def test_past_the_budget_the_rules_stand(simplify):
    tight = Tuning(portion_clauses=5)
    assert digits_left(*block(), simplify=simplify, tuning=tight) == [1, 2, 3, 4, 5]
    assert digits_left(*block(), simplify=simplify, tuning=UNLIMITED) == [1, 2, 4]


def test_a_missing_extra_is_named_with_its_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "oxidd.bdd", None)
    with pytest.raises(BeeError, match="pip install oxidd"):
        block()[0].compile(simplify="bdd")


def test_exclusions_from_different_portions_make_an_equation():
    model = Model()
    a, b, c, d = (model.new_bool() for _ in range(4))
    model.bool_array_sum_leq([a, b, c], 1)
    model.bool_array_sum_leq([-a, -b, d], 1)
    cnf = model.compile(simplify="sat")
    assert cnf.at_most(a, 0) == -cnf.at_most(b, 0)
    assert sorted(solution[a, b, c, d] for solution in model.solutions(simplify="sat")) == [
        [False, True, False, False],
        [True, False, False, False],
    ]
