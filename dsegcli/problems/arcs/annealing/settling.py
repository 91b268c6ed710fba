"""Settling the arcs in doubt about the best order, which brief anneals of it bring to light."""

from collections.abc import Sequence

import numpy as np

from dsegcli.cycles.state import Subproblem
from dsegcli.graph.arcs import Graph, backward_arcs, select_arcs
from dsegcli.graph.components import component_numbers
from dsegcli.ordering.annealing.line import Line
from dsegcli.ordering.annealing.temperatures import TemperatureSchedule
from dsegcli.problems.arcs.annealing.neighbourhoods import Settler, on_cycles
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

# These were tuned on networks and a connectome.
_WARMTH = 0.48  # of the way from cold to hot, in the logarithm of the temperature
_ANNEALS, _TEMPERATURES, _SWEEPS = 2, 8, 20  # before each thread's search
_MOST_FOUNDERS = 10  # among the rivals of one search
_MEETING_WORK, _MEETING_ANNEALS = 1.5, 15  # the threads meet after the longer of these
_DRIFT_SWEEPS = 30  # at zero temperature, among the orders of equal cost


class Settling:
    """Two searches, each about its own half of the order."""

    def __init__(
        self, subproblem: Subproblem, line: Line, temperatures: TemperatureSchedule, job: Job
    ) -> None:
        self._lines = [line.twin(job.spawn(0, i)) for i in range(2)]
        self._settlers = [Settler(subproblem, job.spawn(1, i)) for i in range(2)]
        hot, cold = temperatures.logs[0], temperatures.logs[-1]
        self._cooling = np.exp(cold + np.linspace(_WARMTH, 0, _TEMPERATURES) * (hot - cold))
        self._anneal_work = _TEMPERATURES * self._lines[0].work(_SWEEPS)
        self._job, self._rng = job, job.rng()

    def settle(
        self,
        subproblem: Subproblem,
        peers: Sequence[np.ndarray],
        founders: Sequence[np.ndarray],
        allowance: Allowance,
    ) -> None:
        """Improve the subproblem. Every search heeds the `peers`, and some of the `founders`."""
        graph, job = subproblem.graph, self._job
        # By the clock, a search that waited for its thread would find its time gone.
        count = 1 if allowance.timed and job.pool.size == 1 else 2
        edges = np.linspace(0, graph.vertices, count + 1)
        period = allowance.pace * max(_MEETING_WORK, _MEETING_ANNEALS * self._anneal_work)

        def search(i: int) -> np.ndarray:
            annealed = [self._annealed(i, order, shares[i]) for _ in range(_ANNEALS)]
            rivals = [*peers, *annealed, *(founders[number] for number in drawn[i])]
            return self._settlers[i].improve(order, rivals, edges[i : i + 2], shares[i])

        while not subproblem.proven and allowance.left() > period / 5:
            job.progress("weighing cycles", int(1000 * allowance.progress()), 1000)
            order, shares = self._drifted(subproblem, allowance), [allowance.portion(period)]
            shares += [shares[0].twin() for _ in range(1, count)]
            drawn = [self._rng.permutation(len(founders))[:_MOST_FOUNDERS] for _ in shares]
            cut = _combined(graph, backward_arcs(graph, order), job.pool.map(search, count))
            subproblem.update_incumbent(np.argsort(component_numbers(select_arcs(graph, ~cut))))
            allowance.charge(3 * costs.doubt_check_work(graph.arcs, 0))

    def _annealed(self, i: int, order: np.ndarray, allowance: Allowance) -> np.ndarray:
        line = self._lines[i]
        line.place(order)
        for temperature in self._cooling:
            line.sweep(temperature, _SWEEPS if allowance.left() else 0)
            allowance.charge(line.work(_SWEEPS))
        return line.order()

    def _drifted(self, subproblem: Subproblem, allowance: Allowance) -> np.ndarray:
        line = self._lines[0]
        line.place(subproblem.order)
        line.sweep(0.0, _DRIFT_SWEEPS)
        allowance.charge(line.work(_DRIFT_SWEEPS))
        subproblem.update_incumbent(line.order())
        return subproblem.order


def _combined(graph: Graph, cut: np.ndarray, found: list[np.ndarray]) -> np.ndarray:
    """Return the lightest of the searches' feedback sets, and of `cut` with all their changes."""
    both = np.where(found[0] != cut, found[0], found[-1])
    choices = found if on_cycles(graph, ~both).any() else [*found, both]
    return min(choices, key=lambda each: graph.weight[each].sum())
