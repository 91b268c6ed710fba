"""Growing the trees of a subproblem's open components, in the ways that its steps call for."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np

from dsegcli.cycles.covering.cutting import Setting
from dsegcli.cycles.covering.program import SolverFailure
from dsegcli.cycles.covering.rows import clique_rows, cycle_rows, joined_rows
from dsegcli.cycles.covering.spelling import TreeEvidence
from dsegcli.cycles.covering.state import CoveringState, Growth
from dsegcli.cycles.covering.tree import Seed, Tree
from dsegcli.cycles.evidence.kinds import Shares, exponent_for
from dsegcli.graph.weights import MOST_COUNT
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.costs import Work
from dsegcli.runtime.job import Job
from dsegcli.runtime.memory import fits
from dsegcli.search.proof import EXACT_COST
from dsegcli.search.steps import BOUND_STAGE, NO_MEMORY, NO_WORK

TREE_LIKE = "the graph is large and tree-like, so its relaxation is far from whole"

_NEARLY = 1 - 1e-9
_COARSE = 16  # once the cost has fallen by this factor, a tree begins again on a finer scale


def most_to_branch(work: Work, job: Job) -> float:
    """Return the most fractional members that so much work can branch on."""
    return job.params.covering.most_to_branch * math.sqrt(1 + work)


def seed_of(shares: Shares, length: np.ndarray, unit: float = 1.0) -> Seed:
    rows = joined_rows([cycle_rows(shares.cycles.cycles), clique_rows(shares.cliques.cycles)])
    return Seed(rows, np.append(shares.cycles.amount, shares.cliques.amount) / unit, length)


class Grower:
    """The tree of one component, with the state that it takes answers from and gives bounds to."""

    def __init__(self, state: CoveringState, c: int, work: Allowance, job: Job) -> None:
        self._state, self._c, self._members = state, c, state.members_of(c)
        self._covering, self._work, self._job = state.covering(c), work, job
        self._offered: np.ndarray | None = None
        work.charge(costs.tree_setup_work(state.graph.arcs))
        self.tree, self._exponent = state.trees[c] = self._growth()

    @property
    def outgrown(self) -> bool:
        cost = self._state.weight[self._members][self._state.cut()[self._members]].sum()
        return self._is_coarse(self._exponent, cost)

    def cut_by_simplex(self) -> None:
        """Give up once the root has more fractional members than the work can deal with."""
        tree, params = self.tree, self._job.params.covering

        def affordable() -> bool:
            left, root = self._work.left(), tree.root
            near = tree.bound >= params.nearly_closed * tree.incumbent.cost
            if near and not (root and root.halving):
                return tree.fractional <= params.most_fractional * (1 + left)
            return tree.fractional <= 2 * most_to_branch(left, self._job)

        tree.cut_root(self._setting(True), partial(self._go_on, affordable))

    def branch_by_simplex(self) -> None:
        tree, most = self.tree, most_to_branch(self._work.left(), self._job)
        if tree.fractional <= most and (not tree.root or tree.root.ripe):
            tree.branch(self._setting(True), self._go_on)

    @staticmethod
    def suits_multipliers(state: CoveringState, c: int, job: Job) -> bool:
        """The simplex method is left to go on alone where it does better."""
        if c not in state.trees:
            return True
        tree = state.trees[c].tree
        if tree.simplex:
            return bool(tree.root) and tree.fractional > job.params.covering.few_fractional
        return tree.root is not None and not tree.root.ripe

    def cut_by_multipliers(self) -> None:
        if self.suits_multipliers(self._state, self._c, self._job):
            self.tree.cut_root(self._setting(False), self._go_on)

    def prove(self, stalled: bool) -> None:
        """Go on while the tree may close in some times the work that there is.

        A narrow gap earns it a trial, and so does a search that has stalled. Both earn it all.
        """
        tree, params, work = self.tree, self._job.params.covering, self._work

        def hopeful() -> bool:
            reasons = stalled + (tree.bound >= (1 - params.narrow_gap) * tree.incumbent.cost)
            earned = reasons == 2 or (reasons == 1 and work.progress() < params.trial_share)
            return earned or tree.work_to_close() < params.hope * work.total

        def by_simplex() -> bool:
            fine = tree.bound >= (1 - params.fine_gap) * tree.incumbent.cost
            return fine or tree.fractional <= params.most_for_simplex

        go_on = partial(self._go_on, hopeful)
        if not by_simplex() and go_on():
            tree.cut_root(self._setting(False), go_on)
        if by_simplex() and go_on():
            tree.cut_root(self._setting(True), go_on)
        if not tree.root or tree.root.ripe:
            tree.branch(self._setting(by_simplex()), go_on)

    def publish(self) -> None:
        state, tree, exponent = self._state, self.tree, self._exponent
        if tree.incumbent.found is not None and tree.incumbent.found is not self._offered:
            self._offered, cut = tree.incumbent.found, state.cut().copy()
            cut[self._members] = self._offered
            state.offer_cut(cut)
        evidence = TreeEvidence(tree, Fraction(10) ** exponent)
        state.update_evidence(self._c, tree.bound * 10.0**exponent, evidence)

    def _go_on(self, condition: Callable[[], bool] = lambda: True) -> bool:
        self.publish()
        self._job.progress(BOUND_STAGE, 0, 1000)
        return condition()

    def _setting(self, simplex: bool) -> Setting:
        return Setting(self._covering, self.tree.incumbent, simplex, self._work, self._job)

    def _is_coarse(self, exponent: int, cost: float) -> bool:
        finer = exponent_for(cost, self._state.whole)
        exact = self._state.whole and cost < MOST_COUNT
        return finer != exponent if exact else 10 ** (exponent - finer) > _COARSE

    def _growth(self) -> Growth:
        state, members = self._state, self._members
        weight, answer = state.weight[members], state.cut()[members]
        growth, cost = state.trees.get(self._c), float(weight[answer].sum())
        if growth and not self._is_coarse(growth.exponent, cost):
            tree, exponent = growth
            tree.learn(answer)
            packed = _NEARLY * state.packed[self._c] / 10.0**exponent
            if not tree.root or tree.root.total >= packed * tree.objective.scale:
                return growth
        else:
            exponent = exponent_for(cost, state.whole)
            units = np.floor(np.minimum(weight, 2 * cost) / 10.0**exponent).astype(np.int64)
            exact = state.whole and cost < MOST_COUNT
            tolerance = 0 if exact else int(units[answer].sum()) // (2 * EXACT_COST)
            tree = Tree(units, tolerance, answer, state.certifying)
        length = state.relaxation.cut()[members] if state.relaxation else np.zeros(members.size)
        tree.sow(seed_of(state.shares_of(self._c), length, 10.0**exponent))
        return Growth(tree, exponent)


def grow(
    state: CoveringState, way: Callable[[Grower], None], work: Allowance, job: Job
) -> str | None:
    """Components share the work by their sizes, the smallest first, and leave what they spare."""
    if not fits(costs.tree_bytes(state.graph.arcs, state.shares.entries), job.memory):
        return NO_MEMORY
    if not work.left():
        return NO_WORK
    waiting, sizes = state.open_components(), np.diff(state.bounds)
    waiting.sort(key=lambda c: -sizes[c])
    while waiting and work.left() and not state.proven:
        share = sizes[waiting[-1]] / sizes[waiting].sum()
        own, c = work.portion(math.sqrt(share) * work.left()), waiting.pop()
        try:
            way(grower := Grower(state, c, own, job.spawn(c)))
        except SolverFailure as failure:
            job.callbacks.on_failure(f"HiGHS failed on a linear program: {failure}")
            state.failed = True
            break
        grower.publish()
        if grower.outgrown and c in state.open_components():
            waiting.append(c)
    return None
