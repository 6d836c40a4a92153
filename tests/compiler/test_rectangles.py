"""Rectangles get the bound of their area, however they are kept apart, and lose no solution."""

from random import Random

import pytest

from fzn_bee.compiler.pipeline import compile_model, simplified
from fzn_bee.model.options import Options
from fzn_bee.sat.engines import Cadical
from tests.compiler.test_loads import defined
from tests.fuzzing import brute_force
from tests.fuzzing.oracles import probe_formula
from tests.lazy.models import Sheet


def strip(form, sizes, width, height, turning=(), rng=None):
    """With `rng`, some pairs lack a clause, have an excuse, or may overlap a little."""
    sheet, boxes = Sheet(), []
    for i, size in enumerate(sizes):
        lengths = list(map(sheet.add, size))
        if i in turning:
            way = sheet.integer(1, 2)
            tables = size, size[::-1]
            lengths = [defined(sheet, ((0, 9),), "array_int_element", way, t) for t in tables]
        starts = [sheet.integer(0, width), sheet.integer(0, height)]
        for start, length, limit in zip(starts, lengths, (width, height), strict=True):
            sheet.post("int_lin_le", (1, 1), (start, length), limit)
        for other in boxes if form == "pairs" else ():
            keep_apart(sheet, other, (starts, lengths), rng)
        boxes.append((starts, lengths))
    if form == "diffn":
        columns = [[box[part][axis] for box in boxes] for part in (0, 1) for axis in (0, 1)]
        sheet.post("bee_diffn", *columns)
    top = sheet.integer(0, height)
    for starts, lengths in boxes:
        sheet.post("int_lin_le", (1, 1, -1), (starts[1], lengths[1], top), 0)
    return sheet.model(objective=top)


def keep_apart(sheet, first, second, rng):
    flaw, ways = rng.randrange(14) if rng else None, []
    for axis in (0, 1):
        for (starts, lengths), (others, _) in ((first, second), (second, first)):
            terms = (1, 1, -1), (starts[axis], lengths[axis], others[axis])
            ways.append(defined(sheet, "bool", "int_lin_le_reif", *terms, int(flaw == axis)))
    if flaw == 2:
        ways[0] = sheet.add("bool")
    if flaw != 3:
        sheet.post("bool_clause", ways, ())


@pytest.mark.parametrize("turning", [(), (0, 2, 3, 5, 7)])
@pytest.mark.parametrize("form", ["pairs", "diffn"])
def test_a_strip_is_at_least_as_high_as_its_area_needs(form, turning):
    sizes = [(4, 7), (5, 5), (3, 8), (6, 2), (4, 4), (2, 9), (7, 5), (6, 5)]
    model = strip(form, sizes, 18, 60, turning)
    area = sum(width * height for width, height in sizes)
    assert simplified(model, Options()).integer(model.objective).lo == -(-area // 18)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("form", ["pairs", "diffn"])
def test_every_solution_is_kept(form, seed, monkeypatch):
    monkeypatch.setattr(brute_force, "MOST_STEPS", 600_000)
    rng = Random(seed)
    sizes = [rng.choice(((2, 2), (1, 2), (2, 1))) for _ in range(4)]
    model = strip(form, sizes, 4, 4, rng.sample(range(4), 1), rng)
    solutions = brute_force.all_solutions(model)
    assert solutions
    probe_formula(model, Options(), solutions)


def test_pairs_that_need_not_be_apart_add_no_area():
    rng = Random(0)
    for _ in range(30):
        sizes = [(rng.randint(2, 4), rng.randint(2, 4)) for _ in range(6)]
        model = strip("pairs", sizes, 8, 14, rng.sample(range(6), 2), rng)
        plain = Options(tuning=Options().tuning._replace(recover=False))
        least = simplified(model, Options()).integer(model.objective).lo
        formula = compile_model(model, plain, {model.objective: (0, least - 1)})
        assert not Cadical(formula.clauses).solve()
