"""Prints figures and targets as Markdown."""

from collections.abc import Iterable


class Tables:
    """Prints the figures as they come, and remembers whether a target was missed."""

    missed = False

    def table(self, title: str, *columns: str) -> None:
        """Start a table."""
        print(f"\n### {title}\n")
        self.row(*columns)
        print("|---" + "|--:" * (len(columns) - 1) + "|", flush=True)

    def row(self, *cells: object) -> None:
        """Add a row."""
        print(f"| {' | '.join(map(cell_text, cells))} |", flush=True)

    def targets(self, targets: Iterable[tuple[str, bool]]) -> None:
        """Say whether each claim holds."""
        print()
        for claim, holds in targets:
            print(f"- {'met' if holds else 'MISSED'}: {claim}", flush=True)
            self.missed |= not holds


def cell_text(cell: object) -> str:
    """A figure as tables show it. None is a dash."""
    if isinstance(cell, float):
        return f"{cell:,.2f}"
    if isinstance(cell, int):
        return f"{cell:,}"
    return "-" if cell is None else str(cell)
