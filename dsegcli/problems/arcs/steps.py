"""The steps that a subproblem takes in each round, numbered as in docs/methods.md."""

import math

import numpy as np

from dsegcli.bp.inertia import unaffordable, work_of
from dsegcli.cycles.packing.fractional import pack_fractionally, pack_ladders
from dsegcli.cycles.packing.greedy import greedy_packing
from dsegcli.cycles.state import OrderState
from dsegcli.graph.arcs import Graph, order_cost
from dsegcli.ordering.annealing.temperatures import HOT
from dsegcli.problems.arcs.annealing.runs import anneal, anneal_once, polish
from dsegcli.problems.arcs.covering import prove, solve_exactly, worth_trying
from dsegcli.problems.arcs.dense import dense_components, search_dense, takes_all
from dsegcli.problems.arcs.nested import held_during_bp
from dsegcli.problems.arcs.reinforced import reinforced_order
from dsegcli.problems.arcs.rounding import round_relaxation
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job
from dsegcli.search.portfolio import Plan

# The most that each step may take of a subproblem's share. The search gets whatever they leave.
BPR_LAYERS, MOST_BPR_LAYERS, WARM, NEARLY_PROVEN = 32, 48, 0.8, 0.99
_QUICK_SHARE, _PACKING_SHARE, _COVERING_SHARE = 0.06, 0.06, 0.45
_CLOSING_SHARE = 0.8  # for the covering program, when a search has next to nothing left to gain
# What the fractional packing gets while the search still lowers the cost, and once it does not. On
# networks the first brings it within 1% of its limit. BPR gains from all the work that it can get.
_IMPROVING_SHARE, _STALLED_SHARE, _BESIDE_BPR_SHARE = 0.12, 0.3, 0.04
# Step 4 proves circuits sooner than the fractional packing converges, so that first gets only so
# many seconds, and so many times the work of step 4's first program.
_BRIEF_WORK, _BRIEF_PROGRAMS = 0.025, 0.3
# With a bound this near to the cost, packing and annealing each get this share of HiGHS's work
# before it starts. They often close the gap at once, where the simplex method stalls among ties.
_ALL_BUT_PROVEN, _LAST_STRETCH = 0.995, 0.05
_LEAST_GAIN = 0.001  # of the cost; a search that gains less has stalled
_QUICK_SWEEPS, _QUICK_CHILDREN = 1500, 10_000
_HEAD_START = 0.99  # an order that beats the quick anneal by this factor is refined, not melted
# Smaller components get tens of thousands of annealing sweeps, even at normal effort.
_BPR_VERTICES = 10_000
# BP needs a graph with few short cycles, and on those the bound stays below this share of the cost.
_LOOSE_BOUND = 0.8
_TRIANGLES = 0.2  # nor is BP tried where triangles alone prove this share of the cost
# BPR gains quickly up to the sweeps of a trial, for which it may take most of the work. After
# that it gains about as much as polishing does, and after the most sweeps hardly anything.
_TRIAL_SWEEPS, _LONG_SWEEPS, _MOST_SWEEPS = 150, 500, 10_000
_TRIAL_SHARE, _BPR_SHARE = 0.75, 0.45


def first_answer(state: OrderState, share: Allowance, job: Job) -> None:
    """3. A brief memetic search if every component is dense, and else a quick anneal."""
    if state.quick_cost == math.inf:
        work = share.portion(_QUICK_SHARE * share.total)
        dense = dense_components(state, work.left(), job)
        if takes_all(dense):
            brief = _QUICK_CHILDREN * costs.dense_child_work(state.graph.vertices)
            search_dense(state, dense, work.portion(brief), job.spawn(10))
            state.quick_cost = state.cost
    quick_anneal(state, share, job)


def quick_anneal(state: OrderState, share: Allowance, job: Job) -> None:
    """3. A first answer, in the first round."""
    if state.quick_cost == math.inf:
        work = share.portion(_QUICK_SHARE * share.total)
        state.quick_cost = anneal_once(state, _QUICK_SWEEPS, work, job.spawn(0))
        state.refine_below = _HEAD_START * state.quick_cost


def pack(state: OrderState, share: Allowance, job: Job) -> None:
    """3. A first bound: a greedy packing, and a brief fractional one."""
    state.bound_began, state.covered = share.used(), False
    if state.relaxation is None and not state.proven:
        work = _for_bound(state, share, _PACKING_SHARE)
        packing = greedy_packing(state.graph, state.order, work, job.spawn(5))
        state.update_packing(packing)
        program = costs.first_program_work(packing.cycles.size)
        brief = _BRIEF_WORK + _BRIEF_PROGRAMS * program
        pack_fractionally(state, work.portion(brief), job.spawn(6))


def cover_cycles(state: OrderState, share: Allowance, job: Job) -> None:
    """4. Rounding the fractional solution, and the covering program, where they look promising.

    It comes before `tighten` and after it, but HiGHS runs at most once in a round.
    """
    near = state.bound >= NEARLY_PROVEN * state.cost
    usual = _CLOSING_SHARE if near else _COVERING_SHARE
    work = _for_bound(state, share, usual).portion(usual * share.total)
    round_relaxation(state, work, job.spawn(7))
    if not state.covered and worth_trying(state, work.left(), job):
        state.covered = True
        if state.bound >= _ALL_BUT_PROVEN * state.cost:
            stretch = _LAST_STRETCH * work.left()
            pack_fractionally(state, work.portion(stretch), job.spawn(12))
            anneal(state, HOT, work.portion(stretch), job.spawn(13))
        solve_exactly(state, work, job.spawn(1))


def tighten(state: OrderState, share: Allowance, job: Job) -> None:
    """4. More of the fractional packing, which gets the more work the less the search gains."""
    usual = _STALLED_SHARE if state.improving is False else _IMPROVING_SHARE
    if state.improving and state.bpr_leads:
        usual = _BESIDE_BPR_SHARE
    elif state.improving is None and (state.quick_cost == math.inf or _suits_bpr(state)):
        spent = share.used() - state.bound_began  # there is no search, or BPR's first
        usual = _PACKING_SHARE - spent / (share.total or 1)
    work = _for_bound(state, share, usual)
    pack_fractionally(state, work, job.spawn(8))
    pack_ladders(state, work, job.spawn(9))


def search(state: OrderState, share: Allowance, job: Job) -> None:
    """5. BPR and polishing, where BPR is ahead of the quick anneal. Otherwise step 6."""
    graph, order, before = state.graph, None, state.cost
    dense = dense_components(state, share.left(), job)
    search_dense(state, dense, share, job.spawn(11))
    if takes_all(dense):
        return _note_gain(state, before)
    trial = work_of(graph, BPR_LAYERS, _TRIAL_SWEEPS)
    work = share.portion(max(_BPR_SHARE * share.left(), min(_TRIAL_SHARE * share.left(), trial)))
    if _suits_bpr(state) and not unaffordable(
        graph, BPR_LAYERS, held_during_bp(graph), work.left(), job
    ):
        if state.bpr_leads is None:
            order = reinforced_order(graph, BPR_LAYERS, _TRIAL_SWEEPS, work, job.spawn(2))
            state.bpr_leads = order_cost(graph, order) < state.quick_cost
            state.offer(order)
        if state.bpr_leads and (order is None or work.left() > 2 * trial):
            order = _longest_bpr(graph, work, job.spawn(3))
            state.offer(order)
    if state.bpr_leads:
        if order is None or state.cost < _HEAD_START * order_cost(graph, order):
            order = state.order
        polish(state, order, share, job.spawn(4))
    else:
        long_anneal(state, share, job)
    _note_gain(state, before)


def long_anneal(state: OrderState, share: Allowance, job: Job) -> None:
    """6. Annealing."""
    before = state.cost
    anneal(state, WARM if before < state.refine_below else HOT, share, job)
    _note_gain(state, before)


def pack_fully(state: OrderState, allowance: Allowance, job: Job) -> None:
    """For a certificate: pack all that can be, whatever else has proven the order."""
    packing = greedy_packing(state.graph, state.order, allowance, job.spawn(0))
    state.update_packing(packing)
    pack_fractionally(state, allowance.portion(allowance.left() / 2), job.spawn(1))
    if worth_trying(state, allowance.left(), job):
        solve_exactly(state, allowance, job.spawn(2), branch=False)


def _note_gain(state: OrderState, cost_before: float) -> None:
    state.improving = state.cost < (1 - _LEAST_GAIN) * cost_before


def _for_bound(state: OrderState, share: Allowance, usual: float) -> Allowance:
    """Return a step's usual portion, or else what is left of the share that the user chose."""
    if state.bound_share is None:
        return share.portion(usual * share.total)
    spent = share.used() - state.bound_began
    return share.portion(state.bound_share * share.total - spent)


def _suits_bpr(state: OrderState) -> bool:
    loose = state.bound <= _LOOSE_BOUND * state.cost
    large = state.largest >= _BPR_VERTICES
    return loose and large and state.bpr_leads is not False and not _has_triangles(state)


def _has_triangles(state: OrderState) -> bool:
    packing = state.packing
    packed = packing.amount[np.diff(packing.cycles.start) <= 3].sum()
    return bool(packed >= _TRIANGLES * state.cost)


def _longest_bpr(graph: Graph, work: Allowance, job: Job) -> np.ndarray:
    long = work.left() >= work_of(graph, MOST_BPR_LAYERS, _LONG_SWEEPS)
    if long and not unaffordable(graph, MOST_BPR_LAYERS, held_during_bp(graph), work.left(), job):
        return reinforced_order(graph, MOST_BPR_LAYERS, _MOST_SWEEPS, work, job, steered=True)
    return reinforced_order(graph, BPR_LAYERS, _MOST_SWEEPS, work, job)


_BOUND = Plan((pack, tighten))
PLANS = {
    "auto": Plan((first_answer, pack, cover_cycles, tighten, cover_cycles), (search,)),
    "nbpr": _BOUND,
    "nbpd": _BOUND,
    "greedy": _BOUND,
    "anneal": Plan((quick_anneal, pack, tighten), (long_anneal,)),
    "exact": Plan((quick_anneal, pack), (prove,)),
}
