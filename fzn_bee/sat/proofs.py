"""CaDiCaL with a DRAT trace."""

import re
from collections.abc import Iterator
from functools import cache

import pysolvers
from pysat.solvers import Cadical300

from fzn_bee.model.errors import BeeError
from fzn_bee.sat.engines import Cadical

_BLOCK_BYTES = 1 << 20
_LITERAL = re.compile(rb"[\x80-\xff]*[\x01-\x7f]")


class TracingCadical(Cadical):
    """Records what it derives, in a temporary file."""

    def _open(self) -> Cadical300:
        return Cadical300(with_proof=True)

    def proof(self) -> Iterator[str]:
        """After False without assumptions: the lines of a text DRAT refutation.

        This reads PySAT's private trace file, so its version is capped. The public `get_proof`
        holds the whole proof in memory, at three times its size as text.
        """
        pysolvers.flushpr(self._solver.prfp)
        trace, rest, text = self._solver.prfile, b"", cache(_literal_text)
        trace.seek(0)
        while block := trace.read(_BLOCK_BYTES):
            *steps, rest = (rest + block).split(b"\0")
            for step in steps:
                literals = "".join(map(text, _LITERAL.findall(step, 1)))
                yield f"d {literals}0\n" if step.startswith(b"d") else f"{literals}0\n"
                if step == b"a":
                    return
        raise BeeError("the proof was cut short: is the disk for temporary files full?")


def _literal_text(code: bytes) -> str:
    """Binary DRAT has seven bits to a byte, lowest first, and the sign in the lowest bit."""
    number = sum((byte & 0x7F) << 7 * place for place, byte in enumerate(code))
    return f"{'-' * (number & 1)}{number >> 1} "
