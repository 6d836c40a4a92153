"""What to write here, for names that users of CPMpy and OR-Tools try."""

GLOBALS_POST = "a global constraint posts itself and gives None, so it cannot be added or implied"

_SESSION = "only a session takes assumptions: write `with model.incremental() as s`, and `assume=`"
_LISTING = "iterate over model.solutions()"

_ADVICE = {
    "assume": _SESSION,
    "assumptions": _SESSION,
    "solutionlimit": f"{_LISTING}, and stop when you have enough",
    "solveall": _LISTING,
    "solver": "there is one solver, and `engine` chooses its SAT engine",
    "newintervalvar": "there are no intervals: give starts and durations to no_overlap",
    "newoptionalintervalvar": "give cumulative a demand that is multiplied by a Bool",
}


def advice(name: str) -> str:
    """The end of a message about an unknown name, in either case style; empty if there is none."""
    text = _ADVICE.get(name.lower().replace("_", ""))
    return f"; {text}" if text else ""
