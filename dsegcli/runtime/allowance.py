"""Sharing out work among the steps of a solver.

Under a time limit work is measured by the clock. Otherwise each step charges what its work would
take on a reference machine, by a formula in `costs`, so that an effort is exactly reproducible.
"""

import math
import time

from dsegcli.runtime import costs
from dsegcli.runtime.job import Budget


class Allowance:
    """`pace` is the seconds that a reference second is expected to use up."""

    def __init__(
        self,
        seconds: float,
        budget: Budget,
        timed: bool,
        parent: "Allowance | None" = None,
        pace: float = 1.0,
    ) -> None:
        self.seconds, self.timed, self.pace = seconds, timed, pace if timed else 1.0
        self._budget, self._parent = budget, parent
        self._began, self._charged = time.monotonic(), 0.0

    def charge(self, seconds: float) -> None:
        self._charged += seconds
        if self._parent is not None:
            self._parent.charge(seconds)

    def used(self) -> float:
        return time.monotonic() - self._began if self.timed else self._charged

    def left(self) -> float:
        return 0.0 if self._budget.spent() else max(0.0, self.seconds - self.used())

    def progress(self) -> float:
        """Return the share that is used, from 0 to 1."""
        left = self.left()
        return 1.0 if not left else 0.0 if left == math.inf else 1 - left / self.seconds

    def portion(self, seconds: float, timed: bool = True) -> "Allowance":
        """Return an allowance of at most `seconds`, beginning now, whose use counts here too."""
        seconds = max(0.0, min(seconds, self.left()))
        return Allowance(seconds, self._budget, self.timed and timed, self, self.pace)

    def at_least(self, share: float) -> "Allowance":
        """Return what is left, or this share of the whole if that is more."""
        seconds = max(self.left(), share * self.seconds)
        return Allowance(seconds, self._budget, self.timed, self, self.pace)

    def twin(self) -> "Allowance":
        """Return an allowance for work that runs beside this one's, and is not charged to it."""
        return Allowance(self.left(), self._budget, self.timed, pace=self.pace)


def seconds_for(arcs: int, effort: str, budget: Budget) -> float:
    """Return the time to the deadline, or without one the effort's work."""
    if (remaining := budget.remaining()) < math.inf:
        return remaining
    return costs.effort_work(arcs, effort)


def allowance_for(
    arcs: int, effort: str, budget: Budget, reserve: float, pace: float = 1.0
) -> Allowance:
    """Return those seconds, but for a `reserve` before the deadline."""
    timed, seconds = budget.remaining() < math.inf, seconds_for(arcs, effort, budget)
    return Allowance(max(seconds - timed * pace * reserve, 0.7 * seconds), budget, timed, pace=pace)
