"""BPD: belief propagation guided decimation (Xu and Zhou 2017, section 5.1)."""

import math
from collections.abc import Callable

import numpy as np

from dsegcli.bp.propagation import Propagation
from dsegcli.parameters.paper import BPD_SWEEPS, Tuning
from dsegcli.runtime.job import Job, ignore

_FIRST_SWEEPS = 100  # the paper's t0


def decimate(
    bp: Propagation, tuning: Tuning, job: Job, after_step: Callable[[], None] | None = None
) -> None:
    """Fill the layers from the top, a few likely vertices at a time, into `messages.likeliest`."""
    vertices = bp.graph.vertices
    batch = math.ceil(tuning.fraction * vertices)
    free = np.arange(vertices)
    bp.sweep(_FIRST_SWEEPS, tuning.damping)
    for layer in range(bp.layers - 1, 0, -1):
        while room := int(bp.balance.target[layer]):
            if job.budget.spent():
                return
            count = min(batch, room)
            chosen = np.argpartition(-bp.messages.marginal[free, layer], count - 1)[:count]
            bp.fix(free[chosen], layer)
            free = np.delete(free, chosen)
            bp.sweep(tuning.sweeps or BPD_SWEEPS, tuning.damping)
            (after_step or ignore)()
            job.progress("vertices fixed", vertices - free.size, vertices)
    bp.messages.likeliest[free] = 0
