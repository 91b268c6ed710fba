"""BPR: belief propagation guided by reinforcement (Xu and Zhou 2017, section 5.2)."""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from dsegcli.parameters.paper import Tuning
from dsegcli.runtime.job import Job, ignore

_SWEEPS_PER_LOOK = 20
_MAX_ETA = 1e6
# The paper gives no rule for ending. Taken literally, a run ends when its candidate's cost has not
# changed in so many steps, or else at so much reward. Undamped, BRR decides by 35 at D = 100.
_LEVEL_STEPS, _MOST_REWARD = 10, 100.0


class Reinforceable(Protocol):
    layers: int
    likeliest: np.ndarray

    def sweep(self, sweeps: int, damping: float = 0.0, eta: float = 0.0) -> None: ...

    def certainty(self) -> float:
        """Return the mean probability of the likeliest layers."""

    def cost(self) -> float:
        """Return a measure of the arcs that point up between the likeliest layers."""


def reinforce(
    bp: Reinforceable, tuning: Tuning, job: Job, after_step: Callable[[], None] | None = None
) -> None:
    """Run until the vertices have chosen their layers, `bp.likeliest`. Always ends."""
    eta, steps = tuning.eta_for(bp.layers), max(1, _SWEEPS_PER_LOOK // (tuning.sweeps or 1))
    likeliest = bp.likeliest
    reward, params = 0.0, job.params.bp
    while not job.budget.spent():
        before = likeliest.copy()
        for batch in [1] * steps if after_step else [steps]:
            _take_steps(bp, batch, eta, tuning)
            (after_step or ignore)()
        reward += steps * np.log1p(eta)
        changed = int(np.count_nonzero(likeliest != before))
        job.progress("vertices decided", likeliest.size - changed, likeliest.size)
        still = changed <= params.still * likeliest.size
        if eta > _MAX_ETA or (still and bp.certainty() >= params.decided):
            return
        if still or reward > params.patience:
            eta *= 2


def reinforce_literally(
    bp: Reinforceable, tuning: Tuning, job: Job, after_step: Callable[[], None] | None = None
) -> None:
    """Likewise, with an eta that never changes."""
    eta, likeliest = tuning.eta_for(bp.layers), bp.likeliest
    cost, level, reward = math.inf, 0, 0.0
    while level < _LEVEL_STEPS and reward < _MOST_REWARD and not job.budget.spent():
        before = likeliest.copy()
        _take_steps(bp, 1, eta, tuning)
        (after_step or ignore)()
        last, cost = cost, bp.cost()
        level, reward = (level + 1) * (cost == last), reward + math.log1p(eta)
        job.progress("vertices decided", int(np.sum(likeliest == before)), likeliest.size)


def _take_steps(bp: Reinforceable, steps: int, eta: float, tuning: Tuning) -> None:
    """The last sweep of each step gives the reward."""
    if (sweeps := tuning.sweeps or 1) == 1:
        bp.sweep(steps, tuning.damping, eta)
        return
    for _ in range(steps):
        bp.sweep(sweeps - 1, tuning.damping)
        bp.sweep(1, tuning.damping, eta)
