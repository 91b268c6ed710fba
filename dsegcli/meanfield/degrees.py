"""A sample of vertices whose degrees follow an ensemble's law as closely as whole counts can."""

import numpy as np
from scipy.special import gammaln

# However small alpha is, the sample has this many arc ends of each direction to measure on.
_FEWEST_ARCS = 32


def branching(ensemble: str, alpha: float) -> float:
    """Return the mean number of arcs that carry on from an arc. Up to 1, cycles are too few."""
    return alpha - 0.5 if ensemble == "rr" else alpha


def sample_degrees(ensemble: str, alpha: float, vertices: int) -> tuple[np.ndarray, np.ndarray]:
    """Return out- and in-degrees at evenly spaced quantiles, in order of their sum."""
    if ensemble == "brr":
        return np.full(vertices, round(alpha)), np.full(vertices, round(alpha))
    if ensemble == "rr":
        total = np.full(vertices, round(2 * alpha))
    else:
        counts = np.arange(int(2 * alpha + 10 * alpha**0.5 + 10))
        total = _quantiles(counts * np.log(2 * alpha) - gammaln(counts + 1), vertices)
        total[-2 * _FEWEST_ARCS :] = np.maximum(total[-2 * _FEWEST_ARCS :], 1)
    out = np.empty(vertices, np.int64)
    for degree in np.unique(total):
        counts, chosen = np.arange(degree + 1), total == degree
        out[chosen] = _quantiles(-gammaln(counts + 1) - gammaln(degree - counts + 1), chosen.sum())
    return out, total - out


def _quantiles(log_weight: np.ndarray, count: int) -> np.ndarray:
    cumulative = np.exp(log_weight - log_weight.max()).cumsum()
    return np.searchsorted(cumulative, cumulative[-1] * (np.arange(count) + 0.5) / count)
