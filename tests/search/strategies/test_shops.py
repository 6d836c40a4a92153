"""Annealing a shop: reading it from models, and the strategy."""

from itertools import combinations
from random import Random

import pytest

from fzn_bee.check.solution import violation
from fzn_bee.compiler.shops.reading import read_shop
from fzn_bee.search.events import Solution
from fzn_bee.search.strategies.first.completion import remainder
from fzn_bee.search.strategies.lns.shops import Shops
from fzn_bee.sequencing.kernel import Sequencer
from tests.lazy.models import Sheet, job_shop, optimum, post_machine, project
from tests.search.harness import compiled, take_turns, with_a_solution

FORMS = ("global", "reified", "big-M", "chosen", "indexed")


def tardy_shop(seed, form, jobs=4, unit=1):
    """The sheet, its starts and its weighted tardiness. Each job has two operations."""
    rng, sheet, horizon = Random(seed), Sheet(), 100 * unit
    machines, starts, costs = [[], [], []], [], []
    for _ in range(jobs):
        end = None
        for machine in rng.sample(range(3), 2):
            starts.append(start := sheet.integer(rng.randint(0, 3), horizon))
            if end is not None:
                sheet.post("int_le", end, start)
            lengths = [unit * length for length in rng.sample(range(1, 12), 3)]
            if form in ("chosen", "indexed"):
                duration = post_options(sheet, start, lengths, machines, form)
            else:
                duration = sheet.add(lengths[0])
                machines[machine].append((start, lengths[0]))
            end = sheet.integer(0, horizon)
            sheet.post("int_lin_eq", (1, 1, -1), (start, duration, end), 0)
        costs.append((rng.randint(1, 4), tardiness := sheet.integer(0, horizon)))
        sheet.post("int_lin_le", (1, -1), (end, tardiness), unit * rng.randint(2, 6))
    for tasks in machines:
        if form in ("chosen", "indexed"):
            sheet.post("bee_cumulative", *zip(*tasks, strict=True), sheet.add(1))
        elif tasks:
            post_machine(sheet, *zip(*tasks, strict=True), form, horizon)
    cost, (weights, terms) = sheet.integer(0, 4 * jobs * horizon), zip(*costs, strict=True)
    sheet.post("int_lin_eq", (*weights, -1), (*terms, cost), 0)
    return sheet, starts, cost


def post_options(sheet, start, lengths, machines, form):
    """A choice among the machines, by a bit for each or by an index. Returns the duration."""
    duration, bits = sheet.integer(0, max(lengths)), [sheet.integer(0, 1) for _ in lengths]
    if form == "chosen":
        sheet.post("int_lin_eq", (1, 1, 1), bits, 1)
        sheet.post("int_lin_eq", (*lengths, -1), (*bits, duration), 0)
    else:
        sheet.post("array_int_element", index := sheet.integer(1, 3), lengths, duration)
        for number, bit in enumerate(bits, 1):
            sheet.post("int_eq_reif", index, sheet.add(number), same := sheet.add("bool"))
            sheet.post("bool2int", same, bit)
    for tasks, length, bit in zip(machines, lengths, bits, strict=True):
        tasks.append((start, sheet.add(length) if form == "chosen" else duration, bit))
    return duration


def waited(model, encoding):
    """With a first solution, and late enough for the strategy to start."""
    compilation = with_a_solution(model, encoding=encoding)
    compilation.context.clock.charge(seconds=1)
    return compilation


def reading_of(model):
    prepared = compiled(model).prepared
    return read_shop(prepared.problem, model, prepared.blueprint.goal.parts)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("seed", "unit", "encoding"), [(0, 1, "eager"), (1, 50, "lazy")])
def test_it_alone_reaches_the_least_tardiness(form, seed, unit, encoding):
    sheet, _, cost = tardy_shop(seed, form, jobs=5, unit=unit)
    model = sheet.model(objective=cost)
    compilation = waited(model, encoding=encoding)
    first = compilation.context.incumbent.upper
    take_turns(compilation, Shops, turns=5)
    solutions = compilation.context.link.of(Solution)
    assert all(violation(model, each.values) is None for each in solutions)
    assert first > solutions[-1].objective == optimum(model, encoding="lazy")


@pytest.mark.parametrize("form", ["chosen", "indexed"])
def test_each_mode_delays_what_follows_by_its_own_length(form):
    sheet, _, cost = tardy_shop(2, form)
    for modes in reading_of(sheet.model(objective=cost)).shop.operations:
        assert len(modes) == 3
        assert len({mode.lags[0][1] - mode.uses[0][2] for mode in modes}) == 1


def test_it_gives_up_where_the_model_has_rules_that_the_shop_lacks():
    sheet, starts, cost = tardy_shop(0, "global")
    for pair in combinations(starts, 2):
        sheet.post("int_lin_le", (-1, -1), pair, -60)
    compilation = waited(model := sheet.model(objective=cost), encoding="lazy")
    shops = Shops(compilation)
    for _ in range(20):
        shops.run(0.1)
    assert shops.claim() == 0
    assert violation(model, compilation.context.incumbent.best) is None


def test_other_schedules_are_no_shops():
    sheet, starts, cost = tardy_shop(0, "global")
    assert reading_of(sheet.model(objective=cost))
    assert reading_of(sheet.model(objective=cost, maximize=True)) is None
    assert reading_of(project(0, 10)) is None  # some of its starts are scaled
    sheet.post("int_lin_le", (1, -1), (starts[1], starts[0]), 20)  # a cycle of lags
    assert reading_of(sheet.model(objective=cost)) is None
    sheet, _, cost = tardy_shop(0, "global", unit=2**52)
    assert reading_of(sheet.model(objective=cost)) is None


class Workshop(Sheet):
    """Eight tasks with due dates. Each method adds a kind of resource."""

    def __init__(self, seed):
        super().__init__()
        self.rng = Random(seed)
        self.starts = [self.integer(self.rng.randint(0, 3), 120) for _ in range(8)]
        self.costs = []

    def holds(self, name, *arguments):
        self.post(f"{name}_reif", *arguments, result := self.add("bool"))
        return result

    def look_up(self, index, table):
        self.post("array_int_element", index, table, result := self.integer(0, max(table)))
        return result

    def summed(self, weights, terms, constant=0):
        total = self.integer(-999, 9999)
        self.post("int_lin_eq", (*weights, -1), (*terms, total), -constant)
        return total

    def lengths(self):
        return [self.add(self.rng.randint(2, 9)) for _ in self.starts]

    def apart(self, lengths, excuses=lambda i, j: [[]]):
        ends = [self.summed((1, 1), task) for task in zip(self.starts, lengths, strict=True)]
        for i, j in combinations(range(8), 2):
            rows = (ends[i], self.starts[j]), (ends[j], self.starts[i])
            orders = [self.holds("int_lin_le", (1, -1), r, -self.rng.randint(0, 5)) for r in rows]
            for conditions in excuses(i, j):
                self.post("bool_clause", orders, conditions)
        return lengths

    def setups(self):
        return self.apart(self.lengths())

    def choose(self, count):
        chosen = [self.integer(1, count) for _ in self.starts]
        return chosen, [self.look_up(x, self.rng.sample(range(2, 12), count)) for x in chosen]

    def same_machine(self, count=3):
        chosen, lengths = self.choose(count)
        return self.apart(lengths, lambda i, j: [[self.holds("int_eq", chosen[i], chosen[j])]])

    def two_machines(self):
        return self.same_machine(2)

    def each_machine(self):
        chosen, lengths = self.choose(3)
        on = [[self.holds("int_eq", x, self.add(k)) for k in (1, 2, 3)] for x in chosen]
        return self.apart(lengths, lambda i, j: map(list, zip(on[i], on[j], strict=True)))

    def wide(self):
        lengths, demands = self.lengths(), [self.add(self.rng.randint(1, 3)) for _ in self.starts]
        self.post("bee_cumulative", self.starts, lengths, demands, self.add(4))
        return lengths

    def breaks(self):
        lengths, two, one = self.lengths(), self.add(2), self.add(1)
        starts = [*self.starts, self.add(11), self.add(24)]
        self.post("bee_cumulative", starts, [*lengths, two, two], [one] * 10, one)
        return lengths

    def budget(self):
        chosen, lengths = self.choose(3)
        demands = [self.look_up(x, self.rng.sample(range(1, 5), 3)) for x in chosen]
        prices = [self.look_up(x, self.rng.sample(range(1, 5), 3)) for x in chosen]
        self.post("bee_cumulative", self.starts, lengths, demands, self.add(5))
        self.post("int_lin_le", [1] * 8, prices, 14)
        return lengths

    def priced(self):
        chosen, lengths = self.choose(3)
        self.costs += [self.look_up(x, self.rng.sample(range(20), 3)) for x in chosen]
        self.post("bee_cumulative", self.starts, lengths, [self.add(1)] * 8, self.add(2))
        return lengths

    def with_cost(self, lengths, cost):
        for task in zip(self.starts, lengths, strict=True):
            due = self.rng.randint(*(20, 45) if "early" in cost else (5, 10))
            if cost == "early start":
                self.costs.append(self.summed((-1,), task[:1], 120))
                continue
            for sign in (-1, 1) if cost == "early or late" else (1,):
                self.costs.append(term := self.integer(0, 200))
                miss = self.summed((sign, sign), task, -sign * due)
                self.post("int_max", self.add(0), miss, term)
        return self.model(objective=self.summed([1] * len(self.costs), self.costs))


KINDS = ["setups", "same_machine", "two_machines", "each_machine"]
KINDS += ["wide", "breaks", "budget", "priced"]


@pytest.mark.parametrize("cost", ["late", "early or late", "early start"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_shop_s_schedules_are_the_model_s_solutions_at_the_same_cost(kind, cost):
    sheet = Workshop(0)
    compilation = waited(model := sheet.with_cost(getattr(sheet, kind)(), cost), encoding="lazy")
    reading = reading_of(model)
    sequencer = Sequencer(reading.shop, 0)
    sequencer.adopt(*reading.schedule(compilation.context.incumbent.best))
    sequencer.anneal(200_000, 2.0, 8)
    least, times, modes = sequencer.best()
    rest = remainder(compilation, reading.assignment(times, modes))
    least += reading.constant + compilation.prepared.blueprint.goal.parts_constant
    assert rest.floor == rest.ceiling == least


@pytest.mark.parametrize("kind", KINDS)
def test_it_alone_reaches_the_optimum_of_each_kind(kind):
    sheet = Workshop(1)
    compilation = waited(model := sheet.with_cost(getattr(sheet, kind)(), "late"), encoding="lazy")
    take_turns(compilation, Shops, turns=5)
    assert compilation.context.incumbent.upper == optimum(model, encoding="lazy")


def test_it_alone_reaches_a_job_shop_s_least_makespan():
    compilation = waited(model := job_shop(0, 4), encoding="lazy")
    take_turns(compilation, Shops, turns=5)
    assert compilation.context.incumbent.upper == optimum(model, encoding="lazy")


@pytest.mark.parametrize(("others", "read"), [(1, True), (4, False)])
def test_only_a_few_of_the_cost_s_terms_may_lie_outside_the_shop(others, read):
    sheet = Workshop(0)
    sheet.costs += [sheet.integer(0, 9) for _ in range(others)]
    assert bool(reading_of(sheet.with_cost(sheet.wide(), "late"))) == read


def test_a_start_stays_a_root_beside_its_distance_to_a_due_date():
    sheet = Sheet()
    start, room = sheet.integer(0, 99), sheet.integer(-99, 99)
    sheet.post("int_lin_eq", (1, 1), (start, room), 40)
    assert compiled(sheet.model()).prepared.problem.integer(start).scale == 1
