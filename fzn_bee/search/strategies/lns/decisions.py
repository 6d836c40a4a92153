"""Which variables count as the decisions that neighbourhoods hold or set free.

Holding a variable also holds whatever follows from it, so a set with too many leaves nothing to
move. Nothing tells which set is right, so a few are offered, and the bandit chooses.
"""

from fzn_bee.compiler.structure import FEWEST_DECISIONS
from fzn_bee.search.state.compilation import Compilation
from fzn_bee.search.strategies.lns.selectors import DecisionSet


def decision_sets(compilation: Compilation) -> list[DecisionSet]:
    """All the decisions, then some groups of them alone, then the modeller's own neighbourhoods."""
    context, structure = compilation.context, compilation.structure
    settings, whole = context.settings.selectors, structure.decisions
    if not whole:
        return []
    if compilation.encoded and len(compilation.independent_decisions) >= FEWEST_DECISIONS:
        sets = [DecisionSet(compilation, compilation.independent_decisions)]
    else:
        sets = [DecisionSet(compilation, whole)]
    fewest = max(2 * FEWEST_DECISIONS, settings.smallest_group * len(whole))
    for group in structure.parts.values():
        tags = {decision.tag for decision in group}
        novel = all(len(tags ^ old.position.keys()) > settings.novelty * len(old) for old in sets)
        if novel and len(group) >= fewest and len(sets) < settings.sets:
            sets.append(DecisionSet(compilation, group))
    if "annotation" not in context.options.without:
        hints = structure.reconstructions
        sets += [DecisionSet(compilation, group, share) for group, share in hints if group]
    return sets
