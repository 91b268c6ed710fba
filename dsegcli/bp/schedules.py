"""How inertia and beta change during a run of BPR.

A schedule takes the share of the work that is used, and the mobility: the vertices that changed
layer in the last sweep, over the most that have. It returns the inertia, and beta over its last.
"""

import numpy as np

from dsegcli.parameters.layers import Bpr

_LATE, _STEERED = 0.9, 0.96  # shares of the work, after which the run is frozen by force
_FIRST_INERTIA, _COLD_MOBILITY = 0.02, 0.7  # of a steered run; beta has its last value below


class Rising:
    """For tens or hundreds of sweeps: inertia rises, but is relieved as the mobility falls."""

    def __init__(self, params: Bpr) -> None:
        self._params = params

    def __call__(self, progress: float, mobility: float) -> tuple[float, float]:
        params = self._params
        course = (params.least_inertia, params.late_inertia, params.last_inertia)
        inertia = float(np.interp(progress, (0.0, _LATE, 1.0), course))
        inertia -= params.relief * (1 - mobility)
        return max(inertia, params.least_inertia), 1 - (1 - params.first_beta) * mobility


class Steered:
    """For longer runs: a PI controller makes the mobility fall over the whole of the work.

    Once a graph begins to freeze, it finishes by itself within about 150 sweeps, and only those
    decide the answer. So `Rising` gains nothing from more work.
    """

    def __init__(self, params: Bpr) -> None:
        self._params, self._integral = params, _FIRST_INERTIA

    def __call__(self, progress: float, mobility: float) -> tuple[float, float]:
        params, left = self._params, max(0.0, 1 - progress / _STEERED)
        excess = mobility - params.first_mobility * left**params.mobility_power
        integral = self._integral + params.integral_gain * excess
        self._integral = min(max(integral, 0.0), params.last_inertia)
        least = np.interp(progress, (_STEERED, 1.0), (1e-4, params.last_inertia))
        beta = np.interp(mobility, (_COLD_MOBILITY, 1.0), (1.0, params.first_beta))
        return max(self._integral + params.proportional_gain * excess, float(least)), float(beta)
