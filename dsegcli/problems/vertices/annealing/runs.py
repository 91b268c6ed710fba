"""Spending an allowance on runs, each of which anneals on a line and then by exact swaps."""

import math
from collections.abc import Sequence

import numpy as np

from dsegcli.problems.vertices.annealing.line import VertexLine
from dsegcli.problems.vertices.annealing.swaps import Swapper
from dsegcli.problems.vertices.problem import set_cost
from dsegcli.problems.vertices.subproblem import VertexSubproblem
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

# Temperatures are shares of the moving vertex's weight. They were tuned on random graphs and
# networks. The last share of a run falls on to zero, to tell apart weights that are nearly equal.
_HOT, _SWAP_HOT, _WARM, _COLD, _FREEZING = 0.24, 0.4, 0.16, 0.08, 0.1
_HEAD_START = 0.99  # a set that beats the quick anneal by this factor is refined, not melted
# With work to try each removed vertex so many times, swaps get this share of it. A try scans about
# so much of the arcs.
_TRIES, _SWAP_SHARES, _SCANNED = (5, 50), (0.0, 0.8), 0.15
_RUN_SWEEPS = 5  # for each vertex, of the swaps; with work for more, there are several runs
_LONGEST_CALL = 0.2  # reference seconds, so that signals and deadlines are seen
_FEWEST_TEMPERATURES, _SWEEPS_PER_CALL = 12, 64

_Mover = VertexLine | Swapper


def anneal(subproblem: VertexSubproblem, most_runs: float, allowance: Allowance, job: Job) -> None:
    """Improve the subproblem with as many runs as the work affords, up to `most_runs`."""
    if subproblem.proven or not allowance.left():
        return
    problem = subproblem.problem
    # By the clock, a run that waited for its thread would find its time gone.
    lanes = range(1 if allowance.timed and job.pool.size == 1 else 2)
    lines = [VertexLine(problem, job.spawn(0))]
    lines += [VertexLine(problem, job.spawn(1)) for _ in lanes[1:] if not lines[0].threaded]
    allowance.charge(costs.annealing_setup_work(problem.arcs))
    swap_share = _swap_share(subproblem, allowance.left())
    swappers = [Swapper(problem, job.spawn(2, lane)) for lane in lanes if swap_share]
    usual = swappers[0].work(_RUN_SWEEPS * problem.vertices) if swappers else allowance.seconds
    usual += costs.SHORT_RUN_WORK
    work = allowance.portion(most_runs * usual)
    for left in range(max(1, int(work.seconds / usual)), 0, -1):
        share = work.portion(work.left() / left)
        ahead = subproblem.cost < _HEAD_START * subproblem.quick_cost < math.inf
        hot = _WARM if ahead and not swappers else _HOT
        lining = share.portion((1 - swap_share) * share.seconds)
        found = _cool_each(subproblem, lines, [subproblem.removed] * len(lines), hot, lining, job)
        # One lane goes on from the best set of all, and the other from this run's. They take turns
        # where there is just one.
        starts = [subproblem.removed, found[-1]][:: 1 if left % 2 else -1]
        if swappers and not subproblem.proven:
            _cool_each(subproblem, swappers, starts, _SWAP_HOT, share.portion(share.left()), job)
        if subproblem.proven or not work.left():
            return


def _swap_share(subproblem: VertexSubproblem, seconds: float) -> float:
    graph, removed = subproblem.graph, np.count_nonzero(subproblem.removed)
    tries = seconds / costs.swap_work(int(removed * _SCANNED * graph.arcs), graph.vertices)
    return float(np.interp(math.log1p(tries), np.log1p(_TRIES), _SWAP_SHARES))


def _cool_each(
    subproblem: VertexSubproblem,
    movers: Sequence[_Mover],
    starts: Sequence[np.ndarray],
    hot: float,
    allowance: Allowance,
    job: Job,
) -> list[np.ndarray]:
    """Cool the starts side by side, update the incumbent, and return their best sets."""
    ending = costs.vertex_run_work(subproblem.graph.vertices, subproblem.graph.arcs)
    shares = [allowance.portion(max(allowance.seconds - ending, allowance.seconds / 2))]
    shares += [shares[0].twin() for _ in movers[1:]]

    def cool_one(i: int) -> np.ndarray:
        movers[i].place(starts[i])
        return _cool(subproblem, movers[i], hot, shares[i], job.silent() if i else job)

    found = job.pool.map(cool_one, len(movers))
    for removed in found:
        subproblem.update_incumbent(removed)
    allowance.charge(ending)
    return found


def _cool(
    subproblem: VertexSubproblem, mover: _Mover, hot: float, allowance: Allowance, job: Job
) -> np.ndarray:
    """Anneal until the allowance is used or the bound is met. Return the best set on the way."""
    span = min(_LONGEST_CALL, allowance.seconds / _FEWEST_TEMPERATURES)
    sweeps = int(np.clip(span / (mover.work(1) - mover.work(0)), 1, _SWEEPS_PER_CALL))
    best, least = subproblem.removed, math.inf
    while least > subproblem.bound and not job.budget.spent():
        last = allowance.left() <= allowance.pace * mover.work(sweeps)
        point = 1.0 if last else allowance.progress()
        removed = mover.sweep(
            hot * (_COLD / hot) ** point * min(1, (1 - point) / _FREEZING), sweeps
        )
        allowance.charge(mover.work(sweeps))
        if (cost := set_cost(subproblem.problem, removed)) <= least:
            best, least = removed, cost
            subproblem.update_provisional(removed, cost)
        if last:
            break
        job.progress("annealing", int(1000 * allowance.progress()), 1000)
    return best
