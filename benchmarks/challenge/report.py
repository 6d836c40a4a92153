"""One HTML file that needs no other: the scores, the plots and every run."""

import io
from base64 import b64encode
from collections.abc import Iterable, Sequence
from html import escape

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from benchmarks.challenge.records import Outcome, Run, Settings
from benchmarks.challenge.scoring import Results, score_table
from benchmarks.tables import cell_text

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 72rem; margin: 2rem auto; padding: 1rem }
table { border-collapse: collapse; display: block; overflow-x: auto }
th, td { padding: .3rem .8rem; border-bottom: 1px solid #ddd; text-align: right }
th:first-child, td:first-child { text-align: left }
img { max-width: 100% }
"""
_DASHES = ("-", "--", "-.", ":")


def html(results: Results, settings: Settings) -> str:
    """The whole page."""
    by_instance = list(zip(*results.values(), strict=True))
    versions = ", ".join(f"{name} ({runs[0].solver_version})" for name, runs in results.items())
    listing = [[runs[0].instance, *map(_summary, runs)] for runs in by_instance]
    plots = [
        _objectives(runs, settings) for runs in by_instance if any(run.progress for run in runs)
    ]
    return f"""<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>Solver benchmark</title><style>{_STYLE}</style>
<h1>Solver benchmark</h1>
<p>{escape(versions)} on {len(by_instance)} instances, with <code>{settings}</code>.
Times include flattening.</p>
<h2>Scores</h2>
<p>On each instance, each pair of solvers shares one point. The better answer takes it, and equal
finished answers split it by time. The incomplete score ignores proofs of optimality and time.
A share of 50% is level.</p>
{_table(score_table(results))}
<h2>Instances finished</h2>
{_cactus(results, settings)}
<h2>Objective against time</h2>
<p>{"A star marks a proof of optimality." if plots else "No run reported an objective."}</p>
{"".join(plots)}
<h2>Runs</h2>
{_table([["Instance", *results], *listing])}
</html>
"""


def _summary(run: Run) -> str:
    objective = "" if run.objective is None else f" {run.objective}"
    note = f" ({run.note})" if run.note else ""
    return f"{run.outcome}{objective}, {run.seconds:.2f} s{note}"


def _table(rows: Sequence[Iterable[object]]) -> str:
    lines = []
    for number, row in enumerate(rows):
        tag = "td" if number else "th"
        cells = "".join(f"<{tag}>{escape(cell_text(cell))}</{tag}>" for cell in row)
        lines.append(f"<tr>{cells}</tr>\n")
    return f"<table>\n{''.join(lines)}</table>"


def _cactus(results: Results, settings: Settings) -> str:
    axes = Figure(figsize=(7, 3.6), layout="constrained").subplots()
    for index, (solver, runs) in enumerate(results.items()):
        times = sorted(run.seconds for run in runs if run.finished)
        axes.plot(range(1, len(times) + 1), times, marker="o", label=solver, **_pen(index))
    axes.set(xlabel="instances finished", ylabel="seconds for each", yscale="log")
    axes.set_ylim(min(0.05, settings.seconds / 10), settings.seconds * 1.2)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.yaxis.set_major_formatter("{x:g}")
    return _image(axes, "Cactus plot")


def _objectives(runs: Sequence[Run], settings: Settings) -> str:
    axes = Figure(figsize=(3.9, 2.8), layout="constrained").subplots()
    for index, run in enumerate(runs):
        if not run.progress:
            continue
        times, objectives = zip(*run.progress, (run.seconds, run.objective), strict=True)
        label = run.solver + (" (wrong)" if run.outcome is Outcome.WRONG else "")
        dots = {"marker": ".", "markevery": slice(-1)}
        axes.step(times, objectives, where="post", label=label, **dots, **_pen(index))
        if run.outcome is Outcome.OPTIMAL:
            axes.plot(run.seconds, run.objective, marker="*", markersize=11, **_pen(index))
    goal = next(run.goal for run in runs if run.progress)
    axes.set(xlabel="seconds", ylabel=f"objective ({goal})", xscale="log")
    axes.set_xlim(min(0.05, settings.seconds / 10), settings.seconds * 1.2)
    axes.set_title(runs[0].instance, fontsize=9, wrap=True, parse_math=False)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    return _image(axes, f"Objective against time for {runs[0].instance}")


def _pen(index: int) -> dict[str, str]:
    """A solver looks the same in every plot."""
    return {"color": f"C{index}", "linestyle": _DASHES[index % len(_DASHES)]}


def _image(axes: Axes, description: str) -> str:
    axes.grid(alpha=0.3)
    for name in axes.legend(fontsize=8).get_texts():
        name.set_parse_math(False)  # A solver's name may hold a `$`.
    drawing = io.BytesIO()
    axes.figure.savefig(drawing, format="svg")
    source = "data:image/svg+xml;base64," + b64encode(drawing.getvalue()).decode()
    return f'<img alt="{escape(description)}" src="{source}">\n'
