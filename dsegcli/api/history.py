"""Sampling a solver's cost and bound while it runs."""

import threading
import time
from collections.abc import Callable

_SHORTEST_PAUSE, _PAUSE_SHARE = 0.01, 0.005  # seconds, and of the time so far


class History:
    """`points` holds (seconds, best cost, best bound) for each moment at which one changed."""

    def __init__(self) -> None:
        self.points: list[tuple[float, float, float]] = []
        self._began, self._finished = time.monotonic(), threading.Event()
        self._thread = threading.Thread(target=self._sample, daemon=True)

    def follow(self, measure: Callable[[], tuple[float, float]]) -> None:
        self._measure = measure
        if self._thread.ident is None:
            self._thread.start()

    def close(self) -> None:
        self._finished.set()
        if self._thread.ident is not None:
            self._thread.join()

    def end_with(self, cost: float, bound: float) -> list[tuple[float, float, float]]:
        return [*self.points, (time.monotonic() - self._began, cost, bound)]

    def _sample(self) -> None:
        pause, best = 0.0, (float("inf"), 0.0)
        while not self._finished.wait(pause):
            cost, bound = self._measure()
            seconds = time.monotonic() - self._began
            if cost < best[0] or bound > best[1]:
                best = (min(cost, best[0]), max(bound, best[1]))
                self.points.append((seconds, *best))
            pause = max(_SHORTEST_PAUSE, _PAUSE_SHARE * seconds)
