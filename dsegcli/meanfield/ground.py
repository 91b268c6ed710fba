"""The ground state for one D, and its limit as D grows.

As beta changes, alpha * d(rho) = d(entropy) / beta. The entropy is measured far more precisely
than rho, so that identity carries each measured rho to the ground state.
"""

import math
from collections.abc import Sequence

import numpy as np

from dsegcli.meanfield.degrees import branching
from dsegcli.meanfield.population import Model, Population
from dsegcli.meanfield.results import (
    EXACT_ZERO,
    UNKNOWN,
    UNSTEADY,
    Estimate,
    GroundState,
    Limit,
    Point,
)
from dsegcli.meanfield.sampling import Sampling, settling_for
from dsegcli.meanfield.statistics import fit_decay
from dsegcli.runtime.job import Job

LAYER_COUNTS = {
    "fast": (4, 6, 8, 11, 16),
    "normal": (4, 6, 8, 11, 16, 32, 64),
    "high": (4, 6, 8, 11, 16, 23, 32, 45, 64),
}
"""The values of D behind the limit. Up to 16 they cost the same, and they fix the exponent."""

_TOP_BETA, _STEP = 100.0, 1.4
_COLD = 18.0  # from here on, each rho is carried to infinite beta
# The entropy's decay keeps slowing, so a fit that begins sooner ends above the last measurement.
_FITTED_POINTS = 4
_SCOUT_SETTLING, _SCOUT_SWEEPS = 16, 8
_NEAR = 0.05  # a measurement within this share of the zero's beta is carried to it; else repeated
_ENTROPY_RATES, _GAMMAS = (0.01, 0.3), (0.3, 5.0)  # the ranges that the fits consider
_INFINITE = Estimate(math.inf, 0.0)
_VAGUE_ENTROPY, _VAGUE_RHO = 0.03, 0.001  # errors beyond which a fit is called ill-determined
_NO_CYCLES = "rho is exactly zero: at this density a vanishing share of arcs breaks all cycles"


def is_acyclic(ensemble: str, alpha: float) -> bool:
    return branching(ensemble, alpha) <= 1


def ground_state(model: Model, sampling: Sampling, job: Job) -> GroundState:
    """Cool until the entropy reaches zero, or else fit its approach to a positive limit."""
    if is_acyclic(model.ensemble, model.alpha):
        return GroundState(_INFINITE, EXACT_ZERO, UNKNOWN, [], _NO_CYCLES)
    population, sweeps = sampling.population_for(model, job), sampling.sweeps_for(model.layers)
    steps = math.ceil(math.log(_TOP_BETA / population.first_beta, _STEP))
    points: list[Point] = []
    above = (0.0, math.log(model.layers))
    for beta in np.geomspace(population.first_beta, _TOP_BETA, steps + 1).tolist():
        population.settle(beta, max(_SCOUT_SETTLING, sweeps // 16))
        points.append(population.measure(max(_SCOUT_SWEEPS, sweeps // 3 * (beta >= _COLD))))
        entropy = points[-1].entropy
        if entropy.value < -2 * entropy.error:
            return _at_zero_entropy(population, above, (beta, entropy.value), sweeps, points)
        above = (beta, entropy.value) if entropy.value > 0 else above
    return _at_infinite_beta(model.alpha, points)


def _at_zero_entropy(
    population: Population,
    above: tuple[float, float],
    below: tuple[float, float],
    sweeps: int,
    points: list[Point],
) -> GroundState:
    """`above` and `below` are (beta, entropy) on either side of the zero."""
    slope = (below[1] - above[1]) / (below[0] - above[0])
    zero = above[0] - above[1] / slope
    for _ in range(3):
        population.settle(zero, settling_for(sweeps))
        point = population.measure(sweeps)
        points.append(point)
        slope = _slope_at(point, above, below) or slope
        zero = float(np.clip(point.beta - point.entropy.value / slope, above[0], below[0]))
        if abs(zero - point.beta) <= _NEAR * zero:
            break
    per_entropy = 2 / (population.model.alpha * (zero + point.beta))
    rho = Estimate(
        max(0.0, point.rho.value - per_entropy * point.entropy.value),
        math.hypot(point.rho.error, per_entropy * point.entropy.error),
    )
    # The slope is known to about a twentieth, and so is the step along it.
    beta = Estimate(zero, math.hypot(point.entropy.error / slope, (zero - point.beta) / 20))
    return GroundState(beta, rho, Estimate(0.0, point.entropy.error), points, point.note)


def _slope_at(point: Point, above: tuple[float, float], below: tuple[float, float]) -> float:
    """Return the entropy's slope on the parabola through three points, or 0 if it is rising."""
    beta, entropy = point.beta, point.entropy.value
    if not above[0] < beta < below[0]:
        return 0.0
    slope = np.gradient([above[1], entropy, below[1]], [above[0], beta, below[0]])[1]
    return min(0.0, float(slope))


def _at_infinite_beta(alpha: float, points: list[Point]) -> GroundState:
    cold = [point for point in points if point.beta >= _COLD]
    beta = np.array([point.beta for point in cold])
    tail = [point.entropy for point in cold[-_FITTED_POINTS:]]
    fit = fit_decay(beta[-_FITTED_POINTS:], tail, *_ENTROPY_RATES)
    limit = max(0.0, fit.limit.value)
    entropy = np.array([*(point.entropy.value for point in cold), limit])
    between = np.append(np.sqrt(beta[:-1] * beta[1:]), beta[-1] + 1 / fit.rate.value)
    still_to_fall = np.cumsum((-np.diff(entropy) / (alpha * between))[::-1])[::-1]
    rho, errors = np.array([point.rho for point in cold]).T
    error = math.hypot(np.linalg.norm(errors) / beta.size, fit.limit.error / (alpha * between[-1]))
    note = "the fit of the entropy in beta is ill-determined" * (fit.limit.error > _VAGUE_ENTROPY)
    note = UNSTEADY if any(point.note for point in cold) else note
    ground = Estimate(max(0.0, float(np.mean(rho - still_to_fall))), error)
    return GroundState(_INFINITE, ground, Estimate(limit, fit.limit.error), points, note)


def many_layer_limit(
    ensemble: str, alpha: float, layers: Sequence[int], rho: Sequence[Estimate]
) -> Limit:
    """Fit rho(D) = rho - c / D^gamma."""
    if is_acyclic(ensemble, alpha):
        return Limit(EXACT_ZERO, UNKNOWN, UNKNOWN, _NO_CYCLES)
    fit = fit_decay(np.log(layers), rho, *_GAMMAS)
    c = Estimate(-fit.amplitude.value, fit.amplitude.error)
    if fit.determined and c.value > c.error:
        return Limit(fit.limit, c, fit.rate)
    if fit.limit.error < _VAGUE_RHO:  # rho has levelled off, by whatever law
        return Limit(fit.limit, UNKNOWN, UNKNOWN, "c and gamma of the fit in D are ill-determined")
    note = f"the fit in D is ill-determined; rho at D = {layers[-1]} estimates the limit from below"
    return Limit(UNKNOWN, UNKNOWN, UNKNOWN, note)
