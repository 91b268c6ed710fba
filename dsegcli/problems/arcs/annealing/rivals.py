"""A large neighbourhood search about the best order, among the arcs that rival orders dispute."""

from collections.abc import Sequence

import numpy as np

from dsegcli.cycles.state import OrderState
from dsegcli.graph.arcs import Graph, backward_arcs, select_arcs
from dsegcli.graph.components import component_numbers
from dsegcli.ordering.annealing.line import Line
from dsegcli.ordering.annealing.temperatures import TemperatureSchedule
from dsegcli.problems.arcs.annealing.neighbourhoods import NeighbourhoodSearch, on_cycles
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job
from dsegcli.search.lanes import in_lanes, lane_count

_TEMPERATURES, _SWEEPS = 8, 20  # of an anneal that makes a rival
_DRIFT_SWEEPS = 30  # at zero temperature, among the orders of equal cost


class RivalSearch:
    """Two searches, each about its own half of the order."""

    def __init__(
        self, state: OrderState, line: Line, temperatures: TemperatureSchedule, job: Job
    ) -> None:
        self._lines = [line.twin(job.spawn(0, i)) for i in range(2)]
        self._searches = [NeighbourhoodSearch(state, job.spawn(1, i)) for i in range(2)]
        warmths = np.linspace(job.params.islands.warmth, 0, _TEMPERATURES)
        self._cooling = [temperatures.warmed(warmth) for warmth in warmths]
        self._anneal_work = _TEMPERATURES * self._lines[0].work(_SWEEPS)
        self._job, self._rng = job, job.rng()

    def improve(
        self,
        state: OrderState,
        peers: Sequence[np.ndarray],
        founders: Sequence[np.ndarray],
        allowance: Allowance,
    ) -> None:
        """Improve the subproblem. Every search heeds the `peers`, and some of the `founders`."""
        graph, job, params = state.graph, self._job, self._job.params.islands
        edges = np.linspace(0, graph.vertices, (lanes := lane_count(allowance, job)) + 1)
        period = max(params.meeting_work, params.meeting_anneals * self._anneal_work)

        def search(lane: int, work: Allowance, _: Job) -> np.ndarray:
            annealed = [self._annealed(lane, order, work) for _ in range(params.anneals)]
            rivals = [*peers, *annealed, *(founders[number] for number in drawn[lane])]
            return self._searches[lane].improve(order, rivals, edges[lane : lane + 2], work)

        while not state.proven and allowance.left() > period / 5:
            allowance.report("searching neighbourhoods", job)
            order = self._drifted(state, allowance)
            drawn = [self._rng.permutation(len(founders))[: params.founders] for _ in range(lanes)]
            found = in_lanes(search, lanes, allowance.portion(period), job)
            cut = _combined(graph, backward_arcs(graph, order), found)
            state.offer(np.argsort(component_numbers(select_arcs(graph, ~cut))))
            allowance.charge(3 * costs.cycle_check_work(graph.arcs, 0))

    def _annealed(self, i: int, order: np.ndarray, allowance: Allowance) -> np.ndarray:
        line = self._lines[i]
        line.place(order)
        for temperature in self._cooling:
            line.sweep(temperature, _SWEEPS if allowance.left() else 0)
            allowance.charge(line.work(_SWEEPS))
        return line.order()

    def _drifted(self, state: OrderState, allowance: Allowance) -> np.ndarray:
        line = self._lines[0]
        line.place(state.order)
        line.sweep(0.0, _DRIFT_SWEEPS)
        allowance.charge(line.work(_DRIFT_SWEEPS))
        state.offer(line.order())
        return state.order


def _combined(graph: Graph, cut: np.ndarray, found: list[np.ndarray]) -> np.ndarray:
    """Return the lightest of the searches' feedback sets, and of `cut` with all their changes."""
    both = np.where(found[0] != cut, found[0], found[-1])
    choices = found if on_cycles(graph, ~both).any() else [*found, both]
    return min(choices, key=lambda each: graph.weight[each].sum())
