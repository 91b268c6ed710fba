"""Sampling a solver's cost and bound while it runs."""

import os
import time
from collections.abc import Callable

from dsegcli.api.options import Path
from dsegcli.api.running.polling import Poller
from dsegcli.formats.streams.sink import check_writable
from dsegcli.runtime.job import Job

_SHORTEST_PAUSE, _PAUSE_SHARE = 0.01, 0.005  # seconds, and of the time so far

Points = list[tuple[float, float, float]]


class History(Poller[tuple[float, float]]):
    """`points` holds (seconds, best cost, best bound) for each moment at which one changed."""

    def __init__(self) -> None:
        super().__init__()
        self.points: Points = []
        self._steps: list[tuple[float, float]] | None = None
        self._began = time.monotonic()

    def observing(self, job: Job, wanted: Path | bool | None, stepwise: bool) -> Job:
        """Return a job that reports here if a history is wanted. A bad path fails now."""
        if isinstance(wanted, str | os.PathLike):
            check_writable(os.fspath(wanted))
        elif not wanted:
            return job
        if not stepwise:
            return job.with_callbacks(track_cost=self.follow)
        steps = self._steps = []
        return job.with_callbacks(on_step=lambda cost: steps.append((self._seconds(), cost)))

    def poll(self, look: Callable[[], tuple[float, float]]) -> float:
        (cost, bound), seconds = look(), self._seconds()
        _, best_cost, best_bound = self.points[-1] if self.points else (0.0, float("inf"), 0.0)
        if cost < best_cost or bound > best_bound:
            self.points.append((seconds, min(cost, best_cost), max(bound, best_bound)))
        return max(_SHORTEST_PAUSE, _PAUSE_SHARE * seconds)

    def end_with(self, cost: float, bound: float) -> tuple[Points, Points]:
        """Return the improvements, and the steps. Methods with steps find their bound first."""
        answer = (self._seconds(), cost, bound)
        steps = [] if self._steps is None else [*((*step, bound) for step in self._steps), answer]
        return [*self.points, answer], steps

    def _seconds(self) -> float:
        return time.monotonic() - self._began
