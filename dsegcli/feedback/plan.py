"""The plan of `--method auto`, and of its ingredients alone."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from dsegcli.feedback.annealing.rounds import HOT, WARM, anneal, anneal_once
from dsegcli.feedback.cycles.exact import solve_exactly, worth_trying
from dsegcli.feedback.cycles.packing import packing_bound
from dsegcli.feedback.lean import full_bytes
from dsegcli.feedback.part import Part
from dsegcli.feedback.reinforced import LAYER_CHOICES, reinforced_order
from dsegcli.graph.arcs import Graph, order_cost
from dsegcli.layering.footprint import most_bp_bytes
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job
from dsegcli.runtime.memory import fits

# The most that each step may take of a part's share. Annealing gets whatever they leave.
_QUICK, _PACKING, _EXACT, _BPR = 0.06, 0.06, 0.45, 0.35
_QUICK_SWEEPS = 1500
# An order that beats the quick anneal by this factor is refined, and not melted down. BPR's is
# refined if it is ahead at all.
_HEAD_START = 0.99
_USED_UP = 0.98  # of a time limit; if proofs leave more than the rest, there is another turn


class _Turn(NamedTuple):
    """One part's turn at work. A worker's copy of the part is brought up to date from it."""

    number: int
    order: np.ndarray
    bound: float
    method: str
    visit: int  # how many turns the part has had
    point: float  # on the ladder
    seconds: float
    timed: bool


def improve(parts: list[Part], method: str, allowance: Allowance, job: Job) -> None:
    """Open every part, then give the unproven ones what is left. Shares go by their arcs."""
    points = [HOT] * len(parts)
    for visit in itertools.count():
        numbers = [number for number, part in enumerate(parts) if not part.proven]
        arcs, left = sum(parts[number].graph.arcs for number in numbers), allowance.left()
        # Under a time limit, workers that run at once can each use all of it.
        lanes = job.lanes(len(numbers)) if allowance.timed else 1
        turns = []
        for number in numbers:
            part = parts[number]
            seconds = left * min(1, lanes * part.graph.arcs / arcs)
            plan = (method, visit, points[number], seconds, allowance.timed)
            turns.append(_Turn(number, part.order, part.bound, *plan))
        used = [0.0] * len(turns)
        even = _side_by_side([parts[number].graph for number in numbers], allowance, job)
        for i, (order, bound, point, work) in job.run_tasks(_take_turn, parts, turns, even):
            used[i] = work
            parts[numbers[i]].offer(order)
            parts[numbers[i]].raise_bound(bound)
            points[numbers[i]] = point
        allowance.charge(sum(used))
        spare = allowance.timed and allowance.progress() < _USED_UP and method != "exact"
        if not numbers or method == "greedy" or job.budget.spent() or (visit and not spare):
            return


def _side_by_side(graphs: list[Graph], allowance: Allowance, job: Job) -> bool:
    """Never under a time limit, which would cut short the last part to begin."""
    if allowance.timed or not graphs or not job.shares_evenly([graph.arcs for graph in graphs]):
        return False
    each = max(most_bp_bytes(graph, max(LAYER_CHOICES)) for graph in graphs)
    return fits(sum(map(full_bytes, graphs)) + job.team.size * each, job.memory)


def _take_turn(parts: list[Part], turn: _Turn, job: Job) -> tuple[np.ndarray, float, float, float]:
    """Return the part's order and bound, where its next turn begins, and the work used."""
    part, point, job = parts[turn.number], WARM, job.part(turn.number, turn.visit)
    share = Allowance(turn.seconds, job.budget, turn.timed)
    part.offer(turn.order)
    part.raise_bound(turn.bound)
    if job.budget.spent():
        return part.order, part.bound, point, 0.0
    if turn.visit == 0:
        point = _open(part, turn.method, share, job)
    elif turn.method == "exact":
        solve_exactly(part, Allowance(math.inf, job.budget, timed=False), job)
    else:
        anneal(part, turn.point, share, job)
    return part.order, part.bound, point, share.used()


def _open(part: Part, method: str, share: Allowance, job: Job) -> float:
    """Find a fair order and a bound, and return where on its ladder annealing should begin."""
    quick = part.cost
    if method != "greedy":
        quick = anneal_once(part, _QUICK_SWEEPS, share.portion(_QUICK * share.seconds), job.part(0))
    part.raise_bound(packing_bound(part.graph, part.order, share.portion(_PACKING * share.seconds)))
    if method == "auto":
        if worth_trying(part, _EXACT * share.seconds):
            solve_exactly(part, share.portion(_EXACT * share.seconds), job.part(1))
        order = reinforced_order(part, share.portion(_BPR * share.seconds), job.part(2))
        if order is not None and order_cost(part.graph, order) < part.cost:
            part.offer(order)
            return WARM
    return WARM if part.cost < _HEAD_START * quick else HOT
