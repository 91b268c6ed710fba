"""The proof of a lower bound, as the solver makes it, a file holds it and the checker takes it."""

from typing import NamedTuple

import numpy as np


class Certificate(NamedTuple):
    """Cycle c visits vertices[start[c]:start[c + 1]], and returns to the first of them.

    It weighs exactly amount[c] * 10^exponent. Amounts are int64, or Python's integers.
    """

    start: np.ndarray
    vertices: np.ndarray
    amount: np.ndarray
    exponent: int
