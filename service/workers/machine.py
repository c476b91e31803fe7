"""What this process may really use, and how that is shared between the store and the workers.

A container or a systemd unit sees all of its host's cores and memory, and is held to less by its cgroup.
"""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PurePosixPath

import psutil

MIB = 2**20
# DuckDB's joins and groupings fail with less for each thread. Larger work spills to disk.
THREAD_MEMORY = 384 * MIB
WORKER_MEMORY = 400 * MIB
# For the store, and again for the workers. The rest is for the fits and the system.
SHARE = 0.3
MOST_THREADS = 16
# Windows cannot wait on more processes at once.
MOST_WORKERS = 61


@dataclass(frozen=True)
class Machine:
    cores: int
    memory: int

    @property
    def store_threads(self) -> int:
        return max(min(self.cores, MOST_THREADS, int(SHARE * self.memory // THREAD_MEMORY)), 1)

    @property
    def store_memory(self) -> int:
        """A lone thread gets the memory of two, if there is that much."""
        return max(self.store_threads * THREAD_MEMORY, min(2 * THREAD_MEMORY, int(SHARE * self.memory)))

    @property
    def workers(self) -> int:
        return max(min(self.cores, MOST_WORKERS, int(SHARE * self.memory // WORKER_MEMORY)), 1)


@cache
def this_machine() -> Machine:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return within_cgroups(Machine(cores, psutil.virtual_memory().total), Path("/"))


def within_cgroups(host: Machine, root: Path) -> Machine:
    cores, memory = host.cores, host.memory
    for group in _groups(root):
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
            with suppress(OSError, ValueError):
                memory = min(memory, int((group / name).read_text()))
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):
                quota, period = map(int, " ".join((group / name).read_text() for name in names).split())
                cores = min(cores, math.ceil(quota / period)) if quota > 0 else cores
    return Machine(cores, memory)


def _groups(root: Path) -> Iterator[Path]:
    """The folders of our cgroups, of either version, and of all above them."""
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            own = PurePosixPath(path.lstrip("/"))
            yield from (root / "sys/fs/cgroup" / controllers / one for one in (own, *own.parents))
