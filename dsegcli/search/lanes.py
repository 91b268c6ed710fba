"""Searches that run side by side, each on one thread.

Counted work has two lanes on any number of threads, so that threads never change an answer.
"""

from collections.abc import Callable
from typing import TypeVar

from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

_Found = TypeVar("_Found")


def lane_count(allowance: Allowance, job: Job) -> int:
    """By the clock, a lane that waited for its thread would find its time gone."""
    return 1 if allowance.timed and job.pool.size == 1 else 2


def in_lanes(
    search: Callable[[int, Allowance, Job], _Found], lanes: int, allowance: Allowance, job: Job
) -> list[_Found]:
    """Call `search` with each lane's number, work and job. Each gets all that is left."""
    works = [allowance, *(allowance.beside(allowance.left()) for _ in range(1, lanes))]
    jobs = [job.spawn(0), *(job.spawn(lane).silent() for lane in range(1, lanes))]
    return job.pool.map(lambda lane: search(lane, works[lane], jobs[lane]), lanes)
