"""The steps that a subproblem takes in each round, numbered as in docs/methods.md."""

import math

from dsegcli.problems.vertices.annealing.runs import anneal
from dsegcli.problems.vertices.bound import pack
from dsegcli.problems.vertices.covering import solve_exactly
from dsegcli.problems.vertices.subproblem import VertexSubproblem
from dsegcli.problems.vertices.weighting import weigh, worth_weighing
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

# The most that each step may take of a subproblem's share. The search gets whatever they leave.
_QUICK_SHARE, _PACKING_SHARE = 0.08, 0.08
_COVERING_SHARE, _STALLED_SHARE = 0.4, 0.75  # while the search lowers the cost, and once not
_WEIGHING_SHARE = 0.5  # of the search
_FEWEST_SETUPS = 8
_HOPEFUL_BOUND = 0.75  # of the cost; HiGHS closes no graph that packs less


def _hurried(subproblem: VertexSubproblem, share: Allowance) -> bool:
    """Return whether a deadline is so near that setting up step 3 would crowd out the search."""
    setup = share.pace * costs.annealing_setup_work(subproblem.graph.arcs)
    return share.timed and share.seconds < _FEWEST_SETUPS * setup


def quick_anneal(subproblem: VertexSubproblem, share: Allowance, job: Job) -> None:
    """3. A first answer, in the first round."""
    if subproblem.quick_cost == math.inf and not _hurried(subproblem, share):
        anneal(subproblem, 1, share.portion(_QUICK_SHARE * share.seconds), job.spawn(0))
        subproblem.quick_cost = subproblem.cost


def pack_cycles(subproblem: VertexSubproblem, share: Allowance, job: Job) -> None:
    """3. A bound, from cliques and cycles."""
    if not (subproblem.proven or subproblem.packed or _hurried(subproblem, share)):
        pack(subproblem, share.portion(_PACKING_SHARE * share.seconds), job.spawn(1))


def cover_cycles(subproblem: VertexSubproblem, share: Allowance, job: Job) -> None:
    """4. The covering program, where it looks promising."""
    part = _COVERING_SHARE if subproblem.improving else _STALLED_SHARE
    work = share.portion(part * share.seconds)
    affordable = costs.first_program_work(int(subproblem.removed.sum())) < work.left()
    if affordable and subproblem.bound >= _HOPEFUL_BOUND * subproblem.cost:
        solve_exactly(subproblem, work, job.spawn(2))


def search(subproblem: VertexSubproblem, share: Allowance, job: Job) -> None:
    """5 and 6. The weighting search, where the cycles are short, and annealing."""
    before, weighing = subproblem.cost, share.portion(_WEIGHING_SHARE * share.left())
    if not subproblem.proven and worth_weighing(subproblem, weighing.seconds, job):
        weigh(subproblem, weighing, job.spawn(4))
    anneal(subproblem, math.inf, share, job.spawn(3))
    subproblem.improving = subproblem.cost < before


def prove(subproblem: VertexSubproblem, share: Allowance, job: Job) -> None:
    """The main step of `--method exact`, which only the job's budget ends."""
    solve_exactly(subproblem, Allowance(math.inf, job.budget, timed=False), job)
