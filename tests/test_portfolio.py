"""Each step of `auto` earns its place: without it, one of these fails."""

import numpy as np
import pytest

from dsegcli.graph.arcs import make_graph
from dsegcli.graph.ensembles import random_graph
from dsegcli.runtime.job import Callbacks, Job
from tests.test_feedback import checked


def er(vertices, alpha):
    return random_graph("er", vertices, alpha, np.random.default_rng(0))


def test_the_bound_includes_what_the_reductions_removed():
    graph, pairs = er(300, 4), np.arange(300, 400)
    source, target = np.r_[graph.source, pairs], np.r_[graph.target, pairs ^ 1]
    with_two_cycles = checked(make_graph(400, source, target), "greedy")
    assert with_two_cycles.lower_bound == checked(graph, "greedy").lower_bound + 50


def test_the_packing_alone_comes_near_the_optimum():
    graph = er(60, 3)
    assert checked(graph, "greedy").lower_bound >= 0.7 * checked(graph, "exact").weight


def test_the_greedy_order_follows_the_weights():
    graph = er(2000, 5)
    graph = graph._replace(weight=np.where(graph.source < graph.target, 100.0, 1.0))
    assert checked(graph, "greedy").weight < 0.04 * graph.weight.sum()


def test_the_covering_program_proves_what_the_packing_cannot():
    graph = er(70, 3)
    assert [checked(graph, method).optimal for method in ("anneal", "auto")] == [False, True]


def test_bpr_puts_auto_ahead_of_annealing_on_a_large_random_graph():
    graph, stages = er(15_000, 5), set()
    job = Job(callbacks=Callbacks(lambda stage, *_: stages.add(stage)))
    auto, anneal = checked(graph, "auto", job, 1.2), checked(graph, "anneal", None, 1.2)
    assert "vertices settled" in stages
    assert auto.weight < 0.997 * anneal.weight


@pytest.mark.parametrize(("seconds", "most"), [(0.03, 0.148), (0.4, 0.146)])
def test_annealing_cools(seconds, most):
    assert checked(er(3000, 5), "anneal", None, seconds).weight < most * 15_000
