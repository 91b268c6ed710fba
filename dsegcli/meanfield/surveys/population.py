"""Vertices with a survey on each arc, whose degrees and neighbours are drawn for each sweep."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dsegcli.meanfield.degrees import degree_law
from dsegcli.meanfield.model import Model
from dsegcli.meanfield.results import Complexity
from dsegcli.meanfield.statistics import drifts, mean_of_series
from dsegcli.meanfield.surveys.balance import balanced_field
from dsegcli.meanfield.surveys.sweep import Sweep, Wiring, add_up, new_scratch, send_surveys
from dsegcli.runtime.job import Job, Stopped
from dsegcli.runtime.streams import new_key

_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples spread the degrees' draws evenly over the sweeps
_CHUNKS = 16  # of the vertices, which threads share out
_DEVIATIONS = 8


class Sizes(NamedTuple):
    vertices: int
    samples: int  # in a survey; a power of two


def _most_slots(model: Model, vertices: int) -> int:
    return int(2 * model.alpha * (vertices + 2) + 4 * _DEVIATIONS * (1 + math.sqrt(model.alpha)))


def surveys_bytes(model: Model, sizes: Sizes) -> float:
    surveys = 2 * _most_slots(model, sizes.vertices) + sizes.vertices + _CHUNKS
    return 4.0 * surveys * model.layers * sizes.samples


class Surveys:
    """Each message of a cyclic model is rotated at random, and C(h) is zero."""

    def __init__(self, model: Model, sizes: Sizes, job: Job) -> None:
        self.model, self.sizes, self._job, self._rng = model, sizes, job, job.rng()
        shape = (model.layers, sizes.samples)
        law = degree_law(model.ensemble, model.alpha, _DEVIATIONS)
        degrees = np.argwhere(law > 0)
        self._degrees = degrees[np.lexsort((degrees[:, 0], degrees.sum(axis=1)))]
        self._quantiles, self._offset = law[*self._degrees.T].cumsum(), self._rng.random()
        self._sent, self._spare = np.zeros(
            (2, _most_slots(model, sizes.vertices), *shape), np.float32
        )
        self._totals, self._field = (
            np.empty((sizes.vertices, *shape), np.float32),
            np.zeros(model.layers),
        )
        self._bounds = np.linspace(0, sizes.vertices, min(_CHUNKS, sizes.vertices) + 1).astype(int)
        self._scratch = [new_scratch(*shape) for _ in self._bounds[1:]]
        self._outward = np.arange(2 * sizes.vertices) % 2 == 0
        self._rng.random(dtype=np.float32, out=self._sent[: self._outward.size])  # off the lattice
        self._balanced = True

    def copy_from(self, other: "Surveys") -> None:
        """Copies of a survey part as the sweeps go on."""
        slots, samples = min(other._outward.size, len(self._sent)), self.sizes.samples
        chosen = np.sort(self._rng.permutation(other._outward.size)[:slots])
        for own, theirs in enumerate(chosen):
            self._sent[own] = other._sent[theirs][:, np.arange(samples) % other.sizes.samples]
        self._outward, self._field = other._outward[chosen], other._field.copy()

    def measure(self, y: float, settling: int, sweeps: int) -> Complexity:
        series = np.empty((settling + sweeps, 4))
        for sweep in range(len(series)):
            series[sweep] = (*self._sweep(y), self._balanced)
            self._job.progress(f"D = {self.model.layers}, y = {y:.3g}", sweep + 1, len(series))
        (potential, energy, squares, balanced), alpha = series[settling:].T, self.model.alpha
        values = (potential / alpha, energy / alpha, y * (energy - potential))
        phi, rho, complexity = map(mean_of_series, values)
        steady = bool(balanced.mean() > 0.5) and not drifts(potential)
        return Complexity(y, phi, rho, complexity, float(1 / squares.mean()), steady)

    def _sweep(self, y: float) -> np.ndarray:
        """Return the means over the vertices of Phi, the energy and the squared shares."""
        if self._job.budget.spent():
            raise Stopped
        (wiring, outward), seen = self._draw(), np.empty((self.sizes.vertices, 3))
        self._in_chunks(lambda _, *span: add_up(wiring, self._sent, self._totals, *span))
        if not self.model.cyclic:
            self._field, self._balanced = balanced_field(self._totals, self._field, y)
        field, key = self._field.astype(np.float32), new_key(self._rng)
        given = (wiring, self._sent, Sweep(self._totals, field, y, self.model.cyclic, key))
        spare, scratch = self._spare, self._scratch
        self._in_chunks(lambda i, a, b: send_surveys(*given, spare, seen, a, b, scratch[i]))
        self._sent, self._spare, self._outward = self._spare, self._sent, outward
        return seen.mean(axis=0) * (-1 / y, 1, 1)

    def _draw(self) -> tuple[Wiring, np.ndarray]:
        """Each survey is received about once, by a slot that faces the other way."""
        vertices, rng, self._offset = self.sizes.vertices, self._rng, (self._offset + _GOLDEN) % 1
        drawn = np.searchsorted(
            self._quantiles[:-1], (np.arange(vertices) + self._offset) / vertices
        )
        out, into = self._degrees[rng.permutation(drawn)].T
        start = np.append(0, (out + into).cumsum())
        outward = np.arange(start[-1]) < np.repeat(start[:-1] + out, out + into)
        sender = np.empty(outward.size, np.int64)
        for side in (True, False):
            senders = rng.permutation(np.flatnonzero(self._outward != side))
            sender[outward == side] = np.resize(senders, np.count_nonzero(outward == side))
        shift = rng.integers(self.sizes.samples, size=sender.size)
        return Wiring(start, start[:-1] + out, sender, shift), outward

    def _in_chunks(self, task: Callable[[int, int, int], None]) -> None:
        bounds = self._bounds.tolist()
        self._job.pool.map(lambda i: task(i, bounds[i], bounds[i + 1]), len(self._scratch))
