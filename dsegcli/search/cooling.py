"""Spreading a run of annealing over its work, whatever is being annealed."""

from collections.abc import Callable, Iterator

import numpy as np

from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.costs import Work
from dsegcli.runtime.job import Job

MOST_SWEEPS = 64
"""In a call on a line, whose positions are then spread out again. 4 gives the same results."""

_LONGEST_CALL = 0.2  # of work, so that signals and deadlines are seen


def cooling(
    work_of: Callable[[int], Work],
    temperatures: int,
    allowance: Allowance,
    job: Job,
    fewest_sweeps: int = 1,
    most_sweeps: float = MOST_SWEEPS,
) -> Iterator[tuple[float, int]]:
    """Yield points on a schedule, each with the sweeps to make there, and charge their work.

    The points follow the work used, from 0 for hot. The last is 1, unless the budget ends the run.
    If sweeps are short enough, there are at least so many `temperatures`.
    """
    span = min(_LONGEST_CALL, allowance.total / temperatures)
    while not job.budget.spent():
        sweeps = int(np.clip(span / (work_of(1) - work_of(0)), fewest_sweeps, most_sweeps))
        point = 1.0 if allowance.left() <= work_of(sweeps) else allowance.progress()
        allowance.charge(work_of(sweeps))
        yield point, sweeps
        if point == 1:
            return
        allowance.report("annealing", job)
