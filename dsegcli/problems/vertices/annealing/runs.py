"""Spending an allowance on runs, each of which anneals on a line and then by exact swaps."""

import math
from collections.abc import Sequence

import numpy as np

from dsegcli.parameters.vertices import VertexAnnealing
from dsegcli.problems.vertices.annealing.line import VertexLine
from dsegcli.problems.vertices.annealing.swaps import Swapper
from dsegcli.problems.vertices.problem import set_cost
from dsegcli.problems.vertices.state import SetState
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.costs import Work
from dsegcli.runtime.job import Job
from dsegcli.search.cooling import cooling
from dsegcli.search.lanes import in_lanes, lane_count
from dsegcli.search.steps import NO_WORK

_SCANNED = 0.15  # of the arcs, in one try of a swap

_Mover = VertexLine | Swapper


def anneal_set(state: SetState, most_runs: float, allowance: Allowance, job: Job) -> str | None:
    """Make as many runs as the work affords, up to `most_runs`."""
    if not allowance.left():
        return NO_WORK
    problem, params, lanes = state.problem, job.params.vertex_annealing, lane_count(allowance, job)
    lines = [VertexLine(problem, job.spawn(0))]
    if lanes > 1 and not lines[0].threaded:
        lines.append(VertexLine(problem, job.spawn(1)))
    allowance.charge(costs.annealing_setup_work(problem.arcs))
    swap_share = _swap_share(state, allowance.left(), params)
    swappers = [Swapper(problem, job.spawn(2, lane)) for lane in range(lanes) if swap_share]
    usual = swappers[0].work(params.run_sweeps * problem.vertices) if swappers else allowance.total
    usual += costs.SHORT_RUN_WORK
    work, quick = allowance.portion(most_runs * usual), state.history.runs("quick_anneal")
    for left in range(max(1, int(work.total / usual)), 0, -1):
        run = work.portion(work.left() / left)
        ahead = quick and state.cost < params.head_start * quick[0].cost
        hot = params.warm if ahead and not swappers else params.hot
        found = _cool_each(state, lines, [state.removed] * 2, hot, run.share(1 - swap_share), job)
        # One lane goes on from the best set of all, and the other from this run's. They take turns
        # where there is just one.
        starts = [state.removed, found[-1]][:: 1 if left % 2 else -1]
        if swappers and not state.proven:
            _cool_each(state, swappers, starts, params.swap_hot, run.portion(), job)
        if state.proven or not work.left():
            break
    return None


def _swap_share(state: SetState, work: Work, params: VertexAnnealing) -> float:
    graph, removed = state.graph, np.count_nonzero(state.removed)
    tries = work / costs.swap_work(int(removed * _SCANNED * graph.arcs), graph.vertices)
    ramp = np.log1p((params.fewest_tries, params.ample_tries))
    return float(np.interp(math.log1p(tries), ramp, (0.0, params.swap_share)))


def _cool_each(
    state: SetState,
    movers: Sequence[_Mover],
    starts: Sequence[np.ndarray],
    hot: float,
    allowance: Allowance,
    job: Job,
) -> list[np.ndarray]:
    """Cool the starts side by side, and offer and return the best set of each on its way."""
    params = job.params.vertex_annealing

    def cool(lane: int, work: Allowance, own: Job) -> np.ndarray:
        mover, best, least = movers[lane], state.removed, math.inf
        mover.place(starts[lane])
        for point, sweeps in cooling(mover.work, params.temperatures, work, own):
            freezing = min(1, (1 - point) / params.freezing)
            removed = mover.sweep(hot * (params.cold / hot) ** point * freezing, sweeps)
            if (cost := set_cost(state.problem, removed)) <= least:
                best, least = removed, cost
                state.show(removed, cost)
            if least <= state.bound:
                break
        return best

    ending = costs.vertex_run_work(state.graph.vertices, state.graph.arcs)
    work = allowance.portion(max(allowance.total - ending, allowance.total / 2))
    for removed in (found := in_lanes(cool, len(movers), work, job)):
        state.offer(removed)
    allowance.charge(ending)
    return found
