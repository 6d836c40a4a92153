"""`python -m tests.fuzzing`: judge random cases for a while, and print each failure shrunk."""

import argparse
import sys
import time
from collections import Counter
from contextlib import closing
from itertools import count

from tests.fuzzing.brute_force import UndecidedError
from tests.fuzzing.kinds import Kind, all_kinds
from tests.fuzzing.sandbox import Failure, Sandbox
from tests.fuzzing.shrinking import shrunk

SHRINKING_SECONDS = 20


def main(arguments: list[str] | None = None) -> int:
    kinds = all_kinds()
    parser = argparse.ArgumentParser(prog="python -m tests.fuzzing", description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="how long to run")
    parser.add_argument("--seed", type=int, default=0, help="one seed gives one series of cases")
    parser.add_argument("--only", nargs="+", choices=kinds, default=list(kinds))
    parser.add_argument("--patience", type=float, default=30, help="seconds that make a hang")
    parser.add_argument("--examples", type=int, default=1, help="to print of each kind of failure")
    flags = parser.parse_args(arguments)
    spent = dict.fromkeys(flags.only, 0.0)
    numbers = {source: count() for source in flags.only}
    judged: Counter[str] = Counter()
    failures: Counter[str] = Counter()
    end = time.monotonic() + flags.seconds
    with closing(Sandbox(flags.patience)) as sandbox:
        while (start := time.monotonic()) < end:
            source = min(spent, key=lambda name: spent[name] / kinds[name].share)
            seed = f"{flags.seed}/{next(numbers[source])}"
            kind = kinds[source]
            subject = kind.make(seed)
            try:
                failure = sandbox.failure_of(subject, kind.judge)
                judged[source] += 1
            except UndecidedError:
                failure = None
                judged["undecided"] += 1
            spent[source] += time.monotonic() - start
            if failure:
                failures[failure.kind] += 1
                if failures[failure.kind] <= flags.examples:
                    print(f"\n# {kind.make.__name__}({seed!r}): {failure.kind}", flush=True)
                    _report(sandbox, kind, subject, failure)
    print(f"\nseed {flags.seed}: {dict(judged)}; failures: {dict(failures) or 'none'}")
    return 1 if failures else 0


def _report(sandbox: Sandbox, kind: Kind, subject: object, failure: Failure) -> None:
    end = time.monotonic() + SHRINKING_SECONDS

    def fails(candidate: object) -> bool:
        nonlocal failure
        try:
            again = sandbox.failure_of(candidate, kind.judge) if time.monotonic() < end else None
        except UndecidedError:
            return False
        if again and again.kind == failure.kind:
            failure = again
            return True
        return False

    smallest = shrunk(subject, fails, kind.simpler)
    print(failure.detail)
    print(kind.show(smallest), flush=True)


if __name__ == "__main__":
    sys.exit(main())
