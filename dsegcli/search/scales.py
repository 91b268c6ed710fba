"""Weights of many sizes, solved a window at a time from the heaviest down.

No one temperature suits them all: heavy members freeze while light ones are still noise. But what
is far lighter than a window may as well be free, and what is far heavier is decided. Leaving those
out and fixing these also lets the reductions shrink the graph, often to little.
"""

from collections.abc import Callable

import numpy as np

from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

Window = Callable[[np.ndarray, Allowance, Job], np.ndarray]
"""Improves its answer under these weights, of which inf must stay. Returns the mask of its cut."""


def unsuited_to_scales(weight: np.ndarray, job: Job) -> str | None:
    finite = weight[weight < np.inf]
    light, heavy = np.quantile(finite[:: 1 + finite.size // 10_000], (0.1, 0.9))
    return None if heavy >= job.params.scales.least_spread * light else "the weights are of a size"


def descend_scales(
    weight: np.ndarray, cut: np.ndarray, solve: Window, allowance: Allowance, job: Job
) -> None:
    """Members are arcs or vertices, and `cut` is the mask of those in the answer to begin with."""
    params, ceiling, number = job.params.scales, np.inf, 0
    while allowance.left() and (top := weight[cut & (weight < ceiling)].max(initial=0)):
        decided = weight > params.margin * top
        window = np.where(
            decided, np.where(cut, 0, np.inf), weight * (weight >= top / params.window)
        )
        number += 1
        cut = solve(
            window, allowance.portion(params.window_share * allowance.left()), job.spawn(number)
        )
        ceiling = top / params.stride
