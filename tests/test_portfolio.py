"""Each step of `auto` earns its place: without it, one of these fails."""

import numpy as np
import pytest

from dsegcli.cycles.state import NEARLY, Relaxation
from dsegcli.graph.arcs import make_graph
from dsegcli.graph.ensembles import random_graph
from dsegcli.problems.arcs import steps
from dsegcli.problems.arcs.covering import worth_trying
from dsegcli.problems.arcs.rounding import round_cut, round_relaxation
from dsegcli.runtime.allowance import CountedWork
from dsegcli.runtime.job import Budget, Callbacks, Job
from tests.test_cycles import packed, whole_graph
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
    graph = random_graph("brr", 22, 6, np.random.default_rng(1))
    graph = graph._replace(weight=np.random.default_rng(0).integers(50, 99, graph.arcs) * 1.0)
    assert [checked(graph, method).optimal for method in ("anneal", "auto")] == [False, True]


def test_a_gap_that_is_all_but_closed_needs_no_covering_program():
    vertices, stages = 5120, set()  # the Kautz graph of degree 4, as Imase and Itoh number it
    source = np.repeat(np.arange(vertices), 4)
    graph = make_graph(vertices, source, (-1 - np.arange(source.size)) % vertices)
    for seed in range(6):
        job = Job((seed,), callbacks=Callbacks(lambda stage, *_: stages.add(stage)))
        answer = checked(graph, "auto", job)
        assert (answer.weight, answer.optimal) == (3040, True)
    assert "packing cycles" in stages
    assert "searching for cycles" not in stages


@pytest.mark.parametrize(("bound", "expected"), [(0.9, [True, False]), (0.97, [True, True])])
def test_a_wide_gap_that_outlasts_a_search_is_left_to_the_search(bound, expected):
    subproblem, tried = whole_graph(er(2000, 5)), []
    subproblem.relaxation = Relaxation(np.full(subproblem.graph.arcs, 0.5), 0.0, True)
    subproblem.bound = bound * subproblem.cost
    for subproblem.improving in (None, True):
        tried.append(worth_trying(subproblem, 10))
    assert tried == expected


def test_bpr_puts_auto_ahead_of_annealing_on_a_large_random_graph():
    graph, stages = er(15_000, 5), set()
    job = Job(callbacks=Callbacks(lambda stage, *_: stages.add(stage)))
    auto, anneal = checked(graph, "auto", job, 1.2), checked(graph, "anneal", None, 1.2)
    assert "vertices decided" in stages
    assert auto.weight < 0.997 * anneal.weight


@pytest.mark.parametrize(("seconds", "most"), [(0.03, 0.148), (0.4, 0.146)])
def test_annealing_cools(seconds, most):
    assert checked(er(3000, 5), "anneal", None, seconds).weight < most * 15_000


def work_on_bound(graph, improving, bound_share=None):
    """Return the share of a later round that the fractional packing takes."""
    subproblem = packed(graph, seconds=0.2)
    subproblem.improving, subproblem.bound_share = improving, bound_share
    share = CountedWork(1.0, Budget())
    for step in (steps.pack_cycles, steps.tighten):
        step(subproblem, share, Job())
    return share.used()


def test_the_bound_gets_more_work_once_the_answer_has_stalled():
    graph = er(3000, 5)
    assert work_on_bound(graph, True) < 0.14 < 0.25 < work_on_bound(graph, False) < 0.33
    assert work_on_bound(graph, False, 0.1) < 0.12 < 0.55 < work_on_bound(graph, True, 0.6) < 0.63


def test_a_search_that_gains_nothing_has_stalled():
    subproblem, noted = whole_graph(er(40, 3)), []
    for _ in range(2):
        steps.search(subproblem, CountedWork(0.1, Budget()), Job())
        noted.append(subproblem.improving)
    assert noted == [True, False]


@pytest.mark.parametrize("method", ["auto", "nbpr"])
def test_the_bound_follows_its_share(method):
    answers = [checked(er(2000, 5), method, None, 0.3, bound_share=f) for f in (0, 0.05, 1)]
    none, little, most = (answer.lower_bound / answer.weight for answer in answers)
    assert none < 0.01 < 0.4 < little < most
    assert answers[2].lower_bound > 1.1 * answers[1].lower_bound


def test_the_fractional_solution_is_rounded_where_it_is_nearly_whole():
    rng = np.random.default_rng(1)
    source = np.tile(np.arange(2000), 3)
    circuit = make_graph(2000, source, (source + rng.integers(1, 40, source.size)) % 2000)
    subproblem, work = packed(circuit, seconds=0.5), CountedWork(1.0, Budget())
    before = subproblem.cost
    round_cut(subproblem, subproblem.relaxation.length, NEARLY, work, Job())
    assert subproblem.cost < before
    for graph, rounded in ((er(2000, 5), False), (er(30, 2), True)):
        subproblem, work = packed(graph, seconds=0.2), CountedWork(1.0, Budget())
        subproblem.bound = 0.9 * subproblem.cost if rounded else subproblem.bound
        round_relaxation(subproblem, work, Job())
        assert (work.used() > 0) == rounded
