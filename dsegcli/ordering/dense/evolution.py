"""Spending an allowance on annealed founders, and on children that are kept apart until the end."""

import math
from collections.abc import Callable

import numpy as np

from dsegcli.ordering.dense.margins import Margins
from dsegcli.ordering.dense.population import LONGEST_CALL, Population
from dsegcli.ordering.dense.selection import VACANT
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

# These were tuned on input-output tables and random matrices of 250 to 1,000 vertices.
#
# Members, over the root of the children that the work affords. Longer orders need more generations.
_MEMBERS, _AT_VERTICES, _POWER, _SHORT_MEMBERS = 0.3, 300, 1.5, 0.6
_MOST_MEMBERS = 1000
# The share of the work that anneals the founders. With few, annealing does more than crossing.
_SIZES, _FOUNDING_SHARES = (4, 100), (0.75, 0.25)
_FIRST_SPACING = 0.7  # of the founders' mean distance; it falls linearly to zero
_JOINING = 0.7  # the incumbent joins late, so that its basin does not take over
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
    size, brood = _sizes(margins, allowance.left() / allowance.pace)
    population, rng, least = Population(margins, size, brood, job.spawn(0)), job.rng(), VACANT

    def finished() -> bool:
        nonlocal least
        (score, order), before = population.best(), least
        least = score
        job.progress("evolving", int(1000 * allowance.progress()), 1000)
        return (score < before and on_better(order)) or not allowance.left()

    share = np.interp(math.log(size), np.log(_SIZES), _FOUNDING_SHARES)
    founding = allowance.portion(share * allowance.left())
    for first in range(0, size, brood):
        count = min(brood, size - first)
        founders = rng.permuted(np.tile(incumbent, (count, 1)), axis=1)
        work = founding.portion(founding.left() * count / (size - first))
        population.add(population.anneal(founders, work), -1, founding)
        if finished():
            return population.best()[1]
    widest, generations, joined = _FIRST_SPACING * population.mean_distance(), 1, False
    work = allowance.portion(allowance.left())
    span = np.clip(work.seconds / _FEWEST_CALLS, 4 * costs.DENSE_CALL_WORK, LONGEST_CALL)
    while not finished() and (progress := work.progress()) < 1:
        spacing = widest * (1 - progress)
        if not joined and (joined := progress >= _JOINING):
            population.add(incumbent[None], spacing, work)
        each = population.breed(generations, spacing, work)
        generations = math.ceil(min(span, work.left()) / work.pace / each)
    return population.best()[1]


def _sizes(margins: Margins, seconds: float) -> tuple[int, int]:
    """Return the members, and the children of a generation. Both are even, for two threads."""
    each = costs.dense_child_work(margins.height)
    factor = min(_SHORT_MEMBERS, _MEMBERS * (_AT_VERTICES / margins.vertices) ** _POWER)
    size = np.clip(factor * math.sqrt(seconds / each), 2, _MOST_MEMBERS)
    brood = min(
        np.clip(size / 2, _FEWEST_CHILDREN, _MOST_CHILDREN),
        min(LONGEST_CALL, seconds / _FEWEST_CALLS) / each,
    )
    return int(size) // 2 * 2, int(brood) // 8 * 8 or 2
