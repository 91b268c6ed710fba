"""Error bars for correlated series, and fits of curves that level off."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.fft import dct

from dsegcli.meanfield.results import Estimate

_RATES = 400
_CORRELATIONS = (-0.5, 0.95)  # a short series can suggest anything


def mean_of_series(series: np.ndarray) -> Estimate:
    """Return the mean, with an error from the series' spectrum near zero frequency.

    Successive sweeps can be correlated either way. Taking out the first-order part flattens the
    spectrum, so that its level can be averaged over many slow cosines.
    """
    count, centred = series.size, series - series.mean()
    seen = centred[1:] @ centred[:-1] / (centred @ centred or 1)
    lag_one = np.clip(seen + (1 + 3 * seen) / count, *_CORRELATIONS)  # less the sample's bias
    cosines = dct(centred[1:] - lag_one * centred[:-1], norm="ortho")
    level = np.square(cosines[1 : 1 + round(count ** (2 / 3))]).mean()
    return Estimate(float(series.mean()), float(np.sqrt(level / count) / (1 - lag_one)))


def drifts(series: np.ndarray) -> bool:
    """Return whether the first quarter is more than five of its errors from the second half."""
    early, late = series[: series.size // 4], series[series.size // 2 :]
    if early.size < 8:
        return False
    value, error = mean_of_series(late)
    return bool(abs(early.mean() - value) > 5 * 3**0.5 * error + 1e-6)


class Decay(NamedTuple):
    """The curve limit + amplitude * exp(-rate * x)."""

    amplitude: Estimate
    rate: Estimate
    remaining: Estimate  # from the curve at the last x to its limit
    determined: bool  # whether the data fix the rate within the range that was allowed


def fit_decay(x: np.ndarray, data: Sequence[Estimate], slowest: float, fastest: float) -> Decay:
    """Fit by weighted least squares, averaging over the rate.

    The fit is linear at each rate, so this cannot fail to converge, and the results keep honest
    errors where the rate is ill-determined. Errors grow if the curve fits worse than they allow.
    """
    values, errors = np.array(data).T
    weight = 1 / np.maximum(errors, 1e-9)
    rates = np.geomspace(slowest, fastest, _RATES)
    shape = np.exp(-rates[:, None] * (x - x[0]))
    design = np.stack((np.ones_like(shape), shape), axis=2) * weight[:, None]
    solver = np.linalg.pinv(design)
    best = solver @ (values * weight)
    misfit = np.square(np.einsum("rij,rj->ri", design, best) - values * weight).sum(axis=1)
    inflation = max(1.0, misfit.min() / max(1, x.size - 3))
    chance = np.exp((misfit.min() - misfit) / (2 * inflation))
    chance /= chance.sum()
    variance = inflation * np.square(solver).sum(axis=2)

    def average(estimates: np.ndarray, variances: np.ndarray | float) -> Estimate:
        mean = chance @ estimates
        return Estimate(float(mean), float(np.sqrt(chance @ (variances + (estimates - mean) ** 2))))

    to_origin = np.exp(rates * x[0])
    amplitude = average(best[:, 1] * to_origin, variance[:, 1] * to_origin**2)
    determined = bool(max(chance[0], chance[-1]) < 0.1 * chance.max())
    remaining = average(-best[:, 1] * shape[:, -1], variance[:, 1] * shape[:, -1] ** 2)
    return Decay(amplitude, average(rates, 0.0), remaining, determined)
