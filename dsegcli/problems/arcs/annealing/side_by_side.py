"""Runs of annealing. Where threads cannot share one, two go side by side."""

from collections.abc import Sequence

import numpy as np

from dsegcli.cycles.state import Subproblem
from dsegcli.ordering.annealing.line import Line
from dsegcli.ordering.annealing.temperatures import temperatures_for
from dsegcli.ordering.minimal import make_minimal
from dsegcli.problems.arcs.annealing.cooling import cool
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

_PUT_BACK_SHARE = 0.05  # a run ends by putting arcs back, if that takes no more of its time


class Runs:
    """They are for subproblems of one graph."""

    def __init__(self, subproblem: Subproblem, pairs: bool, allowance: Allowance, job: Job) -> None:
        self.temperatures = temperatures_for(subproblem.graph, subproblem.order)
        self.lines = [Line(subproblem.graph, job.spawn(0))]
        if pairs and not self.lines[0].threaded:
            self.lines.append(Line(subproblem.graph, job.spawn(1)))
        # By the clock, a run that waited for its thread would find its time gone.
        self.at_once = 1 if allowance.timed and job.pool.size == 1 else len(self.lines)
        allowance.charge(costs.annealing_setup_work(subproblem.graph.arcs))

    def run(
        self,
        subproblem: Subproblem,
        starts: Sequence[tuple[np.ndarray, float]],
        allowance: Allowance,
        job: Job,
    ) -> list[np.ndarray]:
        """Cool each order from its point, update the incumbent, and return them."""
        graph = subproblem.graph
        put_back = costs.put_back_work(graph.vertices, graph.arcs) + costs.STEP_WORK
        put_back *= put_back <= _PUT_BACK_SHARE * allowance.left()
        shares = [allowance.portion(allowance.left() - put_back)]
        shares += [shares[0].twin() for _ in starts[1:]]

        def run_one(i: int) -> np.ndarray:
            own = job.spawn(i).silent() if i else job.spawn(i)
            order = cool(subproblem, self.lines[i], *starts[i], self.temperatures, shares[i], own)
            return make_minimal(graph, order, own)[0] if put_back else order

        orders = job.pool.map(run_one, len(starts))
        allowance.charge(put_back)
        for order in orders:
            subproblem.update_incumbent(order)
        return orders
