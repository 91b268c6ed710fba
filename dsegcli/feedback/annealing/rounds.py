"""Spending an allowance on annealing: one long run, or a population bred by many short ones."""

import math
from collections.abc import Sequence

import numpy as np

from dsegcli.feedback.annealing.cooling import cool
from dsegcli.feedback.annealing.ladder import ladder_for
from dsegcli.feedback.annealing.line import Line
from dsegcli.feedback.minimal import make_minimal, minimal_work
from dsegcli.feedback.part import Part
from dsegcli.graph.arcs import order_cost
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

HOT, WARM = 0.0, 0.8
"""Points on the ladder: one forgets the order that a run starts from, and one refines it."""

# Dense graphs have deep basins that no slow cooling escapes; there, breeding with runs this short
# halved the distance to the records. Sparse graphs gain from runs that grow with their size.
_DENSE, _DENSE_SWEEPS = 0.1, 120  # arcs over vertices squared
_SWEEPS_PER_VERTEX = 20
_FEWEST_RUNS = 30  # with time for fewer, one long run does better
_CHILD_POINTS = (0.35, 0.8)  # where on the ladder a child starts, drawn uniformly
_PUT_BACK_SHARE = 0.05  # a run ends by putting arcs back, if that takes no more of its time


def anneal_once(part: Part, sweeps: int, allowance: Allowance, job: Job) -> float:
    """Offer `part` one run from hot, of at most `sweeps`, and return that run's own cost."""
    if part.proven or not allowance.left():
        return part.cost
    runs = _Runs(part, False, allowance, job.part(0))
    share = allowance.portion(runs.lines[0].work(sweeps))
    return order_cost(part.graph, runs.run([(part.order, HOT)], share, job.part(1))[0])


def anneal(part: Part, point: float, allowance: Allowance, job: Job) -> None:
    """Improve `part`, starting at `point` on the ladder."""
    if part.proven or not allowance.left():
        return
    runs = _Runs(part, True, allowance, job.part(0))
    largest = int(np.diff(part.bounds).max())
    dense = part.graph.arcs >= _DENSE * part.graph.vertices * largest
    short = runs.lines[0].work(_DENSE_SWEEPS if dense else _SWEEPS_PER_VERTEX * largest) + 2e-3
    if allowance.left() >= _FEWEST_RUNS * short:
        _breed(part, runs, short, allowance, job.part(1))
    else:
        count = 1 if allowance.timed and job.team.size == 1 else len(runs.lines)
        runs.run([(part.order, point)] * count, allowance, job.part(1))


class _Runs:
    """Runs on one part. Where threads cannot share a run, two runs go side by side."""

    def __init__(self, part: Part, pairs: bool, allowance: Allowance, job: Job) -> None:
        self._part = part
        self._ladder = ladder_for(part.graph, part.order)
        self.lines = [Line(part.graph, job.part(0))]
        if pairs and not self.lines[0].threaded:
            self.lines.append(Line(part.graph, job.part(1)))
        allowance.charge(4e-4 + 2.5e-7 * part.graph.arcs)

    def run(
        self, starts: Sequence[tuple[np.ndarray, float]], allowance: Allowance, job: Job
    ) -> list[np.ndarray]:
        """Cool each order from its point, offer the results to the part, and return them."""
        graph, put_back = self._part.graph, minimal_work(self._part.graph) + 3e-4
        put_back *= put_back <= _PUT_BACK_SHARE * allowance.left()
        shares = [allowance.portion(allowance.left() - put_back)]
        shares += [shares[0].twin() for _ in starts[1:]]

        def run_one(i: int) -> np.ndarray:
            own = job.part(i).silent() if i else job.part(i)
            order = cool(self._part, self.lines[i], *starts[i], self._ladder, shares[i], own)
            return make_minimal(graph, order, own)[0] if put_back else order

        orders = job.team.map(run_one, len(starts))
        allowance.charge(put_back)
        for order in orders:
            self._part.offer(order)
        return orders


def _breed(part: Part, runs: _Runs, run_work: float, allowance: Allowance, job: Job) -> None:
    """Keep a population in which a child replaces its worse parent. Costs stay distinct."""
    rng, width = job.rng(), len(runs.lines)
    size = math.ceil(0.6 * math.sqrt(width * allowance.left() / run_work))
    orders, costs = [part.order], [part.cost]
    generation = 0
    while allowance.left() and not part.proven:
        generation += 1
        founding = len(orders) < size
        pairs = [(0, 0) if founding else rng.choice(size, 2, replace=False) for _ in range(width)]
        starts = [
            (_cross(orders[a], orders[b], rng), HOT if founding else rng.uniform(*_CHILD_POINTS))
            for a, b in pairs
        ]
        share = allowance.portion(run_work, timed=False)
        children = runs.run(starts, share, job.part(generation).silent())
        allowance.charge(3e-4)
        for pair, child in zip(pairs, children, strict=True):
            cost, worse = order_cost(part.graph, child), max(pair, key=costs.__getitem__)
            if founding:
                orders.append(child)
                costs.append(cost)
            elif cost < costs[worse] and cost not in costs:
                orders[worse], costs[worse] = child, cost
        job.progress("annealing", int(1000 * allowance.progress()), 1000)


def _cross(mother: np.ndarray, father: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Refill the places of a random half of the vertices in the father's order."""
    chosen = rng.random(mother.size) < 0.5
    child = mother.copy()
    child[chosen[mother]] = father[chosen[father]]
    return child
