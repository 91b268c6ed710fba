"""A population of orders with room for a brood of children, and the calls of its kernels."""

import itertools
import math

import numpy as np

from dsegcli.ordering.dense.generations import Breeding, run_generations
from dsegcli.ordering.dense.margins import Margins
from dsegcli.ordering.dense.orders import new_orders, new_scratch
from dsegcli.ordering.dense.selection import VACANT
from dsegcli.ordering.dense.sweeps import run_sweeps
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.costs import Work
from dsegcli.runtime.job import Job
from dsegcli.runtime.streams import new_key
from dsegcli.runtime.tickets import Schedule, make_schedule, new_counters
from dsegcli.search.cooling import cooling

_BATCH = 4  # orders that share a block's rows; at 1,000 vertices that saves a quarter of the time
_BATCHES = 8  # at the least, for the threads to share
_TEMPERATURES = 20
_NOISE, _LUCKIEST = 4096, 10.0  # Gumbel numbers for a run, and their cap


class Members:
    def __init__(self, margins: Margins, size: int, brood: int, job: Job) -> None:
        self._margins, self.size, self.brood = margins, size, brood
        self._job, self._pool, self._rng, self._params = job, job.pool, job.rng(), job.params.dense
        self._orders = new_orders(size + brood, margins.height)
        self._orders.score[:size] = VACANT
        self._scratch = [new_scratch(margins.height, _BATCH) for _ in range(job.pool.size)]

    def best(self) -> tuple[int, np.ndarray]:
        member = int(self._orders.score[: self.size].argmin())
        order = self._orders.order[member, : self._margins.vertices]
        return int(self._orders.score[member]), order.astype(np.int32)

    def mean_distance(self) -> float:
        position = self._orders.position[: self.size]
        return float(np.abs(position - np.roll(position, 1, axis=0)).sum(axis=1).mean())

    def anneal(self, orders: np.ndarray, work: Allowance) -> np.ndarray:
        """Cool up to a brood of orders from hot, until the work is used."""
        rows, margins = self._put(orders), self._margins
        self._orders.position[rows] = np.argsort(orders, axis=1)
        luck = -self._rng.gumbel(size=_NOISE + margins.height).clip(max=_LUCKIEST)
        each = len(orders) * costs.dense_child_work(margins.height) / 2  # until it is measured

        def work_of(sweeps: int) -> Work:
            return costs.DENSE_CALL_WORK + sweeps * each

        temperatures = math.ceil(min(_TEMPERATURES, work.total / (5 * costs.DENSE_CALL_WORK))) or 1
        for point, sweeps in cooling(work_of, temperatures, work, self._job, most_sweeps=math.inf):
            noise = (luck * (margins.hot / self._params.cooling**point)).astype(np.int32)
            self._sweep(len(orders), sweeps, noise)
            each = self._recent_work(0) / sweeps
        return self._orders.order[rows].copy()

    def add(self, orders: np.ndarray, spacing: float, work: Allowance) -> None:
        """Let up to a brood of orders descend, and compete for places."""
        self._put(orders)
        self._generations(len(orders), 1, spacing, given=True)
        work.charge(costs.DENSE_CALL_WORK + self._recent_work(len(orders)))

    def breed(self, generations: int, spacing: float, work: Allowance) -> float:
        """Return the work of a generation."""
        self._generations(self.brood, generations, spacing, given=False)
        work.charge(costs.DENSE_CALL_WORK + (done := self._recent_work(self.brood * generations)))
        return done / generations

    def _put(self, orders: np.ndarray) -> tuple[slice, slice]:
        rows = np.s_[self.size : self.size + len(orders), : orders.shape[1]]
        self._orders.order[rows] = orders
        return rows

    def _batches(self, count: int) -> Schedule:
        batch = max(1, min(_BATCH, count // _BATCHES))
        return make_schedule(np.array([self.size, self.size + count]), batch)

    def _sweep(self, count: int, sweeps: int, noise: np.ndarray) -> None:
        bounds, key = self._batches(count).bounds.tolist(), new_key(self._rng)
        batches = itertools.pairwise(bounds)

        def take_part(member: int) -> None:
            for batch in batches:
                scratch = self._scratch[member]
                run_sweeps(self._margins, self._orders, *batch, sweeps, noise, key, scratch)

        self._pool.run(take_part, len(bounds) - 1)

    def _generations(self, children: int, generations: int, spacing: float, given: bool) -> None:
        schedule, scratch = self._batches(children), self._scratch
        mating = (self._params.suitors, self._params.kicks)
        rules = Breeding(self.size, generations, int(spacing), given, new_key(self._rng), *mating)
        shared = (self._margins, self._orders, schedule, rules, new_counters())
        self._pool.run(
            lambda member: run_generations(*shared, scratch[member]), schedule.first.size
        )

    def _recent_work(self, children: int) -> Work:
        """Return the work of the steps since the last time."""
        steps = self._orders.steps[self.size :, :2]
        scanned, walked = steps.sum(axis=0).tolist()
        work = costs.dense_work(scanned, walked, children, self.size, self._margins.height)
        steps[:] = 0
        return work
