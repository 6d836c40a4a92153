"""The check of explanations catches faults that are planted in the uncompiled propagators."""

from itertools import islice
from random import Random
from types import SimpleNamespace

import pytest

from fzn_bee.lazy.audit import audit
from fzn_bee.lazy.bridge import Bridge
from fzn_bee.lazy.propagators.cumulative import Timetable
from fzn_bee.lazy.propagators.differences import Differences
from fzn_bee.lazy.propagators.linear import LinearPropagator
from fzn_bee.lazy.trail import Trail
from tests.fuzzing.explanations import judge_explanations
from tests.fuzzing.programs import SKETCHES, programs

UNCOMPILED = SimpleNamespace(Bridge=Bridge, audit=audit)


def judge(name, count):
    rng = Random(name)
    chosen = islice(programs(rng, [name]), count)
    return sum(judge_explanations(rng, program, UNCOMPILED) for program in chosen)


def off_by_one(honest):
    def explain(propagator, entry, value, premises):
        implied = honest(propagator, entry, value, premises)
        premises.data[premises.size - 1] -= premises.size > 0
        return implied

    return explain


def without_the_last_premise(honest):
    def explain(propagator, entry, value, premises):
        implied = honest(propagator, entry, value, premises)
        premises.size = max(0, premises.size - 2)
        return implied

    return explain


def silent(_):
    return lambda *arguments: None


FAULTS = {
    "a term's bound is one too weak": ("sum", LinearPropagator, "explain", off_by_one),
    "a task's demand is left out": ("cumulative", Timetable, "explain", without_the_last_premise),
    "a cycle forgets its conditions": ("differences", Differences, "explain_step", silent),
    "edge finding forgets that a task is optional": ("disjunctive", Trail, "because_of", silent),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_is_caught(monkeypatch, fault):
    name, owner, method, spoil = FAULTS[fault]
    monkeypatch.setattr(owner, method, spoil(getattr(owner, method)))
    with pytest.raises(AssertionError, match="wrong explanation"):
        judge(name, 100)


@pytest.mark.parametrize("name", SKETCHES)
def test_with_no_fault_the_uncompiled_propagators_pass(name):
    """Here an index past the end of an array raises, which it does not once compiled."""
    assert judge(name, 3) > 0
