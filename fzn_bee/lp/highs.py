"""Handing a program to HiGHS."""

import highspy
import numpy as np

from fzn_bee.lp.matrix import IntegerProgram, Matrix


def silent(**options: bool | int | float | str) -> highspy.Highs:
    """An empty solver on one thread."""
    highs = highspy.Highs()
    for name, setting in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, setting)
    return highs


def opened(program: IntegerProgram, **options: bool | int | float | str) -> highspy.Highs:
    """A silent solver with the program's columns and none of its rows."""
    highs, count = silent(**options), len(program.cost)
    highs.addVars(count, program.box[0] * 1.0, program.box[1] * 1.0)
    highs.changeColsCost(count, np.arange(count, dtype=np.int32), program.cost * 1.0)
    return highs


def add_rows(highs: highspy.Highs, rows: Matrix) -> None:
    """Append rows."""
    bound = rows.bound * 1.0
    highs.addRows(
        rows.height,
        np.where(rows.exact, bound, -highspy.kHighsInf),
        bound,
        len(rows.value),
        rows.starts()[:-1].astype(np.int32),
        rows.column.astype(np.int32),
        rows.value * 1.0,
    )
