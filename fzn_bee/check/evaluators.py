"""An evaluator for every constraint that a model may hold, by name."""

from fzn_bee.check.builtins import BUILTINS, GATE_CONDITIONS, Evaluator
from fzn_bee.check.globals import GLOBALS
from fzn_bee.model.signatures import REIFIABLE


def _equivalent(condition: Evaluator) -> Evaluator:
    return lambda values, *args: values[args[-1]] == condition(values, *args[:-1])


def _implied(condition: Evaluator) -> Evaluator:
    return lambda values, *args: not values[args[-1]] or condition(values, *args[:-1])


_PLAIN = BUILTINS | GLOBALS

EVALUATORS: dict[str, Evaluator] = {
    **_PLAIN,
    **{name + "_reif": _equivalent(_PLAIN[name]) for name in REIFIABLE},
    **{name + "_imp": _implied(_PLAIN[name]) for name in REIFIABLE},
    **{name: _equivalent(condition) for name, condition in GATE_CONDITIONS.items()},
    **{name + "_imp": _implied(condition) for name, condition in GATE_CONDITIONS.items()},
}
