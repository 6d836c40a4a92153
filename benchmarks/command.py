"""What the benchmark commands share: their errors, exit codes and kinds of argument."""

import argparse
import math
import sys
from collections.abc import Callable
from typing import NoReturn

from benchmarks.tables import Tables
from fzn_bee import BeeError


class BenchmarkError(Exception):
    """The benchmark cannot run as asked."""


def run(parser: argparse.ArgumentParser, measure: Callable[..., None]) -> NoReturn:
    """Call `measure(arguments, tables)`. Exit with 1 after a miss, and 2 after an error."""
    tables = Tables()
    try:
        measure(parser.parse_args(), tables)
    except (BenchmarkError, BeeError, OSError) as error:
        parser.exit(2, f"error: {error}\n")
    except ModuleNotFoundError as error:
        parser.exit(2, f"error: {error.name} is missing; run: pip install '.[bench]'\n")
    except KeyboardInterrupt:
        parser.exit(130, "interrupted\n")
    sys.exit(int(tables.missed))


def seconds(text: str) -> float:
    """An argument that is a length of time."""
    if not 0.001 <= float(text) < math.inf:
        raise ValueError(text)
    return float(text)


def count(text: str) -> int:
    """An argument that is one or more."""
    if int(text) < 1:
        raise ValueError(text)
    return int(text)
