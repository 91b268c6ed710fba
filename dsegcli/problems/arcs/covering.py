"""The covering program for arcs, which has a row for each cycle."""

import math
from typing import TYPE_CHECKING

import numpy as np

from dsegcli.cycles.covering.cutting_planes import CuttingPlanes, most_to_branch
from dsegcli.cycles.covering.separation import ZERO, uncovered_cycles
from dsegcli.cycles.covering.shortest_cycle import new_search
from dsegcli.cycles.packing.repair import repaired
from dsegcli.cycles.state import OrderState
from dsegcli.graph.arcs import backward_arcs
from dsegcli.problems.arcs.annealing.population import population
from dsegcli.problems.arcs.annealing.runs import anneal
from dsegcli.problems.arcs.rounding import round_cut
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

if TYPE_CHECKING:
    from dsegcli.cycles.covering.program import Outcome


def prove(state: OrderState, allowance: Allowance, job: Job) -> None:
    """The step of `--method exact`, which only the job's budget ends."""
    solve_exactly(state, allowance.counted(math.inf), job)


def solve_exactly(state: OrderState, allowance: Allowance, job: Job, branch: bool = True) -> None:
    if not state.proven and allowance.left():
        covering = _ArcCovering(state, allowance, job)
        if covering.solve(branch) and not covering.integer:
            covering.round()


class _ArcCovering(CuttingPlanes[OrderState]):
    """It starts from the packing's cycles, and its dual values become a packing in turn."""

    def __init__(self, state: OrderState, allowance: Allowance, job: Job) -> None:
        super().__init__(state, state.graph.weight, math.inf, allowance, job)
        self._search = new_search(state.graph)

    def incumbent_cut(self) -> np.ndarray:
        return backward_arcs(self.state.graph, self.state.order)

    def separate(self) -> bool:
        cycles = self.state.packing.cycles
        if self.program.cycles.size or not cycles.size:
            known, more = self.incumbent_cut(), self.params.more_cycles * self.integer
            cycles = uncovered_cycles(
                self._search, self.cut, known, more, self.allowance, self.job.progress
            )
        self.program.add(cycles)
        return cycles.size > 0

    def prepare_to_branch(self) -> bool:
        """Where rounding a bound up can gain a usual arc, annealing often meets it sooner."""
        state, allowance, params = self.state, self.allowance, self.params
        self.round()
        if self.program.fractional >= most_to_branch(allowance.left(), self.job):
            return False
        if not state.proven and state.whole and np.median(state.graph.weight) == 1:
            work = min(params.annealing_work, params.annealing_share * allowance.left())
            brief, job = allowance.portion(work), self.job.silent()
            if population(state, brief, job):  # it does not suit
                anneal(state, brief, job)
        return not state.proven

    def most_fractional(self) -> float:
        if self.state.bound >= self.params.nearly_closed * self.state.cost:
            return self.params.most_fractional * (1 + self.allowance.left())
        return 2 * most_to_branch(self.allowance.left(), self.job)

    def use(self, outcome: "Outcome") -> None:
        state, cycles = self.state, self.program.cycles
        if outcome.amount is not None:
            state.update_packing(repaired(state.graph.weight, cycles, outcome.amount, state.cost))
        if self.integer:
            self.round()

    def round(self) -> None:
        round_cut(self.state, self.cut, ZERO, self.allowance, self.job)
