"""Refusing, before the work, an output that cannot fit."""

import os
import shutil
from contextlib import suppress
from functools import cache
from pathlib import Path


@cache
def _memory() -> float:
    """The machine's, or the container's if that is less. The system would grant more, and kill us for using it."""
    limits = [float("inf")]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for file in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with suppress(ValueError, OSError):
            limits.append(int(Path(file).read_text()))
    return min(limits)


def require_memory(size: float, what: str, remedy: str) -> None:
    if size > _memory():
        raise MemoryError(
            f"{what} need {size / 1e9:,.1f} GB and do not fit in {_memory() / 1e9:,.1f} GB of memory; {remedy}"
        )


def require_disk(size: float, path: Path) -> None:
    if size > (free := shutil.disk_usage(Path(os.path.realpath(path)).parent).free):
        raise ValueError(f"{path} would take about {size / 1e9:,.1f} GB, but its disk has {free / 1e9:,.1f} GB free")
