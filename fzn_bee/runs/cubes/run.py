"""A whole run in cubes, from the options to the last event."""

from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager, contextmanager
from importlib.util import find_spec

from fzn_bee.model.errors import BeeError, TooLargeError
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model
from fzn_bee.model.text import excerpt
from fzn_bee.processes.jobs import LostError
from fzn_bee.processes.workers import Workers
from fzn_bee.runs.cubes.conquest import Conquest
from fzn_bee.runs.cubes.pool import LocalPool, Pool
from fzn_bee.search.events import Caution, Event, Finished, Status

CUBES = 64
"""When no number is given: enough to keep a few workers busy to the end, and quick to make."""
NAMED_CUBES = 1024
"""The same for named variables: enough to fix a few of them outright."""


@contextmanager
def open_pool(model: Model, options: Options) -> Iterator[Pool]:
    """The pool that the options ask for. Leaving the block ends its jobs."""
    if options.cluster is None:
        with Workers() as workers:
            yield LocalPool(model, workers, options.workers)
        return
    if find_spec("distributed") is None:
        raise BeeError("a cluster needs Dask: pip install 'fzn-bee[cluster]'")
    from fzn_bee.runs.cubes.cluster import connect

    with connect(options.cluster, model) as pool:
        yield pool


def solve_in_cubes(
    model: Model,
    options: Options,
    opener: Callable[[Model, Options], AbstractContextManager[Pool]] = open_pool,
    sequel: bool = False,
) -> Generator[Event, None, None]:
    """As `solve.solve`, within any ranges that it announces. See `Checkpoint` for `sequel`."""
    if options.split:
        model = model._replace(split=named(model, options.split))
    options = options._replace(cubes=cube_count(model, options))
    conquest = Conquest(model, options, sequel)
    try:
        yield from conquest.recall()
        with opener(model, options) as pool:
            yield from conquest.events(pool)
    except (LostError, TooLargeError) as error:
        if conquest.status is not Status.SATISFIED:
            raise
        yield Caution(f"{error}; the search ended early")
    finally:
        conquest.save()
    yield Finished(conquest.status)


def cube_count(model: Model, options: Options) -> int:
    """How many cubes to begin with."""
    return options.cubes or (NAMED_CUBES if model.split else CUBES)


def named(model: Model, names: tuple[str, ...]) -> tuple[int, ...]:
    """The variables that have these names."""
    indices = {variable.name: index for index, variable in enumerate(model.variables)}
    for name in names:
        if not name or name not in indices:
            raise BeeError(
                f"no variable to split on is called {excerpt(name)}; "
                "in MiniZinc, annotate the solve item with bee_split([...])"
            )
    return tuple(indices[name] for name in names)
