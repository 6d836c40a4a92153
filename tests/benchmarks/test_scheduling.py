"""The scheduling benchmark runs, and judges its figures as its page says."""

import math
import re
import sys
from pathlib import Path

import pytest

from benchmarks import scheduling


def test_small_schedules_are_proved_and_reported(command):
    command("minizinc", "--version")
    words = "-m", "benchmarks.scheduling", "--size", 3, "--tasks", 6, "--repeats", 1
    done = command(sys.executable, *words, cwd=Path(__file__).parents[2])
    assert done.returncode in (0, 1), done.stderr  # a target on time may be missed
    rows = re.findall(r"\| bee \| ([\d,]+) \| [\d.]+ \|", done.stdout)
    coarse, fine = (int(row.replace(",", "")) for row in rows)
    assert 1000 * coarse <= fine < 1000 * (coarse + 9)
    assert re.search(r"\| 30\.00 \| [1-9]\d* \| \d+ \|", done.stdout)
    assert re.search(r"met: peak memory [1-9]", done.stdout)


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        ((1, 2, 1.5), [True, True]),
        ((1, 2.1, 0.5), [False, False]),
        ((1, 1, None), [True]),
        ((math.inf, 1, math.inf), [False, False]),
    ],
)
def test_a_job_shop_is_judged_by_its_proofs(times, expected):
    assert [holds for _, holds in scheduling.job_shop_targets(*times)] == expected


@pytest.mark.parametrize(
    ("progress", "megabytes", "expected"),
    [
        ([(4, 9), (20, 8)], 900, [True, True, True]),
        ([(6, 9), (7, 8)], 1100, [False, False, False]),
        ([(20, 9)], 1, [False, True, False]),
        ([], 1, [False, True, False]),
    ],
)
def test_a_project_needs_an_early_schedule_and_a_late_gain(progress, megabytes, expected):
    run = scheduling.Run(progress, math.inf, megabytes)
    assert [holds for _, holds in scheduling.project_targets(run, 30)] == expected
