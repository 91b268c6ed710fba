"""The threads of a run, and how many there should be."""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

_CGROUPS = Path("/sys/fs/cgroup")


class Team:
    """The calling thread and `size - 1` others, for kernels that release the GIL."""

    def __init__(self, size: int = 1) -> None:
        self.size = size
        self._pool = ThreadPoolExecutor(max(1, size - 1), "dsegcli")

    def run(self, task: Callable[[int], object], limit: int | None = None) -> None:
        """Call task(member) on up to `limit` members, and wait for them.

        The members must share the work out among themselves: one that is busy elsewhere until the
        calling thread has finished is left out.
        """
        members = self.size if limit is None else min(self.size, limit)
        others = [self._pool.submit(task, member) for member in range(1, members)]
        try:
            task(0)
        finally:
            for other in others:
                if not other.cancel():
                    other.result()

    def map(self, task: Callable[[int], T], count: int) -> list[T]:
        """Return [task(0), ..., task(count - 1)], shared out among the members."""
        results: dict[int, T] = {}
        numbers = iter(range(count))
        self.run(lambda _: results.update((number, task(number)) for number in numbers), count)
        return [results[number] for number in range(count)]


def available_cpus() -> int:
    """Return the CPUs that this job was given: the least of affinity, cgroup quota and Slurm."""
    affinity = getattr(os, "sched_getaffinity", None)
    limits = [len(affinity(0)) if affinity else os.cpu_count() or 1, *_cgroup_quotas()]
    slurm = os.environ.get("SLURM_CPUS_PER_TASK", "")
    if slurm.isdecimal():
        limits.append(int(slurm))
    return max(1, min(limits))


def _cgroup_quotas() -> list[int]:
    pairs = [_words(_CGROUPS / "cpu/cpu.cfs_quota_us") + _words(_CGROUPS / "cpu/cpu.cfs_period_us")]
    own = [word[4:] for word in _words(Path("/proc/self/cgroup")) if word.startswith("0::/")]
    group = Path(*own[:1])
    pairs += [_words(_CGROUPS / folder / "cpu.max") for folder in (group, *group.parents)]
    return [
        math.ceil(int(pair[0]) / int(pair[1]))
        for pair in pairs
        if len(pair) == 2 and pair[0].isdecimal()
    ]


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []
