"""Routes are recognised however they are written, and their cuts keep every solution."""

from itertools import pairwise, permutations, product
from random import Random

import numpy as np
import pytest

from fzn_bee.compiler.linear.relaxation import linearise
from fzn_bee.lp.cuts.routes import route_cuts
from fzn_bee.search.strategies.relaxation.branch_and_cut import BranchAndCut
from tests.lazy.models import Sheet
from tests.search.harness import take_turns, with_a_solution

FORMS = ("at most", "equal", "arrival", "predecessor", "big-M", "implied")
CUSTOMERS, VEHICLES, CAPACITY, DAY = 6, 3, 10, 90
NODES = range(CUSTOMERS + VEHICLES)


class Deliveries:
    """The customers come first, and then a depot for each vehicle."""

    def __init__(self, form, seed, timed):
        rng, self.sheet, self.form = Random(seed), Sheet(), form
        places = [rng.randrange(20) for _ in range(CUSTOMERS)] + [10] * VEHICLES
        self.distances = [[1 + abs(a - b) + (a < b) for b in places] for a in places]
        self.demands = [rng.randint(2, 5) for _ in range(CUSTOMERS)] + [0] * VEHICLES
        opens = [rng.randrange(40) * timed for _ in range(CUSTOMERS)]
        self.windows = [(low, low + 25 if timed else DAY) for low in opens]
        self.timed = timed
        write = self._by_arcs if form in ("big-M", "implied") else self._by_neighbours
        terms, cost = write(), self.sheet.integer(0, 999)
        self.sheet.post("int_lin_eq", *zip(*terms, (-1, cost), strict=True), 0)
        self.model = self.sheet.model(objective=cost)

    def _by_arcs(self):
        sheet, nodes = self.sheet, range(CUSTOMERS + 1)
        arcs = self.arcs = {pair: sheet.add("bool") for pair in permutations(nodes, 2)}
        for node, end in product(range(CUSTOMERS), (0, 1)):
            star = [x for pair, x in arcs.items() if pair[end] == node]
            sheet.post("int_lin_eq", [1] * len(star), star, 1)
        sheet.post(
            "int_lin_le", [1] * CUSTOMERS, [arcs[CUSTOMERS, j] for j in nodes[:-1]], VEHICLES
        )
        loads = [sheet.integer(demand, CAPACITY) for demand in self.demands[:CUSTOMERS]]
        times = [sheet.integer(*window) for window in self.windows]
        for i, j in permutations(range(CUSTOMERS), 2):
            rises = [(loads, self.demands[j]), (times, self.distances[i][j])]
            for xs, gap in rises[: 1 + self.timed]:
                if self.form == "big-M":
                    sheet.post("int_lin_le", (1, -1, 200), (xs[i], xs[j], arcs[i, j]), 200 - gap)
                else:
                    holds = sheet.add("bool")
                    sheet.post("int_lin_le_reif", (1, -1), (xs[i], xs[j]), -gap, holds)
                    sheet.post("bool_clause", (holds,), (arcs[i, j],))
        return [(self.distances[i][j], x) for (i, j), x in arcs.items()]

    def _by_neighbours(self):
        sheet, backwards = self.sheet, self.form == "predecessor"
        self.neighbours = [sheet.integer(1, len(NODES)) for _ in NODES]
        sheet.post("bee_circuit", self.neighbours, 1)
        before = self.form in ("at most", "equal")
        loads = [sheet.integer(0, CAPACITY - each * before) for each in self.demands[:CUSTOMERS]]
        loads += [sheet.add(0)] * VEHICLES
        times = [sheet.integer(*window) for window in self.windows] + [sheet.add(-DAY)] * VEHICLES
        terms = []
        for i, x in enumerate(self.neighbours):
            legs = [row[i] for row in self.distances] if backwards else self.distances[i]
            sheet.post("array_int_element", x, legs, leg := sheet.integer(0, 99))
            terms.append((1, leg))
            if backwards and i >= CUSTOMERS:
                continue
            self._rise(x, loads[i], loads, self._demand(i))
            if self.timed:
                self._rise(x, times[i], times, leg, exact=False)
        return terms

    def _demand(self, node):
        if self.form != "arrival":
            return self.sheet.add(self.demands[node])
        demand = self.sheet.integer(0, 9)
        self.sheet.post("array_int_element", self.neighbours[node], self.demands, demand)
        return demand

    def _rise(self, neighbour, own, xs, gap, exact=True):
        sheet = self.sheet
        sheet.post("array_var_int_element", neighbour, xs, other := sheet.integer(-DAY, DAY))
        name = "int_lin_eq" if exact and self.form != "at most" else "int_lin_le"
        if self.form == "predecessor":
            sheet.post(name, (1, 1, -1), (other, gap, own), 0)
            return
        sheet.post("int_le_reif", neighbour, sheet.add(CUSTOMERS), onward := sheet.add("bool"))
        sheet.post(name + "_reif", (1, 1, -1), (own, gap, other), 0, holds := sheet.add("bool"))
        sheet.post("bool_clause", (holds,), (onward,))

    def _feasible(self, route):
        time = self.windows[route[0]][0]
        for i, j in pairwise(route) if self.timed else ():
            time = max(time + self.distances[i][j], self.windows[j][0])
            if time > self.windows[j][1]:
                return False
        return sum(self.demands[node] for node in route) <= CAPACITY

    def plans(self):
        """Each set of feasible routes."""
        for order in permutations(range(CUSTOMERS)):
            for a, b in product(range(1, CUSTOMERS + 1), repeat=2):
                routes = [route for route in (order[:a], order[a:b], order[b:]) if route]
                if a <= b and (a < b or b == CUSTOMERS) and routes == sorted(routes):
                    yield from [routes] * all(map(self._feasible, routes))

    def decisions(self, routes):
        """The values of the model's arcs or neighbours, and their cost."""
        if self.form in ("big-M", "implied"):
            used = {arc for route in routes for arc in pairwise((CUSTOMERS, *route, CUSTOMERS))}
            values = {x: int(pair in used) for pair, x in self.arcs.items()}
        else:
            padded = [*routes, (), ()][:VEHICLES]
            tour = [node for k, route in enumerate(padded) for node in (CUSTOMERS + k, *route)]
            used = set(pairwise([*tour, tour[0]]))
            way = -1 if self.form == "predecessor" else 1
            values = {self.neighbours[i]: j + 1 for i, j in (arc[::way] for arc in used)}
        return values, sum(self.distances[i][j] for i, j in used)


@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize("form", FORMS)
def test_the_capacity_and_the_windows_are_found(form, timed):
    deliveries = Deliveries(form, 1, timed)
    found = linearise(with_a_solution(deliveries.model).prepared.blueprint).rows.routes
    demands = sorted(deliveries.demands[:CUSTOMERS])
    assert (demands, CAPACITY) in [(sorted(each.loads), each.capacity) for each in found]
    assert any(each.timed for each in found) == timed


@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize("form", FORMS)
def test_cuts_from_any_point_keep_every_solution(form, timed):
    noise, made = np.random.default_rng(0), 0
    for seed in range(3):
        deliveries = Deliveries(form, seed, timed)
        compilation = with_a_solution(deliveries.model)
        relaxation = linearise(compilation.prepared.blueprint, oracle=True)
        program, formula, points = relaxation.program, compilation.formula, []
        for routes in deliveries.plans():
            held = deliveries.decisions(routes)[0].items()
            literals = [literal for pair in held for literal in formula.fixing(*pair)]
            known = relaxation.point(compilation.prover.ask(literals, 1000).values)
            points.append([known.get(tag, np.nan) for tag in relaxation.box])
        rows = program.matrix
        for share in (0.1, 0.2, 0.3) * 5:
            values = noise.random(len(program.cost)) ** 0.2 * (
                noise.random(len(program.cost)) < share
            )
            rows = rows.joined(route_cuts(program, values)[0])
        made += rows.height - program.matrix.height
        assert not any((rows.slacks(point) < 0).any() for point in np.array(points))
    assert made > 50


@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", range(3))
def test_branch_and_cut_finds_the_best_routes(form, seed, timed):
    deliveries = Deliveries(form, seed, timed)
    compilation = with_a_solution(deliveries.model)
    take_turns(compilation, BranchAndCut, turns=200)
    incumbent = compilation.context.incumbent
    assert incumbent.closed
    assert incumbent.upper == min(deliveries.decisions(each)[1] for each in deliveries.plans())
