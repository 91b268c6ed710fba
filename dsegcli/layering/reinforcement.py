"""BPR: belief propagation guided by reinforcement (Xu and Zhou 2017, section 5.2)."""

import math

import numpy as np

from dsegcli.bp.propagation import Propagation
from dsegcli.layering.settings import Tuning
from dsegcli.runtime.job import Job

_SWEEPS_PER_LOOK = 20
# A run is still when this share of the vertices, or less, changed layer since the last look.
_STILL = 0.005
# It ends when it is still and the likeliest layers hold this much of the probability. Stillness
# alone also describes the symmetric state from which a regular graph starts.
_DECIDED = 0.8
# After this much reward in all (the log of the largest prior), a run that has not settled is
# hurried. The ensembles settle by 15.
_PATIENCE = 25.0
_MAX_ETA = 1e6


def reinforce(bp: Propagation, tuning: Tuning, job: Job, most_sweeps: float = math.inf) -> None:
    """Run until the vertices have chosen their layers, `bp.messages.likeliest`. Always ends."""
    eta, sweeps = tuning.eta_for(bp.layers), tuning.sweeps or 1
    steps = max(1, _SWEEPS_PER_LOOK // sweeps)
    likeliest = bp.messages.likeliest
    reward = 0.0
    while bp.sweeps_done < most_sweeps and not job.budget.spent():
        before = likeliest.copy()
        if sweeps == 1:
            bp.sweep(steps, tuning.damping, eta)
        else:
            for _ in range(steps):
                bp.sweep(sweeps - 1, tuning.damping)
                bp.sweep(1, tuning.damping, eta)
        reward += steps * np.log1p(eta)
        changed = int(np.count_nonzero(likeliest != before))
        job.progress("vertices settled", likeliest.size - changed, likeliest.size)
        still = changed <= _STILL * likeliest.size
        if eta > _MAX_ETA or (still and _certainty(bp) >= _DECIDED):
            return
        if still or reward > _PATIENCE:
            eta *= 2


def _certainty(bp: Propagation) -> float:
    chosen = np.take_along_axis(bp.messages.marginal, bp.messages.likeliest[:, None], axis=1)
    return float(chosen.mean())
