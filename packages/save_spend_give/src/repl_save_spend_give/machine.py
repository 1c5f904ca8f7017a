"""The memory that this machine offers."""

from contextlib import suppress
from pathlib import Path

import psutil


def bytes_in_machine() -> int:
    """Physical memory, or less under a container's limit or a limit on the process."""
    limits = [psutil.virtual_memory().total]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", name).read_text()))
    with suppress(AttributeError):  # only Linux and FreeBSD have it
        limits.append(psutil.Process().rlimit(psutil.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)
