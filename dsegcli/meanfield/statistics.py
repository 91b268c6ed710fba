"""Error bars for correlated series, and fits of curves that level off."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsegcli.meanfield.results import Estimate

_RATES = 400


def mean_of_series(series: np.ndarray) -> Estimate:
    """Return the mean, with an error from Geyer's (1992) initial positive sequence."""
    count, centred = series.size, series - series.mean()
    spectrum = np.abs(np.fft.rfft(centred, 2 * count)) ** 2
    covariance = np.fft.irfft(spectrum)[: count - count % 2] / count
    pairs = covariance[::2] + covariance[1::2]
    positive = pairs[: np.argmax(np.append(pairs, 0) <= 0)]
    variance = max(2 * positive.sum() - covariance[0], covariance[0])
    # Taking out the mean has taken that much out of every covariance in the sum.
    lags = min(4 * positive.size, count // 2)
    return Estimate(float(series.mean()), float(np.sqrt(variance / (count - lags))))


def drifts(series: np.ndarray) -> bool:
    """Return whether the first quarter is more than five of its errors from the second half."""
    early, late = series[: series.size // 4], series[series.size // 2 :]
    if early.size < 8:
        return False
    value, error = mean_of_series(late)
    return bool(abs(early.mean() - value) > 5 * 3**0.5 * error + 1e-6)


class Decay(NamedTuple):
    """The curve limit + amplitude * exp(-rate * x)."""

    limit: Estimate
    amplitude: Estimate
    rate: Estimate
    determined: bool  # whether the data fix the rate within the range that was allowed


def fit_decay(x: np.ndarray, data: Sequence[Estimate], slowest: float, fastest: float) -> Decay:
    """Fit by weighted least squares, averaging over the rate.

    The fit is linear at each rate, so this cannot fail to converge, and the limit keeps an honest
    error where the rate is ill-determined. Errors grow if the curve fits worse than they allow.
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
    limit = average(best[:, 0], variance[:, 0])
    return Decay(limit, amplitude, average(rates, 0.0), determined)
