"""Symmetries are real, their clauses keep a solution of each orbit, and proofs gain by them."""

from contextlib import suppress
from itertools import combinations, permutations

import pytest

from fzn_bee.compiler.symmetry.automorphisms import Automorphisms
from fzn_bee.compiler.symmetry.graph import Graph
from fzn_bee.model.options import Options
from fzn_bee.model.settings import Settings
from fzn_bee.model.settings.complete import Symmetry as SymmetrySettings
from fzn_bee.model.signatures import SIGNATURES
from fzn_bee.search.strategies.descent import Descent
from fzn_bee.search.strategies.encoding import Encoding
from fzn_bee.search.strategies.first.search import StrongSearch
from fzn_bee.search.strategies.symmetry import Symmetry
from tests.fuzzing.brute_force import UndecidedError
from tests.fuzzing.cases import Case
from tests.fuzzing.kinds.symmetry import judge, mirrored, with_caps, with_names
from tests.fuzzing.printing import model_of
from tests.lazy.models import Sheet
from tests.search.harness import compiled, take_turns, with_a_solution

AT_ONCE = Settings(symmetry=SymmetrySettings(wait=0, wait_per_constraint=0, stalled=0))


@pytest.mark.parametrize("name", SIGNATURES)
def test_mirror_images_of_each_constraint(name):
    judged = 0
    for seed in range(12):
        with suppress(UndecidedError):
            judge(mirrored(f"{name}/{seed}", [name]))
            judged += 1
    assert judged


@pytest.mark.parametrize("marks", [1, 2])
def test_wide_numbers_are_compared_at_a_few_values(marks, monkeypatch):
    monkeypatch.setattr("fzn_bee.compiler.symmetry.breaking.MOST_VALUES", marks)
    removed = 0
    for seed in range(60):
        with suppress(UndecidedError):
            removed += judge(mirrored(f"wide/{seed}", ["int_lin_le", "int_max"])) > 0
    assert removed > 5


@pytest.mark.parametrize("encoding", ["eager", "lazy"])
def test_like_tasks_on_a_long_horizon_go_in_one_order(encoding):
    sheet = Sheet()
    starts = [sheet.integer(0, 900) for _ in range(4)]
    sheet.post("bee_disjunctive", starts, [sheet.add(50)] * 4)
    compilation = compiled(sheet.model(), settings=AT_ONCE, encoding=encoding)
    take_turns(compilation, Encoding, Symmetry)
    allowed = 0
    for times in permutations((0, 100, 200, 300)):
        held = [lit for pair in enumerate(times) for lit in compilation.formula.fixing(*pair)]
        allowed += compilation.prover.ask([*compilation.canonical, *held], 1000).found
    assert 0 < allowed <= 6


@pytest.mark.parametrize("batch", range(4))
def test_values_that_are_names(batch):
    assert sum(judge(with_names(f"{batch}/{seed}")) > 0 for seed in range(40)) > 10


@pytest.mark.parametrize("batch", range(4))
def test_names_of_which_the_greatest_is_the_cost(batch):
    assert sum(judge(with_caps(f"{batch}/{seed}")) > 0 for seed in range(40)) > 5


def test_the_fewest_colours_are_the_first_ones():
    sheet = Sheet()
    xs, most = [sheet.integer(1, 4) for _ in range(4)], sheet.integer(1, 4)
    for pair in (0, 1), (1, 2), (2, 3):
        sheet.post("int_ne", *pair)
    sheet.post("array_int_maximum", most, tuple(xs))
    assert judge(Case(sheet.model(objective=most), Options())) >= 4 * 3**3 - 5


def test_like_colours_leave_one_colouring_of_each_partition():
    sheet = Sheet()
    xs = [sheet.integer(1, 3) for _ in range(4)]
    for pair in (0, 1), (1, 2), (2, 0), (2, 3):
        sheet.post("int_ne", *pair)
    sheet.post("bee_bin_packing_load", [sheet.integer(0, 5) for _ in range(3)], xs, (1, 2, 2, 3), 1)
    assert judge(Case(sheet.model(), Options())) == 12 - 2


def test_capacities_that_cannot_be_reached_tell_nothing_apart():
    sheet = Sheet()
    rows = [[sheet.integer(0, 1) for _ in range(2)] for _ in range(3)]
    for i, row in enumerate(rows):
        sheet.post("int_lin_le", (1, 2), tuple(row), 10 + i)
    sheet.post("int_lin_le", (1, 2) * 3, (*rows[0], *rows[1], *rows[2]), 8)
    assert judge(Case(sheet.model(), Options())) == (2**6 - 1) - (4 * 4 - 1)


def test_declared_holes_count_where_the_domains_leave_them_out():
    model = model_of(
        [((0, 3), (5, 9)), ((0, 9),), ((0, 9),)], [("int_lin_eq", (1, 1, 1), (0, 1, 2), 9)]
    )
    colours = Graph(model, [((0, 9),)] * 3).colours
    assert colours[0] != colours[1] == colours[2]


def test_cycles_that_refinement_cannot_tell_apart_are_not_swapped():
    cycles = [(0, 1, 2, 3, 4, 5), (6, 7, 8), (9, 10, 11)]
    edges = [n for cycle in cycles for i, node in enumerate(cycle) for n in (cycle[i - 1], node, 0)]
    found = [g for g in Automorphisms([0] * 12, edges, range(12)).generators() if g is not None]
    assert all((image[:6] < 6).all() for image in found)
    assert any(image[6] > 8 for image in found)


def crowded(pigeons: int, holes: int):
    """The fewest pairs that share a hole."""
    sheet = Sheet()
    xs = [sheet.integer(1, holes) for _ in range(pigeons)]
    shares = [sheet.add("bool") for _ in combinations(xs, 2)]
    for pair, share in zip(combinations(xs, 2), shares, strict=True):
        sheet.post("int_eq_reif", *pair, share)
    total = sheet.integer(0, len(shares))
    sheet.post("int_lin_eq", (*[1] * len(shares), -1), (*shares, total), 0)
    defines = dict(enumerate([*shares, total]))
    return sheet.model(objective=total, defines=defines)


@pytest.mark.parametrize("encoding", ["eager", "lazy"])
def test_descent_proves_a_pigeonhole_bound_in_few_conflicts(encoding):
    compilation = with_a_solution(crowded(13, 11), encoding=encoding, settings=AT_ONCE)
    take_turns(compilation, Symmetry)
    take_turns(compilation, Descent)
    incumbent = compilation.context.incumbent
    assert (incumbent.closed, incumbent.upper) == (True, 2)
    assert compilation.prover.conflicts < 20_000


def test_the_first_search_refutes_by_symmetry():
    """An odd wheel needs four colours, and each node that is joined to all needs one more."""
    sheet = Sheet()
    xs = [sheet.integer(1, 13) for _ in range(5 + 11)]
    for x, y in combinations(xs, 2):
        if y >= 5 or y - x in (1, 4):
            sheet.post("int_ne", x, y)
    compilation = compiled(sheet.model(), settings=AT_ONCE, simplify="none")
    take_turns(compilation, Encoding, Symmetry)
    take_turns(compilation, StrongSearch, turns=10)
    assert compilation.context.incumbent.closed
    assert compilation.context.incumbent.best is None
    assert compilation.prover.conflicts < 5000
