"""Progress and messages, on standard error."""

import os
import time
from contextlib import suppress

from fzn_bee.runs.goals import relative_gap

READING = "reading"
"""The first phase."""
_REDRAW_SECONDS = 0.25
"""Also the delay before the live line first shows, so that a quick run prints none."""
_QUIET_SECONDS = 5.0
"""Under `-v`, a line at least this often shows that the search is alive."""


def tell(text: str) -> None:
    """Write to standard error, if there is one. Takes no lock, so any thread may call it."""
    with suppress(OSError):
        os.write(2, text.encode(errors="backslashreplace"))


class Progress:
    """One live line on a terminal, plain lines if verbose, and otherwise nothing."""

    def __init__(self, started: float, verbose: bool) -> None:
        self.phase = READING
        self.solutions = 0
        self.objective: float | None = None
        self.bound: float | None = None
        self.cubes = ""
        self._started = self._shown_at = started
        self._verbose = verbose
        self._live = not verbose and os.isatty(2)
        self._shown_state = ""
        self._drawn = 0

    def state(self) -> str:
        """The phase, and what has been found."""
        parts = [self.phase, self.cubes] if self.cubes else [self.phase]
        if self.objective is not None:
            parts.append(f"objective {self.objective}")
        elif self.solutions:
            parts.append(f"solutions {self.solutions}")
        if self.bound is not None:
            parts.append(f"bound {self.bound}")
            if self.objective is not None:
                parts.append(f"gap {relative_gap(self.objective, self.bound):.1%}")
        return "  ".join(parts)

    def refresh(self, at_once: bool = False) -> None:
        """Show the state if that is due."""
        now = time.monotonic()
        waited = now - self._shown_at
        if not (self._verbose or self._live) or (waited < _REDRAW_SECONDS and not at_once):
            return
        state = self.state()
        line = f"{now - self._started:7.1f} s  {state}"
        if self._live and not at_once:
            line = line[: (os.get_terminal_size(2).columns or 80) - 1]
            tell(f"\r{line:{self._drawn}}")
            self._drawn = len(line)
        elif self._verbose and (state != self._shown_state or waited >= _QUIET_SECONDS):
            tell(line + "\n")
        else:
            return
        self._shown_at, self._shown_state = now, state

    def close(self) -> None:
        """Show the last state, and nothing after it."""
        self.refresh(at_once=True)
        self._verbose = self._live = False
        self.erase()

    def erase(self) -> None:
        """Clear the live line, to make way for other output."""
        if self._drawn:
            tell(f"\r{'':{self._drawn}}\r")
            self._drawn = 0
