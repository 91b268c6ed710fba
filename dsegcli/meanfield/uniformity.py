"""Solving the paper's equation for C(h) on a population's present marginals.

The solvers' running correction would turn a population's sampling noise into a random field,
which lowers the entropy. The paper's own iteration for this equation is slow at large beta, so
this is Newton's method, with a Hessian that is kept for as long as it works.
"""

import numpy as np

_TOLERANCE = 1e-3  # of a layer's size; the sampling noise is ten times that or more
_MOST_STEPS = 30
_LONGEST_STEP = 1.5
_RIDGE = 1e-4  # removes the freedom of a constant in C(h), and bounds steps for frozen layers


class Uniformity:
    def __init__(self, layers: int) -> None:
        self.failures = 0
        self._inverse = np.eye(layers)

    def solve(self, marginal: np.ndarray) -> np.ndarray:
        """Return the factor for each layer that makes the rescaled marginals fill them evenly."""
        vertices, layers = marginal.shape
        scale, before = np.ones(layers), np.inf
        for _ in range(_MOST_STEPS):
            share = 1 / (marginal @ scale)
            filled = (share @ marginal) * scale * (layers / vertices)
            worst = np.abs(filled - 1).max()
            if worst < _TOLERANCE:
                return scale
            if worst > before / 2:
                rescaled = marginal * share[:, None]
                overlap = rescaled.T @ rescaled * np.outer(scale, scale * (layers / vertices))
                self._inverse = np.linalg.inv(np.diag(filled + _RIDGE) - overlap)
            step, before = self._inverse @ (1 - filled), worst
            scale *= np.exp(step * min(1.0, _LONGEST_STEP / np.abs(step).max()))
        self.failures += 1
        return scale
