"""How inertia and beta change during a run of BPR.

A schedule takes the share of the work that is used, and the unrest, from 1 down to 0. It returns
the inertia, and beta as a share of its last value. Both were tuned on ER, RR and BRR graphs.
"""

from collections.abc import Callable

import numpy as np

Schedule = Callable[[float, float], tuple[float, float]]

_LEAST_INERTIA, _FREEZING_INERTIA = 0.003, 0.4  # the last freezes any graph
_FIRST_BETA = 0.6  # a colder start makes BRR swing

# Such graphs begin to settle at an inertia of 0.02 to 0.08. The last tenth freezes any other.
_PROGRESS, _INERTIA, _RELIEF = (0.0, 0.9, 1.0), (_LEAST_INERTIA, 0.13, _FREEZING_INERTIA), 0.06

# The wanted unrest falls as this power of the work that is left; 0.5 to 1 do about equally well.
_FIRST_UNREST, _POWER, _STEERED_SHARE = 0.9, 0.7, 0.96
_FIRST_INERTIA, _PROPORTIONAL_GAIN, _INTEGRAL_GAIN = 0.02, 0.1, 0.002
_COLD_UNREST = 0.7  # beta has its last value from here down


def rising(progress: float, unrest: float) -> tuple[float, float]:
    """For tens or hundreds of sweeps: inertia rises, but is relieved as the vertices calm down."""
    inertia = float(np.interp(progress, _PROGRESS, _INERTIA)) - _RELIEF * (1 - unrest)
    return max(inertia, _LEAST_INERTIA), 1 - (1 - _FIRST_BETA) * unrest


class Steered:
    """For longer runs: a PI controller makes the unrest fall over the whole of the work.

    Once a graph begins to settle, it finishes by itself within about 150 sweeps, and only those
    decide the answer. So `rising` gains nothing from more work.
    """

    def __init__(self) -> None:
        self._integral = _FIRST_INERTIA

    def __call__(self, progress: float, unrest: float) -> tuple[float, float]:
        excess = unrest - _FIRST_UNREST * max(0.0, 1 - progress / _STEERED_SHARE) ** _POWER
        self._integral = min(max(self._integral + _INTEGRAL_GAIN * excess, 0.0), _FREEZING_INERTIA)
        least = np.interp(progress, (_STEERED_SHARE, 1.0), (1e-4, _FREEZING_INERTIA))
        beta = np.interp(unrest, (_COLD_UNREST, 1.0), (1.0, _FIRST_BETA))
        return max(self._integral + _PROPORTIONAL_GAIN * excess, float(least)), float(beta)
