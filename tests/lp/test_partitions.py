"""Cuts on pairs keep every solution, and close the gap that the pairs' own rows leave."""

import operator
from itertools import combinations, product
from random import Random

import numpy as np
import pytest

from fzn_bee.compiler.linear.relaxation import linearise
from fzn_bee.compiler.pipeline import prepare
from fzn_bee.lp.cuts.partitions import partition_cuts
from fzn_bee.lp.root import Root
from fzn_bee.lp.rows import LARGEST
from fzn_bee.model.options import Options
from fzn_bee.model.records import Constraint
from fzn_bee.search.strategies.relaxation.branch_and_cut import BranchAndCut
from tests.lazy.models import Sheet
from tests.search.harness import compiled, take_turns

FORMS = ("equal", "different", "and", "times", "implied")


def priced_pairs(form, domains, weights, shifts=None):
    """A model that pays for some pairs, and each of its solutions."""
    sheet, terms, defines, follow = Sheet(), [], {}, []
    xs = [sheet.add("bool") if form == "and" else sheet.integer(*ends) for ends in domains]
    for (x, y), weight in weights.items():
        gap = shifts[x] - shifts[y] if shifts else 0
        pair = sheet.integer(0, 9) if form == "times" else sheet.add("bool")
        call, rule = {
            "equal": (("int_lin_eq_reif", (1, -1), (x, y), gap), lambda a, b, g: a - b == g),
            "different": (("int_lin_ne_reif", (-1, 1), (x, y), -gap), lambda a, b, g: a - b != g),
            "implied": (("int_eq_imp", x, y), lambda a, b, _: a == b),
            "and": (("bool_and", x, y), lambda a, b, _: a and b),
            "times": (("int_times", x, y), lambda a, b, _: a * b),
        }[form]
        defines[len(sheet.constraints)] = pair
        sheet.post(*call, pair)
        terms.append((weight, pair))
        follow.append((rule, x, y, gap, form == "implied" and weight > 0))
    total = sheet.integer(-9999, 9999)
    defines[len(sheet.constraints)] = total
    sheet.post("int_lin_eq", *zip(*terms, (-1, total), strict=True), 0)
    solutions = []
    for values in product(*(range(low, high + 1) for low, high in domains)):
        pairs = [int(not off and rule(values[x], values[y], g)) for rule, x, y, g, off in follow]
        cost = sum(weight * pair for weight, pair in zip(weights.values(), pairs, strict=True))
        solutions.append([*values[: len(xs)], *pairs, cost])
    return sheet.model(objective=total, defines=defines), solutions


def random_pairs(form, rng):
    count = 8 if form in ("and", "times") else 6
    shifts = [rng.choice((0, 0, 0, 1)) for _ in range(count)]
    domains = [(shift, shift + rng.choice((1, 2, 2, 2))) for shift in shifts]
    if form in ("and", "times"):
        domains = [(0, 1)] * count
    pairs = [pair for pair in combinations(range(count), 2) if rng.random() < 0.9]
    weights = {pair: rng.choice((-5, -2, 1, 3, 7)) for pair in pairs}
    return priced_pairs(form, domains, weights, shifts if rng.random() < 0.7 else None)


@pytest.mark.parametrize("form", FORMS)
def test_cuts_from_any_point_keep_every_solution(form):
    rng, noise, made = Random(0), np.random.default_rng(0), 0
    for _ in range(12):
        model, solutions = random_pairs(form, rng)
        relaxation = linearise(prepare(model, Options()))
        program = relaxation.program
        known = [relaxation.point(solution) for solution in solutions]
        points = np.array([[k.get(tag, np.nan) for tag in relaxation.box] for k in known])
        for scale in (0.1, 0.4, 1.0):
            cuts, _ = partition_cuts(program, noise.random(len(program.cost)) * scale)
            assert all((cuts.slacks(point) >= 0).all() for point in points)
            made += cuts.height
    assert made > 100 or form == "implied"


@pytest.mark.parametrize("form", FORMS)
def test_branch_and_cut_finds_the_cheapest_pairs(form):
    for seed in range(5):
        model, solutions = random_pairs(form, Random(seed))
        compilation = compiled(model)
        take_turns(compilation, BranchAndCut, turns=100)
        incumbent = compilation.context.incumbent
        assert (incumbent.closed, incumbent.upper) == (True, min(map(model.cost, solutions)))


def test_the_root_sees_that_seven_in_three_classes_make_five_pairs():
    model, _ = priced_pairs("equal", [(1, 3)] * 7, dict.fromkeys(combinations(range(7), 2), 1))
    relaxation = linearise(prepare(model, Options()))
    root = Root(relaxation.program, Random(0))
    while root.cutting:
        root.step(LARGEST)
    assert root.bound * relaxation.unit + relaxation.constant == 5


def with_capacities(model, solutions, count, limits):
    """Each limit has a value, the members' weights, a relation and a bound."""
    variables, constraints = list(model.variables), list(model.constraints)
    like = model.variables[0]._replace
    for value, weights, relation, bound in limits:
        constant, *bits = range(len(variables), len(variables) + 1 + count)
        variables += [like(domain=((value, value),)), *[like(domain=((0, 1),))] * count]
        constraints += [Constraint("int_eq_reif", (x, constant, b)) for x, b in enumerate(bits)]
        constraints.append(Constraint(f"int_lin_{relation}", (tuple(weights), tuple(bits), bound)))
        extended = [[*each, value, *[int(v == value) for v in each[:count]]] for each in solutions]
        solutions = [
            each
            for each in extended
            if getattr(operator, relation)(np.dot(weights, each[-count:]), bound)
        ]
    return model._replace(variables=tuple(variables), constraints=tuple(constraints)), solutions


def add_new_pairs(known, together):
    """Two members are together if they are both with a third, which may be a value."""
    true = {1} | {tag if value else -tag for tag, value in known.items()}
    joined = {pair for pair, literal in together.items() if literal in true}
    for (i, j), literal in together.items():
        if abs(literal) not in known and abs(literal) != 1:
            shared = any((i, k) in joined and (j, k) in joined for _, k in together)
            known[abs(literal)] = int(shared == (literal > 0))


@pytest.mark.parametrize("form", ["equal", "different", "times"])
def test_rows_from_capacities_keep_every_solution(form, monkeypatch):
    rng, added = Random(0), 0
    for _ in range(40):
        count, values = (8, [1]) if form == "times" else (6, range(3))
        weights = rng.choices((1, 1, 2, 3), k=count)
        limits = [
            (
                value,
                [rng.choice((*[weight] * 12, 0, -1, 4)) for weight in weights],
                rng.choice(("le", "le", "le", "eq")),
                rng.randint(3, 6),
            )
            for value in values
        ]
        chosen = [pair for pair in combinations(range(count), 2) if rng.random() < 0.8]
        prices = {pair: rng.choice((-5, -2, 1, 3)) for pair in chosen}
        domains = [(0, 1 if form == "times" else rng.choice((1, 2, 2, 2))) for _ in range(count)]
        model, solutions = with_capacities(*priced_pairs(form, domains, prices), count, limits)
        if not solutions:
            continue
        relaxation = linearise(prepare(model, Options()))
        for solution in solutions:
            known = relaxation.point(solution)
            for _, together in relaxation.rows.partitions if form != "times" else ():
                add_new_pairs(known, together)
            point = np.array([known.get(tag, np.nan) for tag in relaxation.box])
            assert not (relaxation.program.matrix.slacks(point) < 0).any()
        with monkeypatch.context() as patch:
            patch.setattr("fzn_bee.compiler.linear.partitions.limit_pairs", lambda *_: None)
            added += len(linearise(prepare(model, Options())).rows.rows) < len(relaxation.rows.rows)
    assert added > 8


def test_the_root_sees_that_tables_of_two_seat_three_pairs_of_six():
    pairs = priced_pairs("equal", [(1, 3)] * 6, dict.fromkeys(combinations(range(6), 2), -1))
    model, _ = with_capacities(*pairs, 6, [(table, [1] * 6, "le", 2) for table in (1, 2, 3)])
    relaxation = linearise(prepare(model, Options()))
    root = Root(relaxation.program, Random(0), rounds=0)
    while root.cutting:
        root.step(LARGEST)
    assert root.bound * relaxation.unit + relaxation.constant == -3
