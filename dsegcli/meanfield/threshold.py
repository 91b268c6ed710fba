"""The beta at which replica symmetry becomes unstable."""

import math
from collections.abc import Sequence

from dsegcli.meanfield.population import Population
from dsegcli.meanfield.results import UNKNOWN, Estimate, Point

# Steps and distances are in ln beta, and slopes those of ln(stability) against it.
_FIRST_SLOPE, _LEAST_SLOPE = 1.0, 0.02
_LONGEST_STEP, _BASELINE, _CLOSE = 0.5, 0.15, 0.04
_SLOPE_ERROR = 0.25  # a secant's relative error, which the last step inherits
_SETTLING, _MOST_STEPS = 8, 12


def find_threshold(
    population: Population, known: Sequence[Point], sweeps: int, top: float
) -> Estimate:
    """Search by secants, on a new population. It is infinite if every beta up to `top` is stable.

    The messages are not shaken. So BRR stays on its symmetric solution, whose stability passes one
    smoothly; that of the other solution only touches one, and settles very slowly there.
    """
    unstable = min((point.beta for point in known if point.unstable), default=math.inf)
    stable = [point.beta for point in known if point.beta < unstable]
    beta, seen = max(stable, default=unstable / 1.5), list[tuple[float, float]]()
    for _ in range(_MOST_STEPS):
        population.settle(beta, _SETTLING, shake=False)
        value, error = population.measure(sweeps, perturb=True).stability
        if value < 1 and beta >= top:
            return Estimate(math.inf, 0.0)
        x, y = math.log(beta), math.log(max(value, 1e-9))
        apart = [(abs(x - u), (y - v) / (x - u)) for u, v in seen if abs(x - u) > _BASELINE / 2]
        slope = max(_LEAST_SLOPE, min(apart)[1]) if apart else _FIRST_SLOPE
        step = -y / slope
        if apart and abs(y) < max(_CLOSE * slope, 2 * error) < _LONGEST_STEP * slope:
            found = beta * math.exp(step)
            return Estimate(found, found * math.hypot(error / slope, _SLOPE_ERROR * step))
        seen.append((x, y))
        length = min(max(abs(step), 0.0 if apart else _BASELINE), _LONGEST_STEP)
        beta = min(top, beta * math.exp(math.copysign(length, step)))
    return UNKNOWN
