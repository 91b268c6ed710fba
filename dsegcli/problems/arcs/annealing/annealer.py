"""Runs of annealing. Where threads cannot share one, two go side by side."""

from collections.abc import Sequence

import numpy as np

from dsegcli.cycles.state import OrderState
from dsegcli.ordering.annealing.line import Line
from dsegcli.ordering.annealing.temperatures import temperatures_for
from dsegcli.ordering.minimal import make_minimal
from dsegcli.problems.arcs.annealing.cooling import cool
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job
from dsegcli.search.lanes import in_lanes, lane_count


class Annealer:
    """They are for subproblems of one graph."""

    def __init__(self, state: OrderState, pairs: bool, allowance: Allowance, job: Job) -> None:
        self.temperatures = temperatures_for(state.graph, state.order, job)
        self.lines = [Line(state.graph, job.spawn(0))]
        if pairs and not self.lines[0].threaded:
            self.lines.append(Line(state.graph, job.spawn(1)))
        self.at_once = min(lane_count(allowance, job), len(self.lines))
        allowance.charge(costs.annealing_setup_work(state.graph.arcs))

    def run(
        self,
        state: OrderState,
        starts: Sequence[tuple[np.ndarray, float]],
        allowance: Allowance,
        job: Job,
    ) -> list[np.ndarray]:
        """Cool each order from its point, update the incumbent, and return them."""
        graph = state.graph
        put_back = costs.put_back_work(graph.vertices, graph.arcs) + costs.STEP_WORK
        put_back *= put_back <= job.params.annealing.put_back_share * allowance.left()

        def run_one(lane: int, work: Allowance, own: Job) -> np.ndarray:
            order = cool(state, self.lines[lane], *starts[lane], self.temperatures, work, own)
            return make_minimal(graph, order, own)[0] if put_back else order

        orders = in_lanes(run_one, len(starts), allowance.portion(allowance.left() - put_back), job)
        allowance.charge(put_back)
        for order in orders:
            state.offer(order)
        return orders
