"""The memory that the size budget counts on."""

import sys

import psutil
import pytest

from fzn_bee.model import memory


@pytest.mark.parametrize(
    ("groups", "files"),
    [
        ("0::/\n", {"memory.max": "1000\n"}),
        ("0::/pod/job\n", {"pod/memory.max": "1000\n", "pod/job/memory.max": "max\n"}),
        ("5:cpu:/\n4:memory:/docker/1a\n0::/\n", {"memory/memory.limit_in_bytes": "1000\n"}),
    ],
)
def test_a_container_s_limit_is_found(tmp_path, groups, files):
    assert not list(memory.container_limits(tmp_path))
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in {"proc/self/cgroup": groups, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(memory.container_limits(tmp_path)) == [1000]


def test_the_least_limit_counts(monkeypatch):
    monkeypatch.setattr(memory, "container_limits", lambda _: [1 << 62, 1000])
    assert memory.memory_limit.__wrapped__() == 1000


def test_windows_is_asked(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert memory.memory_limit.__wrapped__() == psutil.virtual_memory().total
