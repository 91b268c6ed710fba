"""The bound and the exact solver, without the reductions and the dynamic program before them."""

import math

import numpy as np
import pytest

from dsegcli.feedback.bounds.packing import packing_bound
from dsegcli.feedback.exact.covering import solve_exactly
from dsegcli.feedback.subproblem import Subproblem
from dsegcli.feedback.weights import on_grid, proves
from dsegcli.graph.arcs import costly_arcs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Budget, Job
from tests.support import brute_force, multigraph


def unlimited():
    return Allowance(math.inf, Budget(), timed=False)


def test_packing_is_a_bound_and_often_tight():
    tight = 0
    for seed in range(2000):
        graph = costly_arcs(multigraph(seed, most=7))
        bound, least = (
            packing_bound(graph, np.arange(graph.vertices), unlimited()),
            brute_force(graph),
        )
        assert bound <= least * (1 + 1e-12)
        assert (bound > 0) == (least > 0)
        tight += proves(bound, least)
    assert tight > 1500


def test_the_exact_solver_proves_the_optimum():
    for seed in range(1000):
        graph = costly_arcs(multigraph(seed, most=7, least=5, density=6))
        bounds, order = np.array([0, graph.vertices]), np.arange(graph.vertices)
        subproblem = Subproblem(graph, bounds, seed % 4 < 2, order)
        solve_exactly(subproblem, unlimited(), Job())
        assert subproblem.proven, seed
        assert [subproblem.cost, subproblem.bound] == pytest.approx(
            [brute_force(graph)] * 2, 2e-12, 0
        ), seed


@pytest.mark.parametrize(
    ("weights", "counts"),
    [([2, 4, 6], [1, 2, 3]), ([0.1, 0.25], [2, 5]), ([1 / 3, 1], None), ([1e-9, 1e12], None)],
)
def test_decimal_weights_become_whole(weights, counts):
    grid = on_grid(np.array(weights, float))
    assert (grid.whole, grid.weight.tolist()) == (bool(counts), counts or weights)
    assert grid.weight * grid.unit == pytest.approx(weights)
