"""How much is sampled, and the state at one beta."""

from dataclasses import dataclass

from dsegcli.bp.equations import MAX_PENALTY
from dsegcli.errors import InputError
from dsegcli.graph.ensembles import check_alpha
from dsegcli.meanfield.population import Model, Population
from dsegcli.meanfield.results import Point
from dsegcli.runtime.job import Job
from dsegcli.runtime.rows import LANES, padded

MAX_ALPHA, MAX_LAYERS, MIN_BETA = 1000, 1024, 1e-6

# Messages in each direction, and sweeps for each measurement. A small population lowers the
# entropy, most of all at large D.
_EFFORTS = {"fast": (15_000, 120), "normal": (50_000, 256), "high": (200_000, 800)}
_MOST_DIVIDED = 4  # wider rows get fewer sweeps, down to this fraction
_SETTLING = 24
_PILOT = 8  # the way to a single beta is made by a population this many times smaller


@dataclass(frozen=True)
class Sampling:
    effort: str = "normal"
    population: int | None = None
    sweeps: int | None = None

    @property
    def size(self) -> int:
        return self.population or _EFFORTS[self.effort][0]

    def population_for(self, model: Model, job: Job) -> Population:
        return Population(model, self.size, job)

    def sweeps_for(self, layers: int) -> int:
        return self.sweeps or _EFFORTS[self.effort][1] // min(
            padded(layers) // LANES, _MOST_DIVIDED
        )


def check_model(model: Model) -> None:
    check_alpha(model.ensemble, model.alpha)
    if not 0 < model.alpha <= MAX_ALPHA:
        raise InputError(f"alpha must be above 0 and at most {MAX_ALPHA}; got {model.alpha:g}")
    check_layers(model.layers)


def check_layers(layers: int) -> None:
    if not 2 <= layers <= MAX_LAYERS:
        raise InputError(f"D must be from 2 to {MAX_LAYERS}; got {layers}")


def check_beta(beta: float) -> None:
    if not MIN_BETA <= beta <= MAX_PENALTY:
        raise InputError(f"beta must be from {MIN_BETA:g} to {MAX_PENALTY:g}; got {beta:g}")


def settling_for(sweeps: int) -> int:
    """Return the sweeps that go before a measurement of so many."""
    return max(_SETTLING, sweeps // 4)


def state_at(model: Model, beta: float, sampling: Sampling, job: Job) -> Point:
    sweeps = sampling.sweeps_for(model.layers)
    pilot = Population(model, sampling.size // _PILOT, job.spawn(0))
    pilot.settle(beta, settling_for(sweeps))
    population = sampling.population_for(model, job)
    population.grow_from(pilot, settling_for(sweeps) // 2)
    return population.measure(sweeps)
