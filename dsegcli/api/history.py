"""Sampling a solver's cost and bound while it runs."""

import time
from collections.abc import Callable

from dsegcli.api.polling import Poller

_SHORTEST_PAUSE, _PAUSE_SHARE = 0.01, 0.005  # seconds, and of the time so far


class History(Poller[tuple[float, float]]):
    """`points` holds (seconds, best cost, best bound) for each moment at which one changed."""

    def __init__(self) -> None:
        super().__init__()
        self.points: list[tuple[float, float, float]] = []
        self._began = time.monotonic()

    def poll(self, look: Callable[[], tuple[float, float]]) -> float:
        (cost, bound), seconds = look(), time.monotonic() - self._began
        _, best_cost, best_bound = self.points[-1] if self.points else (0.0, float("inf"), 0.0)
        if cost < best_cost or bound > best_bound:
            self.points.append((seconds, min(cost, best_cost), max(bound, best_bound)))
        return max(_SHORTEST_PAUSE, _PAUSE_SHARE * seconds)

    def end_with(self, cost: float, bound: float) -> list[tuple[float, float, float]]:
        return [*self.points, (time.monotonic() - self._began, cost, bound)]
