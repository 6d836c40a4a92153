"""Local search's incremental values against fresh ones, and its penalties against the checker."""

from random import Random

from fzn_bee.check.solution import violation
from fzn_bee.local.annealing import Annealing, Rates
from fzn_bee.local.building.graph import Unsupported
from fzn_bee.local.building.layout import Layout
from tests.fuzzing.cases import Case, planted_case, tiny_case
from tests.fuzzing.kinds import Kind
from tests.fuzzing.printing import printed
from tests.fuzzing.shrinking import simpler_cases


def make(seed: int | str) -> Case:
    return (tiny_case if Random(seed).random() < 0.6 else planted_case)(seed)


def judge(case: Case) -> bool:
    """False if local search declines the model."""
    try:
        layout = Layout(case.model, relabel=False)
        annealing = Annealing(layout, 1)
        walk(case.model, layout, annealing)
    except Unsupported:
        return False
    return True


def walk(model, layout: Layout, annealing: Annealing, rounds: int = 8, work: int = 400) -> int:
    """Makes moves, hot and cold. Gives the number of solutions met."""
    walker, solutions = annealing.walker, 0
    live = [node for node, level in enumerate(layout.level[:-1]) if level >= 0]
    annealing.share_moves(repairing=False)
    for number in range(rounds):
        walker.set_record(None)
        walker.set_rates(Rates(number % 2, number % 3, 5, 1.1, 0.1, 0.99, 0.9, 0.1, False))
        if walker.run(work, False):
            annealing.states.improved()
            values = annealing.states.solution()
            assert values is not None, "lost solution: the best inputs have penalties"
            assert not (fault := violation(model, values)), f"wrong solution: {fault}"
            solutions += 1
        fresh = Annealing(layout, 2).walker
        if fresh.load({node: walker.value(node) for node in layout.inputs[:-1]}, []):
            for node in live:
                value = walker.value(node)
                assert value == fresh.value(node), f"stale value: {node}"
                assert layout.low[node] <= value <= layout.high[node], f"beyond bounds: {node}"
            assert walker.violations() == fresh.violations(), "stale violations: the counts differ"
    return solutions


KIND = Kind(make, judge, 1, simpler_cases, printed)
