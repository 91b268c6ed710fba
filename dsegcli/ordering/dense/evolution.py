"""The memetic search: how large its population is, and how that is founded and bred."""

import math
from collections.abc import Callable

import numpy as np

from dsegcli.ordering.dense.margins import Margins
from dsegcli.ordering.dense.population import Members
from dsegcli.ordering.dense.selection import VACANT
from dsegcli.parameters.orders import Dense
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.costs import Work
from dsegcli.runtime.job import Job
from dsegcli.search.population import evolve

_AT_VERTICES, _SIZES = 300, (4, 100)  # at which `Params.dense` holds
_MOST_MEMBERS = 1000
_FEWEST_CHILDREN, _MOST_CHILDREN = 32, 256  # a generation, unless that would take too long
_FEWEST_CALLS, _LONGEST_CALL = 100, 0.1  # of the kernel; after each, signals are seen


def search_matrix(
    margins: Margins,
    incumbent: np.ndarray,
    allowance: Allowance,
    job: Job,
    on_better: Callable[[np.ndarray], bool],
) -> np.ndarray:
    """Return the best order found. `on_better` sees each as it comes, and can end the search."""
    params = job.params.dense
    size, brood = _sizes(margins, allowance.left(), params)
    shares = (params.few_founding_share, params.many_founding_share)
    members = Members(margins, size, brood, job.spawn(0))
    population = _Population(members, incumbent, on_better, job)
    evolve(
        population,
        np.interp(math.log(size), np.log(_SIZES), shares),
        params.spacing,
        allowance,
        job,
    )
    return members.best()[1]


class _Population:
    def __init__(
        self,
        members: Members,
        incumbent: np.ndarray,
        on_better: Callable[[np.ndarray], bool],
        job: Job,
    ) -> None:
        self._members, self._incumbent, self._on_better, self._job = (
            members,
            incumbent,
            on_better,
            job,
        )
        self._least, self._finished, self._joined, self._generations = VACANT, False, False, 1

    def found(self, allowance: Allowance) -> None:
        members, rng = self._members, self._job.rng()
        for first in range(0, members.size, members.brood):
            count = min(members.brood, members.size - first)
            founders = rng.permuted(np.tile(self._incumbent, (count, 1)), axis=1)
            work = allowance.portion(allowance.left() * count / (members.size - first))
            members.add(members.anneal(founders, work), -1, allowance)
            if self.finished() or self._job.budget.spent():
                return

    def spread(self) -> float:
        return self._members.mean_distance()

    def breed(self, spacing: float, allowance: Allowance) -> None:
        if not self._joined and allowance.progress() >= self._job.params.dense.joining:
            self._members.add(self._incumbent[None], spacing, allowance)
            self._joined = True
        each = self._members.breed(self._generations, spacing, allowance)
        span = np.clip(allowance.total / _FEWEST_CALLS, 4 * costs.DENSE_CALL_WORK, _LONGEST_CALL)
        self._generations = max(1, math.ceil(min(span, allowance.left()) / each))

    def finished(self) -> bool:
        score, order = self._members.best()
        if score < self._least:
            self._least, self._finished = score, self._on_better(order)
        return self._finished


def _sizes(margins: Margins, work: Work, params: Dense) -> tuple[int, int]:
    """Return the members, and the children of a generation. Both are even, for two threads."""
    each = costs.dense_child_work(margins.height)
    factor = min(
        params.small_members,
        params.members * (_AT_VERTICES / margins.vertices) ** params.members_power,
    )
    size = np.clip(factor * math.sqrt(work / each), 2, _MOST_MEMBERS)
    brood = min(
        np.clip(size / 2, _FEWEST_CHILDREN, _MOST_CHILDREN),
        min(_LONGEST_CALL, work / _FEWEST_CALLS) / each,
    )
    return int(size) // 2 * 2, int(brood) // 8 * 8 or 2
