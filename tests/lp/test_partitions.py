"""Cuts on pairs keep every solution, and close the gap that the pairs' own rows leave."""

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
