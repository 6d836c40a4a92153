"""The compiled unit: what the rest of the program uses of this package."""

from fzn_bee.native import compiled
from fzn_bee.sequencing.annealing import Sequencer
from fzn_bee.sequencing.justification import Justifier

__all__ = ["COMPILED", "Justifier", "Sequencer"]

COMPILED = compiled
