"""A tour that is written as an order gets the bound of the same tour on arcs."""

from itertools import pairwise, permutations
from random import Random

import pytest

from fzn_bee.compiler.linear.orders import longest_order
from fzn_bee.search.strategies.relaxation.textbook import OrderedTour
from tests.lazy.models import Sheet
from tests.search.harness import compiled, take_turns, with_a_solution

SHAPES = ("ring", "row", "ring from the first", "row from the first")


class Visits:
    """With `extras`, each leg has its own table and weight, and some orders are not allowed."""

    def __init__(self, shape, rng, size=7, extras=False, maximize=False):
        self.size, self.first, self.sign = size, "first" in shape, -1 if maximize else 1
        self.legs = list(pairwise([*range(size), *[0] * ("ring" in shape)]))
        tables = [[rng.randint(1, 60) for _ in range(size * size)] for _ in self.legs]
        self.tables = tables if extras and rng.random() < 0.5 else [tables[0]] * len(tables)
        self.weights = [rng.choice((1, 1, 2, -1)) if extras else 1 for _ in self.legs]
        self.rising = [rng.sample(range(1, size), 2) for _ in range(extras)]
        sheet, base = Sheet(), rng.choice((0, 1, -3))
        places = [sheet.integer(base, base + size - 1) for _ in range(size)]
        places[0] = sheet.add(base) if self.first else places[0]
        sheet.post("bee_all_different", places)
        for i, j in self.rising:
            sheet.post("int_lt", places[i], places[j])
        costs = [sheet.integer(0, 60) for _ in self.legs]
        for (i, j), table, cost in zip(self.legs, self.tables, costs, strict=True):
            index = sheet.integer(1, size * size)
            terms = (size, 1, -1), (places[i], places[j], index)
            sheet.post("int_lin_eq", *terms, (size + 1) * base - 1)
            sheet.post("array_int_element", index, table, cost)
        total = sheet.integer(-9999, 9999)
        sheet.post("int_lin_eq", (*self.weights, -1), (*costs, total), 0)
        self.model = sheet.model(objective=total)._replace(maximize=maximize)

    def optimum(self):
        return min(
            self.sign
            * sum(
                weight * table[self.size * order[i] + order[j]]
                for (i, j), table, weight in zip(self.legs, self.tables, self.weights, strict=True)
            )
            for order in permutations(range(self.size))
            if not (self.first and order[0]) and all(order[i] < order[j] for i, j in self.rising)
        )

    def searched_alone(self):
        compilation = with_a_solution(self.model)
        compilation.context.clock.charge(seconds=10)
        take_turns(compilation, OrderedTour)
        return compilation.context.incumbent


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_it_alone_finds_and_proves_the_best_order(shape, maximize):
    visits = Visits(shape, Random(shape), maximize=maximize)
    incumbent = visits.searched_alone()
    assert incumbent.lower == incumbent.upper == visits.optimum()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("shape", SHAPES)
def test_no_bound_passes_the_optimum_whatever_else_the_model_says(shape, seed):
    visits = Visits(shape, Random(f"{shape} {seed}"), extras=True, maximize=seed == 0)
    incumbent = visits.searched_alone()
    assert incumbent.lower <= visits.optimum() <= incumbent.upper


def test_a_tour_beyond_the_search_is_proved():
    assert Visits("ring", Random(0), size=20).searched_alone().closed


def test_costs_between_places_that_are_not_neighbours_make_no_tour():
    sheet, rng = Sheet(), Random(0)
    places, costs = [sheet.integer(0, 5) for _ in range(6)], []
    sheet.post("bee_all_different", places)
    for x, y in [*pairwise(places), (places[1], places[4])]:
        sheet.post("int_lin_eq", (6, 1, -1), (x, y, index := sheet.integer(1, 36)), -1)
        costs.append(sheet.integer(0, 99))
        sheet.post("array_int_element", index, rng.sample(range(99), 36), costs[-1])
    sheet.post("int_lin_eq", [1] * 6 + [-1], [*costs, total := sheet.integer(0, 999)], 0)
    prepared = compiled(sheet.model(objective=total)).prepared
    assert longest_order(prepared.problem, prepared.blueprint.goal.parts) is None
