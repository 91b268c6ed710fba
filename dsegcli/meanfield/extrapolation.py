"""Limits whose errors cover the choice of the curve, of the window and of the points in it.

One rule serves rho as D grows and the entropy as beta does. The limit is the last value, plus the
distance that a fitted curve has still to go from there. Every choice gives such a distance, and
all count alike: their mean is taken, and their scatter adds to their own errors.
"""

import math
from collections.abc import Sequence

import numpy as np

from dsegcli.meanfield.results import Estimate
from dsegcli.meanfield.statistics import Decay, fit_decay

FEWEST_POINTS = 4  # for three parameters
_POWERS = (0.5, 5.0)
_DECAYS = (1.0, 60.0)  # an exponential's rate, times the last x
_FAR = 1e12  # stands for an infinite x


def pooled(estimates: Sequence[Estimate]) -> Estimate:
    """Return the mean and the standard deviation of an equal mixture."""
    values, errors = np.array(estimates).T
    return Estimate(float(values.mean()), math.sqrt(values.var() + np.square(errors).mean()))


def choices(count: int) -> list[tuple[int, ...]]:
    """Return every window that ends at the last point, whole and without each of the others."""
    windows = [tuple(range(first, count)) for first in range(count - FEWEST_POINTS + 1)]
    ladders = {tuple(i for i in each if i != out) for each in windows for out in each[:-1]}
    return sorted({*windows, *(each for each in ladders if len(each) >= FEWEST_POINTS)})


def distance_to_limit(x: Sequence[float], data: Sequence[Estimate]) -> Estimate:
    """Return the limit less the last value, by the three curves that the paper uses. x rises."""
    distances = []
    for chosen in choices(len(x)):
        own, values = np.array(x)[list(chosen)] / x[-1], [data[i] for i in chosen]
        distances += [
            fit_decay(np.log(own), values, *_POWERS).remaining,
            fit_decay(own, values, *_DECAYS).remaining,
            _by_series(own, values),
        ]
    return pooled(distances)


def _by_series(x: np.ndarray, data: Sequence[Estimate]) -> Estimate:
    """Fit limit + a / x + b / x^2, where the last x is one."""
    values, errors = np.array(data).T
    weight = 1 / np.maximum(errors, 1e-9)
    (b, a, limit), covariance = np.polyfit(1 / x, values, 2, w=weight, cov="unscaled")
    misfit = np.square((np.polyval((b, a, limit), 1 / x) - values) * weight).sum() / (x.size - 3)
    return Estimate(-a - b, math.sqrt(max(1.0, misfit) * covariance[:2, :2].sum()))


def power_law(x: Sequence[float], data: Sequence[Estimate], limit: Estimate) -> Decay:
    """Fit limit + amplitude / x^rate. The errors cover leaving a point out, and the limit's."""

    def fit(chosen: Sequence[int], end: float) -> Decay:
        logs = np.log([*(x[i] for i in chosen), _FAR])
        held = Estimate(end, min(error for _, error in data) / 10)
        return fit_decay(logs, [*(data[i] for i in chosen), held], *_POWERS)

    whole = fit(range(len(x)), limit.value)
    ends = (limit.value - limit.error, limit.value + limit.error)
    ladders = [chosen for chosen in choices(len(x)) if len(chosen) >= len(x) - 1]
    others = [fit(chosen, end) for chosen in ladders for end in ends]
    scatter = np.std([(each.amplitude.value, each.rate.value) for each in others], axis=0)
    return whole._replace(
        amplitude=Estimate(whole.amplitude.value, math.hypot(whole.amplitude.error, scatter[0])),
        rate=Estimate(whole.rate.value, math.hypot(whole.rate.error, scatter[1])),
    )
