"""The activities of a mixed formula: what a planner would call one job to be placed."""

from fzn_bee.compiler.formula import Formula
from fzn_bee.constraints.booleans import AtMostOne


def activities(formula: Formula) -> list[list[int]]:
    """For each, in the model's order, the sides that start its tasks.

    Tasks belong together if they share a start, or are options of which at most one runs.
    """
    theory, numbers = formula.theory, formula.encoder.numbers
    assert theory is not None
    tasks = [task for resource in theory.program.resources() for task in resource.tasks]
    groups = {task.start[0]: [task.start[0]] for task in tasks if task.start[0] > 1}
    optional = {task.demand[0]: task.start[0] for task in tasks if task.demand[0] > 1}
    for template in formula.problem.templates if optional else ():
        if type(template) is AtMostOne:
            sides = [theory.conditions.get(numbers.get(literal, 0), 0) for literal in template.lits]
            starts = list(dict.fromkeys(optional[side] for side in sides if side in optional))
            if len(starts) > 1 and all(len(groups.get(start, ())) == 1 for start in starts):
                for start in starts:
                    del groups[start]
                groups[starts[0]] = starts
    order = {side >> 1: x.root.tag for side, x in theory.integers}
    return sorted(groups.values(), key=lambda starts: order.get(starts[0] >> 1, 0))
