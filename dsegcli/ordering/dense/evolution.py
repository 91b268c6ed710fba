"""Spending an allowance on annealed founders, and on children that are kept apart until the end."""

import math
from collections.abc import Callable

import numpy as np

from dsegcli.ordering.dense.margins import Margins
from dsegcli.ordering.dense.population import LONGEST_CALL, Population
from dsegcli.ordering.dense.selection import VACANT
from dsegcli.parameters.orders import Dense
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.costs import Work
from dsegcli.runtime.job import Job

_AT_VERTICES, _SIZES = 300, (4, 100)  # at which `Params.dense` holds
_MOST_MEMBERS = 1000
_FEWEST_CHILDREN, _MOST_CHILDREN = 32, 256  # a generation, unless that would take too long
_FEWEST_CALLS = 100


def evolve(
    margins: Margins,
    incumbent: np.ndarray,
    allowance: Allowance,
    job: Job,
    on_better: Callable[[np.ndarray], bool],
) -> np.ndarray:
    """Return the best order found. `on_better` sees each as it comes, and can end the search."""
    params = job.params.dense
    size, brood = _sizes(margins, allowance.left(), params)
    population, rng, least = Population(margins, size, brood, job.spawn(0)), job.rng(), VACANT

    def finished() -> bool:
        nonlocal least
        (score, order), before = population.best(), least
        least = score
        allowance.report("evolving", job)
        return (score < before and on_better(order)) or not allowance.left()

    share = np.interp(
        math.log(size), np.log(_SIZES), (params.few_founding_share, params.many_founding_share)
    )
    founding = allowance.portion(share * allowance.left())
    for first in range(0, size, brood):
        count = min(brood, size - first)
        founders = rng.permuted(np.tile(incumbent, (count, 1)), axis=1)
        work = founding.portion(founding.left() * count / (size - first))
        population.add(population.anneal(founders, work), -1, founding)
        if finished():
            return population.best()[1]
    widest, generations, joined = params.spacing * population.mean_distance(), 1, False
    work = allowance.portion()
    span = np.clip(work.total / _FEWEST_CALLS, 4 * costs.DENSE_CALL_WORK, LONGEST_CALL)
    while not finished() and (progress := work.progress()) < 1:
        spacing = widest * (1 - progress)
        if not joined and (joined := progress >= params.joining):
            population.add(incumbent[None], spacing, work)
        each = population.breed(generations, spacing, work)
        generations = math.ceil(min(span, work.left()) / each)
    return population.best()[1]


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
        min(LONGEST_CALL, work / _FEWEST_CALLS) / each,
    )
    return int(size) // 2 * 2, int(brood) // 8 * 8 or 2
