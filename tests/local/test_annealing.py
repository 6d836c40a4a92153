"""The odds of the kinds of move."""

from array import array

import pytest

from fzn_bee.local.annealing import Annealing
from fzn_bee.local.building.layout import Layout
from fzn_bee.local.kernel import Walker
from tests.search.models import assignment


@pytest.mark.parametrize("repairing", [False, True])
def test_every_move_keeps_its_odds_while_gains_fade_to_nothing(repairing):
    annealing = Annealing(Layout(assignment(4), True), 0)
    free, _, ordering = Walker.kinds()
    count = len(annealing._gained)
    annealing._gained[:] = array("d", [1e-300] * count)
    annealing._spent[:] = array("q", [10_000] * count)
    for _ in range(600):
        annealing.share_moves(repairing)
        for kinds in (free, ordering):
            thresholds = [annealing._thresholds[kind] for kind in kinds]
            assert thresholds == sorted(set(thresholds))
