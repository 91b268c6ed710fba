"""Pricing: finding the cycles that are shorter than 1, when each arc has a length."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from dsegcli.cycles.lists import Cycles, room_for

ONE = 1 << 14
"""Searches count in whole numbers, and this one stands for a length of 1."""

SHORT = ONE - ONE // 256
"""A cycle is wanted if it is shorter than this."""

Search = Callable[[np.ndarray, int], tuple[Cycles, float]]
"""Takes vertices, and a member of the thread pool. Returns short cycles through them, and work."""


class Pricer(Protocol):
    def under(self, length: np.ndarray) -> Search:
        """Return a search with these lengths, from 1 to ONE. Earlier searches keep their own."""


def room_to_find(cycles: int) -> Cycles:
    """A search leaves out the cycles that do not fit."""
    return room_for(cycles, ONE + 16 * cycles)
