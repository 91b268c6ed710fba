"""A fractional cycle packing, by column generation.

One thread sweeps the pool of cycles while the others search for short ones, under the lengths of
the step before. Neither depends on how many threads there are.
"""

import math

import numpy as np

from dsegcli.cycles.lists import NO_PACKING, Cycles, joined
from dsegcli.cycles.packing.balls import BallPricer
from dsegcli.cycles.packing.ladders import find_ladders, incidence_of, new_trail
from dsegcli.cycles.packing.matrix import MatrixPricer, is_dense
from dsegcli.cycles.packing.pool import Pool
from dsegcli.cycles.packing.pricing import ONE, Pricer, Search
from dsegcli.cycles.packing.repair import loads
from dsegcli.cycles.state import NEARLY, Relaxation, Subproblem
from dsegcli.graph.arcs import backward_arcs
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job
from dsegcli.runtime.memory import fits

# Searches add to the length of each arc, which keeps them small and their cycles short. At first
# that is this share of the mean length, and it shrinks by a factor in each pass over the roots.
_FIRST_TOLL, _TOLL_FACTOR = 0.5, 0.72
_SWEEPS, _LAST_SWEEPS = 5, 24  # in each step, and to settle at the end
_FEWEST_SWEEPS = 200  # the amounts first fall below the greedy ones, so short runs gain nothing
_LADDER_ROOTS, _LADDER_CHUNK = 1024, 64  # arcs to search from in a pass, and in a call
_SEARCH_OVER_SWEEPS = 4.0  # the work of a step's searches, over that of its sweeps
_CHUNK_WORK, _LONGEST_CHUNK = 3e-4, 0.05  # reference seconds of one kernel call
_CHUNKS = 16  # of a step's searches, between those limits
# It has converged once a third of its passes, and at least so many, closed so little of the gap.
# Ladders unsettle the amounts, so those take more sweeps, and more passes to show a gain.
_FEWEST_PASSES, _LEAST_GAIN = 6, 0.001
_LADDER_SWEEPS, _LADDER_PASSES = 60, 15


def pack_fractionally(subproblem: Subproblem, allowance: Allowance, job: Job) -> None:
    """Improve the subproblem's packing, until that converges or the allowance is used."""
    done = subproblem.relaxation is not None and subproblem.relaxation.converged
    if not done and _affordable(subproblem, allowance, job):
        solver = _Solver(subproblem, False, allowance, job)
        converged = solver.run()
        subproblem.relaxation = Relaxation(solver.pool.lengths(), solver.toll, converged)


def pack_ladders(subproblem: Subproblem, allowance: Allowance, job: Job) -> None:
    """Raise the bound beyond a packing that has converged, which stays for the certificate."""
    start = subproblem.relaxation
    if start is None or not start.converged or start.exhausted:
        return
    if _affordable(subproblem, allowance, job):
        exhausted = _Solver(subproblem, True, allowance, job).run()
        subproblem.relaxation = start._replace(exhausted=exhausted)


def _affordable(subproblem: Subproblem, allowance: Allowance, job: Job) -> bool:
    if subproblem.proven or not subproblem.packing.total:
        return False
    vertices, arcs = subproblem.graph.vertices, subproblem.graph.arcs
    least = _FEWEST_SWEEPS * costs.pool_sweep_work(subproblem.packing.cycles.arcs.size, arcs)
    memory = costs.portfolio_bytes(vertices, arcs) + costs.fractional_bytes(arcs)
    return allowance.left() >= allowance.pace * least and fits(memory, job.memory)


class _Solver:
    def __init__(
        self, subproblem: Subproblem, ladders: bool, allowance: Allowance, job: Job
    ) -> None:
        self._subproblem, self._job, self._rng = subproblem, job, job.rng()
        self._ladders, self._allowance = ladders, allowance
        graph, start = subproblem.graph, subproblem.relaxation or _from_packing(subproblem)
        self.pool = Pool(graph.weight, subproblem.cost, subproblem.packing, start.length)
        self.toll = start.toll
        self._pricer: Pricer = MatrixPricer(graph) if is_dense(graph) else BallPricer(graph)
        backward = backward_arcs(graph, subproblem.order)
        self._ends = np.stack((graph.source[backward], graph.target[backward]))
        self._search, self._found = self._priced(), NO_PACKING.cycles
        self._root_work = math.inf  # of one search, once it is known
        allowance.charge(costs.pool_setup_work(self.pool.entries, graph.arcs))

    def run(self) -> bool:
        """Make passes until the subproblem is proven or the work is used. Or return True sooner."""
        subproblem, totals = self._subproblem, list[float]()
        while not subproblem.proven:
            if self._ladders and self._allowance.left():
                self._add_ladders()
            if not self._make_pass():
                self._settle(_LAST_SWEEPS)
                self._offer()
                break
            totals.append(self._offer())
            recent = max(_LADDER_PASSES if self._ladders else _FEWEST_PASSES, len(totals) // 3)
            gain = max(totals) - max(totals[:-recent], default=-math.inf)
            if gain <= _LEAST_GAIN * max(0.0, subproblem.cost - max(totals)):
                return True
        return False

    def _make_pass(self) -> bool:
        """Search from all the roots, or return False when only the work to finish is left."""
        roots, allowance = self._roots(), self._allowance
        while roots.size:
            sweeps = _SWEEPS * self._sweep_work()
            ending = (_LAST_SWEEPS + costs.REPAIR_SWEEPS) * self._sweep_work()
            spare = allowance.left() / allowance.pace - ending
            if spare < sweeps:
                return False
            wanted = max(min(_SEARCH_OVER_SWEEPS * sweeps, spare), 2 * _CHUNK_WORK)
            size = max(8, int(wanted / self._root_work))
            chunk = np.clip(wanted / _CHUNKS, _CHUNK_WORK, _LONGEST_CHUNK) / self._root_work
            searching = self._step(roots[:size], max(4, int(chunk)))
            self._root_work, roots = searching / roots[:size].size, roots[size:]
            allowance.charge(costs.pool_step_work(sweeps, searching))
            self._job.progress("packing cycles", int(1000 * allowance.progress()), 1000)
        self.toll *= _TOLL_FACTOR
        return True

    def _offer(self) -> float:
        """Give the subproblem what the present amounts prove, and return their total."""
        packing, subproblem = self.pool.packing(), self._subproblem
        if self._ladders:
            subproblem.raise_bound(subproblem.bound_from(packing))
        else:
            subproblem.update_packing(packing)
        self.pool.recount()
        self._allowance.charge(costs.REPAIR_SWEEPS * self._sweep_work())
        return packing.total

    def _add_ladders(self) -> None:
        """Search from arcs that are cut in part, the heavier the likelier."""
        length, weight = self.pool.lengths(), self._subproblem.graph.weight
        partial = np.flatnonzero((length > NEARLY) & (length < 1 - NEARLY))
        luck = self._rng.exponential(size=partial.size)
        roots = partial[np.argsort(np.log(luck) - np.log(weight[partial]))[:_LADDER_ROOTS]]
        incidence = incidence_of(self.pool.cycles(), length)
        firsts, results = iter(range(0, roots.size, _LADDER_CHUNK)), {}

        def take_part(member: int) -> None:
            own = new_trail(length.size)
            for first in firsts:
                results[first] = find_ladders(incidence, roots[first : first + _LADDER_CHUNK], own)

        self._job.pool.run(take_part, 1 + roots.size // _LADDER_CHUNK)
        if results:
            found, need, steps = zip(*(results[first] for first in sorted(results)), strict=True)
            self.pool.renew(joined(found), np.concatenate(need))
            self._allowance.charge(costs.ladder_search_work(sum(steps), self.pool.entries))
            self._settle(_LADDER_SWEEPS)

    def _settle(self, sweeps: int) -> None:
        self._absorb(self._found, sweeps)
        self._found = NO_PACKING.cycles
        self._allowance.charge(sweeps * self._sweep_work())

    def _roots(self) -> np.ndarray:
        """Return an end of each backward arc, and so a vertex of each cycle. Shared ends lead."""
        vertices = self._subproblem.graph.vertices
        merit = np.bincount(self._ends.ravel(), minlength=vertices) + 2 * self._rng.random(vertices)
        chosen = np.where(np.greater(*merit[self._ends]), *self._ends)
        return self._rng.permutation(np.unique(chosen))

    def _step(self, roots: np.ndarray, chunk: int) -> float:
        """Absorb the last step's cycles, and meanwhile find more. Return the work of searching."""
        firsts, results = iter(range(0, roots.size, chunk)), dict[int, tuple[Cycles, float]]()
        search = self._search

        def take_part(member: int) -> None:
            if member == 0:
                self._absorb(self._found, _SWEEPS)
                self._search = self._priced()
            for first in firsts:
                if not self._job.budget.spent():
                    results[first] = search(roots[first : first + chunk], member)

        self._job.pool.run(take_part, 1 + roots.size // chunk)
        ordered = [results[first] for first in sorted(results)]
        self._found = joined([cycles for cycles, _ in ordered])
        return sum(work + costs.PACKING_CALL_WORK for _, work in ordered) or _CHUNK_WORK

    def _absorb(self, found: Cycles, sweeps: int) -> None:
        self.pool.renew(found)
        together = sweeps if sweeps * self._sweep_work() < _LONGEST_CHUNK else 1
        for _ in range(sweeps // together):
            if not self._job.budget.spent():
                self.pool.sweep(together)

    def _priced(self) -> Search:
        length = (self.pool.lengths() + np.float32(self.toll)) * ONE
        return self._pricer.under(length.clip(1, ONE).astype(np.int32))

    def _sweep_work(self) -> float:
        return costs.pool_sweep_work(self.pool.entries, self._subproblem.graph.arcs)


def _from_packing(subproblem: Subproblem) -> Relaxation:
    """Give the arcs that are used up a length that makes a cycle of them about 1 long."""
    (cycles, amount), weight = subproblem.packing, subproblem.graph.weight
    mean = cycles.size / cycles.arcs.size
    full = loads(cycles, amount, weight.size) >= 0.999 * weight
    return Relaxation(mean * full, _FIRST_TOLL * mean, False)
