"""The steps that anneal with no population."""

import math

from dsegcli.cycles.state import OrderState
from dsegcli.ordering.annealing.temperatures import HOT
from dsegcli.problems.arcs.annealing.annealer import Annealer
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job
from dsegcli.search.steps import NO_WORK


def quick_anneal(state: OrderState, turn: Allowance, job: Job) -> str | None:
    """A first answer, and the mark that BPR and a start are measured against."""
    if state.history.runs("quick_dense", "quick_anneal"):
        return "there is a first answer"
    work = turn.share(job.params.fas.quick_share)
    if not work.left():
        return NO_WORK
    anneal_once(state, job.params.fas.quick_sweeps, work, job.spawn(0))
    return None


def anneal(state: OrderState, turn: Allowance, job: Job) -> str | None:
    """One long run in each lane. It melts the incumbent, unless that has a head start."""
    if not turn.left():
        return NO_WORK
    ahead = (
        state.cost < job.params.fas.head_start * state.history.reached("quick_anneal") < math.inf
    )
    annealer = Annealer(state, True, turn, job.spawn(0))
    start = (state.order, job.params.temperatures.warm if ahead else HOT)
    annealer.run(state, [start] * annealer.at_once, turn, job.spawn(1))
    return None


def anneal_once(state: OrderState, sweeps: int, allowance: Allowance, job: Job) -> None:
    """Make one run from hot, of at most `sweeps`."""
    if not state.proven and allowance.left():
        annealer = Annealer(state, False, allowance, job.spawn(0))
        work = allowance.portion(annealer.lines[0].work(sweeps))
        annealer.run(state, [(state.order, HOT)], work, job.spawn(1))
