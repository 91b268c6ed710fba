"""The CPUs and the memory that this job was given."""

import math
import os
from pathlib import Path

_CGROUPS = Path("/sys/fs/cgroup")


def available_cpus() -> int:
    """Return the least of the affinity, the cgroup quota and Slurm's allocation."""
    affinity = getattr(os, "sched_getaffinity", None)
    limits = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    old = _words(_CGROUPS / "cpu/cpu.cfs_quota_us") + _words(_CGROUPS / "cpu/cpu.cfs_period_us")
    for quota in (old, *_cgroup_settings("cpu.max")):
        if len(quota) == 2 and quota[0].isdecimal():
            limits.append(math.ceil(int(quota[0]) / int(quota[1])))
    slurm = os.environ.get("SLURM_CPUS_PER_TASK", "")
    if slurm.isdecimal():
        limits.append(int(slurm))
    return max(1, min(limits))


def available_memory() -> int:
    """Return the lesser of the machine's memory and the cgroup's limit, in bytes."""
    old = _words(_CGROUPS / "memory/memory.limit_in_bytes")
    limits = [word for words in (old, *_cgroup_settings("memory.max")) for word in words]
    physical = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return min([physical, *(int(limit) for limit in limits if limit.isdecimal())])


def _cgroup_settings(name: str) -> list[list[str]]:
    """Read a cgroup v2 file of this process's group, and of each group above it."""
    own = [word[4:] for word in _words(Path("/proc/self/cgroup")) if word.startswith("0::/")]
    group = Path(*own[:1])
    return [_words(_CGROUPS / folder / name) for folder in (group, *group.parents)]


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []
