"""The text of solutions and statistics, and when each is printed."""

import time

from fzn_bee.cli.flags import Parser
from fzn_bee.cli.report import Report
from fzn_bee.flatzinc.outputs import Output
from fzn_bee.flatzinc.protocol import FlatZincWriter
from fzn_bee.model.records import BOOLEAN, Model, Variable
from fzn_bee.search.events import Bound, Caution, Finished, Solution, Statistics, Status

MODEL = Model((Variable("x", ((-9, 9),)), Variable("b", BOOLEAN, True)), ())
WRITER = FlatZincWriter(MODEL, [Output("x", (0,), None)])


def reported(capfd, flags, events):
    report = Report("test", Parser("test", "").parse_args(flags.split()), time.monotonic())
    report.begin(MODEL, WRITER)
    for event in events:
        report.handle(event)
    report.interrupt()
    return capfd.readouterr()


def blocks(*values):
    return "".join(f"x = {value};\n----------\n" for value in values)


def test_scalars_and_arrays_of_every_shape():
    outputs = [
        Output("b", (1,), None),
        Output("grid", (0, 0), ((0, 1), (-2, -2))),
        Output("none", (), ((1, 0),)),
        Output("'5%s'", (1,), ((1, 1),)),
    ]
    assert FlatZincWriter(MODEL, outputs).solution(Solution([-3, 1], None, "")) == (
        "b = true;\n"
        "grid = array2d(0..1, -2..-2, [-3, -3]);\n"
        "none = array1d(1..0, []);\n"
        "'5%s' = array1d(1..1, [true]);\n"
        "----------\n"
    )


def test_statistics_are_minizinc_literals():
    values = {"a": 1, "b": 0.25, "c": float("inf"), "d": 'say "x"\\\n=====\r'}
    assert WRITER.statistics(values).splitlines() == [
        "%%%mzn-stat: a=1",
        "%%%mzn-stat: b=0.250",
        '%%%mzn-stat: c="inf"',
        r'%%%mzn-stat: d="say \"x\"\\\n===== "',
        "%%%mzn-stat-end",
    ]


def test_which_solutions_of_an_optimisation_are_printed(capfd):
    events = [Solution([x, 0], cost, "") for x, cost in [(1, 9), (2, 5), (3, 5), (4, 5)]]
    assert reported(capfd, "", events[:2]).out == blocks(2)
    assert reported(capfd, "-i", events[:2]).out == blocks(1, 2)
    assert reported(capfd, "-a", events[:2]).out == blocks(1, 2)
    events.append(Finished(Status.COMPLETE))
    assert reported(capfd, "-a-o", events).out == blocks(2, 3, 4) + "==========\n"


def test_an_interruption_is_unknown_only_if_nothing_was_found(capfd):
    assert reported(capfd, "", []).out == "=====UNKNOWN=====\n"


def test_statistics_follow_the_search(capfd):
    events = [Statistics({"satClauses": 7}), Caution("mind"), Bound(2), Solution([5, 0], 5, "dive")]
    out, err = reported(capfd, "-s -v", events)
    first, last, _ = out.split("%%%mzn-stat-end\n")
    assert "satClauses=7" in first
    assert "initTime=" in first
    for text in "objective=5", "objectiveBound=2", 'strategy="dive"', 'warning="mind"', "solveTime":
        assert text in last
    assert "test: warning: mind\n" in err
    assert "objective 5  bound 2  gap 60.0%" in err
