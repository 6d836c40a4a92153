"""Run the paper's experiments, and print our figures beside the paper's."""

import argparse
import sys

from benchmarks.paper.experiments import EXPERIMENTS
from benchmarks.paper.measure import Report, WrongAnswerError


def main() -> int:
    """Exit with 1 after a wrong answer or a missed target."""
    parser = argparse.ArgumentParser("python -m benchmarks.paper", description=__doc__)
    parser.add_argument("--all", action="store_true", help="Every instance, not a selection")
    parser.add_argument("--only", nargs="+", choices=EXPERIMENTS, help="These experiments alone")
    parser.add_argument("--limit", type=float, metavar="SECONDS", help="Time for one instance")
    arguments = parser.parse_args()
    if arguments.limit is not None and not arguments.limit > 0:
        parser.error("--limit must be positive")
    report = Report(arguments.all, arguments.limit)
    print("Seconds are processor time for compiling and solving. A dash is no answer in time.")
    try:
        for name in arguments.only or EXPERIMENTS:
            EXPERIMENTS[name](report)
    except WrongAnswerError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return int(report.missed)


if __name__ == "__main__":
    sys.exit(main())
