"""How much memory this process may use."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache


@cache
def memory_limit() -> int:
    """In bytes: the machine's memory, or a lower limit on the process or its container."""
    if sys.platform == "win32":
        import psutil

        return int(psutil.virtual_memory().total)
    import resource

    physical = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    limits = [resource.getrlimit(resource.RLIMIT_AS)[0], *container_limits("")]
    return min([physical, *(limit for limit in limits if limit != resource.RLIM_INFINITY)])


def container_limits(root: str | os.PathLike[str]) -> Iterator[int]:
    """The limits of Linux's control groups, of either version, from our own up to the top one.

    A container often sees its own group as the top, under a name that does not exist there.
    """
    with suppress(OSError):
        for line in _read(f"{root}/proc/self/cgroup").splitlines():
            _, controllers, name = line.split(":", 2)
            if controllers and "memory" not in controllers.split(","):
                continue
            file = "memory.limit_in_bytes" if controllers else "memory.max"
            group = name.rstrip("/").split("/")
            for depth in range(len(group), 0, -1):
                folder = f"{root}/sys/fs/cgroup/{controllers}{'/'.join(group[:depth])}"
                with suppress(OSError, ValueError):  # No limit reads "max".
                    yield int(_read(f"{folder}/{file}"))


def _read(path: str) -> str:
    with open(path, encoding="utf-8", errors="replace") as file:  # `pathlib` takes 5 ms to import
        return file.read()
