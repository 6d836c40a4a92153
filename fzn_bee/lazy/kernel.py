"""The compiled unit: what the rest of the program uses of the lazy layer."""

from fzn_bee.lazy.audit import audit
from fzn_bee.lazy.bridge import Bridge
from fzn_bee.native import compiled

__all__ = ["COMPILED", "Bridge", "audit"]

COMPILED = compiled
