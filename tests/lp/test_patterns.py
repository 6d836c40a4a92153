"""Bin packings are found however they are written, and their bounds keep every solution."""

from collections import Counter
from itertools import product
from random import Random

import pytest

from fzn_bee.lp.packing import Bins, Packing
from fzn_bee.lp.patterns import Patterns
from fzn_bee.search.strategies.encoding import Encoding
from fzn_bee.search.strategies.relaxation.patterns import PatternSearch
from tests.lazy.models import Sheet
from tests.search.harness import compiled, take_turns, with_a_solution

ITEMS = ("integers", "exactly one", "at least one")
BINS = ("sum", "load", "global", "cumulative")
COSTS = ("greatest", "implied", "either", "opened", "loaded")


def forms():
    for items, bins, cost in product(ITEMS, BINS, COSTS):
        integers = items == "integers" or (bins in ("sum", "load") and cost != "greatest")
        if integers and (cost, bins) != ("opened", "cumulative"):
            yield from [(items, bins, cost)] * (cost != "loaded" or bins in ("load", "global"))


FORMS = list(forms())

EXACT_FIT = [49, 26, 25] * 6
"""They fill six bins of 100, and first fit takes seven."""

HEAVY = [51] * 7 + [26, 25] * 4
"""They weigh less than six bins hold, and need eight."""


class Problem:
    """Items, bins with prices, pairs that may not share a bin, and the bins that each may use."""

    def __init__(self, weights, capacities, prices, apart=(), allowed=None):
        self.weights, self.capacities, self.prices, self.apart = weights, capacities, prices, apart
        self.bins = range(len(capacities))
        self.allowed = allowed or [self.bins] * len(weights)

    def optimum(self, greatest):
        costs = []
        for bins in product(*self.allowed):
            loads = Counter()
            for weight, number in zip(self.weights, bins, strict=True):
                loads[number] += weight
            fits = all(load <= self.capacities[number] for number, load in loads.items())
            if fits and all(bins[i] != bins[j] for i, j in self.apart):
                costs.append(max(bins) if greatest else sum(self.prices[b] for b in loads))
        return min(costs, default=None)

    def model(self, items, bins, cost):
        sheet = self.sheet = Sheet()
        self._place(items)
        used = self.used = [sheet.add("bool") for _ in self.bins]
        loads = [sheet.integer(0, capacity) for capacity in self.capacities]
        self._limit(bins, loads, cost == "opened")
        if cost is None:
            return sheet.model()
        total = sheet.integer(0, 999)
        for number, column in enumerate(self.columns):
            if cost == "implied":
                for literal in column:
                    sheet.post("bool_clause", (used[number],), (literal,))
            elif cost == "either":
                sheet.post("array_bool_or", column, used[number])
            elif cost == "loaded":
                sheet.post("int_lt_reif", sheet.add(0), loads[number], used[number])
        if cost == "greatest":
            sheet.post("array_int_maximum", total, self.integers)
        else:
            sheet.post("int_lin_eq", (*self.prices, -1), (*used, total), 0)
        return sheet.model(objective=total)

    def _place(self, items):
        sheet, self.integers, rows = self.sheet, [], []
        for allowed in self.allowed:
            rows.append([sheet.add("bool" if b in allowed else 0) for b in self.bins])
            if items == "integers":
                self.integers.append(x := sheet.integer(0, len(self.bins) - 1))
                for number, literal in enumerate(rows[-1]):
                    sheet.post("int_eq_reif", x, sheet.add(number), literal)
            elif items == "exactly one":
                sheet.post("int_lin_eq", [1] * len(self.bins), rows[-1], 1)
            else:
                sheet.post("bool_clause", rows[-1], ())
        self.columns = list(zip(*rows, strict=True))
        for (i, j), column in product(self.apart, self.columns):
            sheet.post("bool_clause", (), (column[i], column[j]))

    def _limit(self, bins, loads, opened):
        sheet, weights = self.sheet, self.weights
        if bins == "global":
            sheet.post("bee_bin_packing_load", loads, self.integers, weights, 0)
        elif bins == "cumulative":
            most = max(self.capacities)
            starts = [*self.integers, *map(sheet.add, self.bins)]
            demands = map(sheet.add, [*weights, *(most - each for each in self.capacities)])
            ones = [sheet.add(1)] * len(starts)
            sheet.post("bee_cumulative", starts, ones, list(demands), sheet.add(most))
        for number, capacity in enumerate(self.capacities):
            terms = list(zip(weights, self.columns[number], strict=True))
            if bins == "load":
                sheet.post("int_lin_eq", *zip(*terms, (-1, loads[number]), strict=True), 0)
            terms = terms if bins == "sum" else [(1, loads[number])]
            if opened:
                terms.append((-capacity, self.used[number]))
            if opened or bins == "sum":
                sheet.post("int_lin_le", *zip(*terms, strict=True), capacity * (not opened))


def searched_alone(compilation):
    """The incumbent after this strategy alone, which would wait on so small a model."""
    compilation.context.clock.charge(seconds=10)
    take_turns(compilation, Encoding, PatternSearch)
    return compilation.context.incumbent


def random_problem(rng):
    count, bins = rng.randint(5, 6), range(rng.randint(3, 4))
    weights = [rng.randint(2, 9) for _ in range(count)]
    capacities = [rng.choice((12, 12, 12, 9, 16)) for _ in bins]
    prices = [rng.choice((3, 3, 3, 0, 5)) for _ in bins]
    apart = [rng.sample(range(count), 2) for _ in range(rng.randrange(3))]
    allowed = [rng.sample(bins, rng.choice((1, 2, *[len(bins)] * 6))) for _ in weights]
    return Problem(weights, capacities, prices, apart, allowed)


@pytest.mark.parametrize("form", FORMS, ids=" / ".join)
def test_no_bound_passes_the_optimum(form):
    rng, closed = Random(str(form)), 0
    for _ in range(15):
        problem = random_problem(rng)
        if (optimum := problem.optimum(form[2] == "greatest")) is not None:
            encoding = rng.choice(("eager", "lazy"))
            incumbent = searched_alone(compiled(problem.model(*form), encoding=encoding))
            assert incumbent.lower <= optimum <= incumbent.upper
            closed += incumbent.lower == optimum
    assert closed


@pytest.mark.parametrize(("weights", "needed"), [(EXACT_FIT, 6), (HEAVY, 8)])
@pytest.mark.parametrize("form", FORMS, ids=" / ".join)
def test_it_alone_finds_and_proves_the_optimum(form, weights, needed):
    for encoding in ("eager", "lazy"):
        model = Problem(weights, [100] * 9, [1] * 9).model(*form)
        incumbent = searched_alone(with_a_solution(model, encoding=encoding))
        assert incumbent.lower == incumbent.upper == needed - (form[2] == "greatest")


@pytest.mark.parametrize("bins", BINS)
@pytest.mark.parametrize(("weights", "fits"), [(EXACT_FIT, True), (HEAVY, False)])
def test_it_alone_settles_whether_items_fit(bins, weights, fits):
    compilation = compiled(Problem(weights, [100] * 6, [0] * 6).model("integers", bins, None))
    assert (searched_alone(compilation).best is not None) == fits
    assert compilation.context.finished


def balancing(weights, machines, form):
    """The least greatest load."""
    sheet, total = Sheet(), sum(weights)
    xs, span = [sheet.integer(1, machines) for _ in weights], sheet.integer(0, total)
    if form == "cumulative":
        ones = [sheet.add(1)] * len(xs)
        sheet.post("bee_cumulative", xs, ones, list(map(sheet.add, weights)), span)
    elif form == "global":
        loads = [sheet.integer(0, total) for _ in range(machines)]
        sheet.post("bee_bin_packing_load", loads, xs, weights, 1)
        sheet.post("array_int_maximum", span, loads)
    for machine in range(1, machines + 1) if form == "sum" else ():
        column = [sheet.add("bool") for _ in xs]
        for x, literal in zip(xs, column, strict=True):
            sheet.post("int_eq_reif", x, sheet.add(machine), literal)
        sheet.post("int_lin_le", (*weights, -1), (*column, span), 0)
    return sheet.model(objective=span)


@pytest.mark.parametrize("form", ["sum", "global", "cumulative"])
def test_it_alone_finds_and_proves_the_least_greatest_load(form):
    rng, closed = Random(form), 0
    for _ in range(8):
        weights = [rng.randint(10, 40) for _ in range(7)]
        optimum = min(
            max(sum(w for w, b in zip(weights, bins, strict=True) if b == m) for m in range(3))
            for bins in product(range(3), repeat=7)
        )
        compilation = with_a_solution(balancing(weights, 3, form))
        for _ in range(20):  # it waits for the search to stall
            compilation.context.clock.charge(seconds=compilation.context.clock.now)
            incumbent = searched_alone(compilation)
        assert incumbent.lower <= optimum <= incumbent.upper
        closed += incumbent.closed
    assert closed >= 7


def test_the_relaxation_bounds_every_packing_and_a_dive_gives_one():
    rng, tight = Random(0), 0
    for _ in range(150):
        problem = random_problem(rng)
        problem = Problem(problem.weights, problem.capacities, problem.prices)
        items = Counter(problem.weights)
        bins = Counter(map(Bins, problem.capacities, problem.prices))
        patterns, optimum = Patterns(Packing(items, bins)), problem.optimum(False)
        sum(patterns.solve(patterns.packing))
        sum(patterns.dive(dived := Packing(items, bins), rng))
        assert optimum is None or patterns.bound <= optimum
        tight += patterns.bound == optimum
        for packed in (dived, patterns.packing.first_fit()):
            filled = list(packed.filled.elements())
            assert all(sum(w * n for w, n in own) <= kind.capacity for kind, own in filled)
            assert sum((Counter(dict(own)) for _, own in filled), packed.items) == items
            assert Counter(kind for kind, _ in filled) + packed.bins == bins
    assert tight > 60
