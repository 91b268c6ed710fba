"""The plan of `--method auto`, and of its ingredients alone."""

import math

from dsegcli.feedback.annealing.rounds import HOT, WARM, anneal
from dsegcli.feedback.cycles.exact import solve_exactly, worth_trying
from dsegcli.feedback.cycles.packing import packing_bound
from dsegcli.feedback.part import Part
from dsegcli.feedback.reinforced import reinforced_order
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

# The most that each step may take of a part's share. Annealing gets whatever they leave.
_QUICK, _PACKING, _EXACT, _BPR = 0.06, 0.06, 0.45, 0.35
_QUICK_SWEEPS = 1500
# An order that beats the quick anneal by this factor is refined, and not melted down.
_HEAD_START = 0.99


def improve(parts: list[Part], method: str, allowance: Allowance, job: Job) -> None:
    """Work on the parts, sharing the allowance by their arcs. What one leaves, the others get."""
    arcs, seconds = sum(part.graph.arcs for part in parts), allowance.left()
    points = []
    for number, part in enumerate(parts):
        share = allowance.portion(seconds * part.graph.arcs / arcs)
        points.append(_open(part, method, share, job.part(number, 0)))
    if method == "exact":
        for number, part in enumerate(parts):
            solve_exactly(part, Allowance(math.inf, job.budget, False), job.part(number, 1))
    elif method != "greedy":
        arcs = sum(part.graph.arcs for part in parts if not part.proven)
        for number, part in enumerate(parts):
            if not part.proven:
                share = allowance.portion(allowance.left() * part.graph.arcs / arcs)
                anneal(part, points[number], share, job.part(number, 1))
                arcs -= part.graph.arcs


def _open(part: Part, method: str, share: Allowance, job: Job) -> float:
    """Find a fair order and a bound, and return where on its ladder annealing should begin."""
    quick = Part(part.graph, part.bounds, part.whole, part.order)
    if method != "greedy":
        anneal(quick, HOT, share.portion(_QUICK * share.seconds), job.part(0), _QUICK_SWEEPS)
        part.offer(quick.order)
    part.raise_bound(packing_bound(part.graph, part.order, share.portion(_PACKING * share.seconds)))
    if method == "auto":
        if worth_trying(part, _EXACT * share.seconds):
            solve_exactly(part, share.portion(_EXACT * share.seconds), job.part(1))
        order = reinforced_order(part, share.portion(_BPR * share.seconds), job.part(2))
        if order is not None:
            part.offer(order)
    return WARM if part.cost < _HEAD_START * quick.cost else HOT
