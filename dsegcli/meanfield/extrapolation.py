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

_FEWEST_POINTS = 4  # for three parameters
_POWERS = (0.5, 5.0)
_DECAYS = (1.0, 60.0)  # an exponential's rate, times the last x
_FAR = 1e12  # stands for an infinite x


def pooled(estimates: Sequence[Estimate]) -> Estimate:
    """Return the mean and the standard deviation of an equal mixture."""
    values, errors = np.array(estimates).T
    return Estimate(float(values.mean()), math.sqrt(values.var() + np.square(errors).mean()))


def choices(count: int) -> list[tuple[int, ...]]:
    """Return every window that ends at the last point, whole and without each of the others."""
    windows = [tuple(range(first, count)) for first in range(count - _FEWEST_POINTS + 1)]
    ladders = {tuple(i for i in each if i != out) for each in windows for out in each[:-1]}
    return sorted({*windows, *(each for each in ladders if len(each) >= _FEWEST_POINTS)})


def distance_to_limit(x: Sequence[float], data: Sequence[Estimate]) -> Estimate:
    """Return the limit less the last value, by a power law and by an exponential. x rises."""
    fits = []
    for chosen in choices(len(x)):
        own, values = np.array(x)[list(chosen)] / x[-1], [data[i] for i in chosen]
        fits += [fit_decay(np.log(own), values, *_POWERS), fit_decay(own, values, *_DECAYS)]
    return pooled([fit.remaining for fit in fits])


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
    amplitude = pooled([each.amplitude for each in others])
    return whole._replace(
        amplitude=Estimate(whole.amplitude.value, amplitude.error),
        rate=Estimate(whole.rate.value, pooled([each.rate for each in others]).error),
    )
