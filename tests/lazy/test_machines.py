"""Machines that are recovered from pairs."""

from itertools import combinations

import pytest

from tests.lazy.models import MACHINE_FORMS, Sheet, job_shop, mixed, optimum, post_machine


def machines(model, **options):
    """Each one's durations."""
    resources = mixed(model, **options).theory.program.resources()
    assert all(resource.unary for resource in resources)
    return sorted(sorted(task.duration[1] for task in each.tasks) for each in resources)


@pytest.mark.parametrize("form", MACHINE_FORMS[1:])
def test_a_job_shop_written_in_pairs_has_the_same_machines(form):
    recovered = machines(job_shop(0, 4, 99, form))
    assert len(recovered) == 4
    assert recovered == machines(job_shop(0, 4, 99))


def pairs(gaps, excused=()):
    """Each two of three tasks are so far apart, in either order, unless they are excused."""
    sheet = Sheet()
    starts, end = [sheet.integer(0, 500) for _ in gaps], sheet.integer(0, 500)
    for i, j in combinations(starts, 2):
        ways = [sheet.add("bool") for _ in range(2 + ((i, j) in excused))]
        sheet.post("int_lin_le_reif", (1, -1), (i, j), -gaps[i][j], ways[0])
        sheet.post("int_lin_le_reif", (1, -1), (j, i), -gaps[j][i], ways[1])
        sheet.post("bool_clause", ways, ())
    for start in starts:
        sheet.post("int_le", start, end)
    return sheet.model(objective=end)


SETUPS = ((0, 30, 50), (20, 0, 70), (60, 40, 0))


def test_a_task_lasts_for_its_least_gap():
    assert machines(pairs(SETUPS)) == [[20, 30, 40]]
    assert optimum(pairs(SETUPS), encoding="lazy") == 40 + 20


def test_of_two_disjunctions_on_a_pair_the_longer_gaps_count():
    sheet = Sheet()
    starts = [sheet.integer(0, 500) for _ in range(3)]
    post_machine(sheet, starts, (30, 1, 50), "reified", 500)
    post_machine(sheet, starts, (2, 40, 3), "reified", 500)
    assert machines(sheet.model()) == [[30, 40, 50]]


def test_a_pair_with_another_way_out_is_no_part_of_a_machine():
    model = pairs(SETUPS, excused=[(0, 2)])
    assert machines(model) == []
    assert optimum(model, encoding="lazy") == optimum(model) == 40


@pytest.mark.parametrize(("count", "recovered"), [(16, 1), (17, 0)])
def test_a_machine_whose_total_length_could_overflow_is_left_as_pairs(count, recovered):
    sheet, long = Sheet(), 2**56
    starts = [sheet.integer(0, long) for _ in range(count)]
    post_machine(sheet, starts, [long] * count, "reified", long)
    assert len(machines(sheet.model(), simplify="none")) == recovered
