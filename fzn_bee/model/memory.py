"""How much memory this process may use."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath


@cache
def memory_limit() -> int:
    """In bytes: the machine's memory, or a lower limit on the process or its container."""
    if sys.platform == "win32":
        import psutil

        return int(psutil.virtual_memory().total)
    import resource

    physical = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    limits = [resource.getrlimit(resource.RLIMIT_AS)[0], *container_limits(Path("/"))]
    return min([physical, *(limit for limit in limits if limit != resource.RLIM_INFINITY)])


def container_limits(root: Path) -> Iterator[int]:
    """The limits of Linux's control groups, of either version, from our own up to the top one.

    A container often sees its own group as the top, under a name that does not exist there.
    """
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text("utf-8", "replace").splitlines():
            _, controllers, name = line.split(":", 2)
            if controllers and "memory" not in controllers.split(","):
                continue
            top = root / "sys/fs/cgroup" / controllers
            file = "memory.limit_in_bytes" if controllers else "memory.max"
            group = PurePosixPath(name.lstrip("/"))
            for each in group, *group.parents:
                with suppress(OSError, ValueError):  # No limit reads "max".
                    yield int((top / each / file).read_bytes())
