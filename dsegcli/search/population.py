"""Evolving a population whose members are kept apart, by a distance that falls to zero.

Early on, that keeps several regions of the search alive. At the end the best one takes over. The
rule is that of Lugo, Segura and Miranda's MA-EDM.
"""

from typing import Protocol

from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job


class Population(Protocol):
    def found(self, allowance: Allowance) -> None:
        """Make the first members."""

    def spread(self) -> float:
        """Return the usual distance between members."""

    def breed(self, spacing: float, allowance: Allowance) -> None:
        """Make some children. One must beat all members within `spacing`, and then ousts them."""

    def finished(self) -> bool:
        """Return whether the bound is met."""


def evolve(
    population: Population, founding_share: float, spacing: float, allowance: Allowance, job: Job
) -> None:
    """`spacing` is the first least distance, over the founders' usual one."""
    population.found(allowance.portion(founding_share * allowance.left()))
    breeding = allowance.portion()
    widest = spacing * population.spread() if breeding.left() and not population.finished() else 0
    while not population.finished() and breeding.left():
        population.breed(widest * (1 - breeding.progress()), breeding)
        allowance.report("evolving", job)
