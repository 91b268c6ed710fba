"""Sharing an allowance among subproblems, which take turns on threads or on workers."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from dsegcli.graph.arcs import Graph
from dsegcli.methods import Method, load
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job
from dsegcli.runtime.memory import fits

BPR_LAYERS, MOST_BPR_LAYERS = 32, 48
"""The D of BPR in `fas`. On random graphs 16 ends 1% higher, 48 lower in long runs, 64 no lower."""

# Each round has so many times the work of the last, so the earlier ones take a fifth in all.
_GROWTH = 5
_FIRST_ROUND = 0.75  # of the default effort, at the least
_USED_UP = 0.98  # of a time limit; if proofs leave more than the rest, there is another turn


class _Subproblem(Protocol):
    """Its state is what steps change, and travels to a worker's copy and back."""

    graph: Graph

    @property
    def proven(self) -> bool: ...
    def state(self) -> Any: ...
    def adopt(self, state: Any) -> None: ...


class _Turn(NamedTuple):
    number: int  # of the subproblem
    visit: int  # how many turns it has had
    state: object
    steps: Sequence[str]
    seconds: float
    timed: bool
    pace: float


def run_rounds(
    subproblems: Sequence[_Subproblem], method: Method, allowance: Allowance, job: Job
) -> None:
    """Take all the steps in rounds of growing work, so that a run stopped early has a good answer.

    The first round has about the work of the default effort.
    """
    arcs = sum(each.graph.arcs for each in subproblems)
    normal, shares = costs.effort_work(arcs, "normal"), [1.0]
    if allowance.timed and not method.fills_time:  # the limit is only a cap
        allowance = allowance.portion(normal)
    while method.fills_time and allowance.seconds * shares[-1] / _GROWTH >= _FIRST_ROUND * normal:
        shares.append(shares[-1] / _GROWTH)
    for number, share in enumerate(reversed(shares)):
        seconds = allowance.seconds * share * (1 if share == 1 else 1 - 1 / _GROWTH)
        _take_turns(subproblems, method, allowance.portion(seconds), job.spawn(number))


def _take_turns(
    subproblems: Sequence[_Subproblem], method: Method, allowance: Allowance, job: Job
) -> None:
    """Open every subproblem, then give the unproven ones what is left. Shares go by their arcs."""
    steps = method.opening
    for visit in itertools.count():
        unproven = {number: each for number, each in enumerate(subproblems) if not each.proven}
        graphs, left = [each.graph for each in unproven.values()], allowance.left()
        arcs = sum(graph.arcs for graph in graphs)
        # Under a time limit, workers that run at once can each use all of it.
        lanes = job.lanes(len(unproven)) if allowance.timed else 1
        turns = []
        for number, each in unproven.items():
            seconds = left * min(1, lanes * each.graph.arcs / arcs)
            turns.append(
                _Turn(number, visit, each.state(), steps, seconds, allowance.timed, allowance.pace)
            )
        used, together = [0.0] * len(turns), _side_by_side(graphs, allowance, job)
        for i, (state, work) in job.run_tasks(_take_turn, subproblems, turns, together):
            used[i] = work
            subproblems[turns[i].number].adopt(state)
        allowance.charge(sum(used))
        spare = method.fills_time and allowance.timed and allowance.progress() < _USED_UP
        if not turns or not method.main or job.budget.spent() or (visit and not spare):
            return
        steps = (method.main,)


def _side_by_side(graphs: list[Graph], allowance: Allowance, job: Job) -> bool:
    """Never under a time limit, which would cut short the last subproblem to begin."""
    if allowance.timed or not graphs or not job.shares_evenly([graph.arcs for graph in graphs]):
        return False
    held = sum(costs.portfolio_bytes(graph.vertices, graph.arcs) for graph in graphs)
    each = max(costs.bp_bytes(graph.vertices, graph.arcs, MOST_BPR_LAYERS) for graph in graphs)
    return fits(held + job.pool.size * each, job.memory)


def _take_turn(subproblems: Sequence[_Subproblem], turn: _Turn, job: Job) -> tuple[object, float]:
    """Return the subproblem's new state, and the work used."""
    subproblem, job = subproblems[turn.number], job.spawn(turn.number, turn.visit)
    share = Allowance(turn.seconds, job.budget, turn.timed, pace=turn.pace)
    subproblem.adopt(turn.state)
    for step in () if job.budget.spent() else turn.steps:
        load(step)(subproblem, share, job)
    return subproblem.state(), share.used()
