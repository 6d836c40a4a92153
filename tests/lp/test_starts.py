"""Tasks on one resource get the bound of a column for each task and start."""

from random import Random

import pytest

from fzn_bee.compiler.linear.starts import timetable
from fzn_bee.search.strategies.relaxation.textbook import TimeIndex
from tests.lazy.models import Sheet, post_machine
from tests.search.harness import compiled, take_turns, with_a_solution

TASKS, HORIZON = 6, 17
RESOURCES = ("global", "reified", "big-M", "two lanes", "cumulative")
COSTS = ("completion", "tardiness", "bounded", "slack", "deviation", "late", "table")


class Schedule:
    """With `extras`, there are mixed costs, rewards, holes and a precedence."""

    def __init__(self, resource, cost, rng, extras=False):
        sheet = self.sheet = Sheet()
        self.lengths = [rng.randint(1, 3) for _ in range(TASKS)]
        self.capacity = {"two lanes": 2, "cumulative": 4}.get(resource, 1)
        self.demands = [rng.randint(1, 3) if self.capacity == 4 else 1 for _ in range(TASKS)]
        self.times = [range(rng.randrange(4), HORIZON + 1) for _ in range(TASKS)]
        domains = [((times[0], HORIZON),) for times in self.times]
        if extras:
            self.times[0], domains[0] = [0, 1, *range(8, 18)], ((0, 1), (8, HORIZON))
        starts = list(map(sheet.add, domains))
        if self.capacity == 1:
            post_machine(sheet, starts, self.lengths, resource, 2 * HORIZON)
        else:
            constants = [list(map(sheet.add, each)) for each in (self.lengths, self.demands)]
            sheet.post("bee_cumulative", starts, *constants, sheet.add(self.capacity))
        self.ordered = extras
        if extras:
            sheet.post("int_lt", starts[1], starts[2])
        terms = [self._term(rng.choice(COSTS) if extras else cost, x, rng) for x in starts]
        self.tables, weights = [], []
        for _, function, may_reward in terms:
            weights.append(rng.choice((1, 2, 5, *[-1] * (extras and may_reward))))
            self.tables.append([weights[-1] * function(t) for t in range(HORIZON + 1)])
        total = sheet.integer(-999, 999)
        sheet.post("int_lin_eq", (*weights, -1), (*(term[0] for term in terms), total), 0)
        self.model = sheet.model(objective=total)

    def _term(self, kind, start, rng):
        """Its variable, its best value for each start, and whether it has no other."""
        sheet, due = self.sheet, rng.randint(3, 6)
        if kind == "completion":
            return start, lambda t: t, True
        if kind == "late":
            sheet.post("int_lt_reif", sheet.add(due), start, late := sheet.add("bool"))
            return late, lambda t: t > due, True
        term, delay = sheet.integer(0, 30), sheet.integer(-30, 30)
        sheet.post("int_lin_eq", (1, -1), (start, delay), due)
        if kind == "bounded":
            sheet.post("int_lin_le", (1, -2), (delay, term), 0)
            return term, lambda t: max(0, -((due - t) // 2)), False
        if kind == "slack":
            sheet.post("int_lin_le", (3, 2), (delay, left := sheet.integer(-30, 0)), 0)
            sheet.post("int_lin_eq", (1, 1), (term, left), 0)
            return term, lambda t: max(0, -(3 * (due - t) // 2)), False
        if kind == "table":
            table = [rng.randrange(20) for _ in range(HORIZON + 1)]
            sheet.post("int_lin_eq", (1, -1), (start, index := sheet.integer(1, 30)), -1)
            sheet.post("array_int_element", index, table, term)
            return term, table.__getitem__, True
        if kind == "deviation":
            sheet.post("int_abs", delay, term)
            return term, lambda t: abs(t - due), True
        sheet.post("int_max", delay, sheet.add(0), term)
        return term, lambda t: max(0, t - due), True

    def optimum(self):
        best, floors = [9999], [min(table) for table in self.tables]

        def place(starts, use, cost):
            task = len(starts)
            if cost + sum(floors[task:]) >= best[0]:
                return
            if task == TASKS:
                best[0] = cost
                return
            for start in self.times[task]:
                running = range(start, start + self.lengths[task])
                more = [own + self.demands[task] * (t in running) for t, own in enumerate(use)]
                early = self.ordered and task == 2 and start <= starts[1]
                if max(more) <= self.capacity and not early:
                    place([*starts, start], more, cost + self.tables[task][start])

        place([], [0] * (HORIZON + 3), 0)
        return best[0]

    def searched_alone(self, **options):
        compilation = with_a_solution(self.model, **options)
        compilation.context.clock.charge(seconds=10)
        take_turns(compilation, TimeIndex)
        return compilation.context.incumbent


@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize("resource", RESOURCES)
def test_it_alone_proves_the_least_cost(resource, cost):
    schedule = Schedule(resource, cost, Random(resource + cost))
    incumbent = schedule.searched_alone()
    assert incumbent.lower == incumbent.upper == schedule.optimum()


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("resource", RESOURCES)
def test_no_bound_passes_the_optimum_whatever_else_the_model_says(resource, seed):
    schedule = Schedule(resource, None, Random(f"{resource} {seed}"), extras=True)
    incumbent = schedule.searched_alone(encoding=("eager", "lazy")[seed % 2])
    assert incumbent.lower <= schedule.optimum() <= incumbent.upper


def test_a_loose_horizon_adds_no_columns():
    sheet, lengths = Sheet(), range(1, 8)
    starts = [sheet.integer(0, 5000) for _ in lengths]
    post_machine(sheet, starts, lengths, "global", 5000)
    sheet.post("int_lin_eq", [1] * 7 + [-1], [*starts, total := sheet.integer(0, 10**6)], 0)
    prepared = compiled(sheet.model(objective=total)).prepared
    found = timetable(prepared.problem, prepared.blueprint.goal.parts)
    assert max(start for _, start in found.costs) == sum(lengths) - 1
