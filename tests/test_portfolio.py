"""Each step of `auto` earns its place: without it, one of these fails."""

import time

import numpy as np
import pytest

from dsegcli.cycles.covering.state import NEARLY
from dsegcli.graph.arcs import make_graph
from dsegcli.graph.components import cyclic_sizes
from dsegcli.graph.ensembles import random_graph
from dsegcli.graph.loops import short_loops
from dsegcli.problems.arcs.solve import solve_feedback
from dsegcli.runtime.allowance import CountedWork
from dsegcli.runtime.job import Budget, Job
from dsegcli.search.request import Request
from tests.support import job_with, ran
from tests.test_cycles import packed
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
    graph = random_graph("brr", 33, 6, np.random.default_rng(1))
    graph = graph._replace(weight=np.random.default_rng(0).integers(50, 99, graph.arcs) * 1.0)
    assert [checked(graph, method).optimal for method in ("anneal", "auto")] == [False, True]


def circuit(vertices, reach=40):
    """A ring with three arcs from each vertex to others a little way on."""
    source, rng = np.tile(np.arange(vertices), 3), np.random.default_rng(1)
    return make_graph(vertices, source, (source + rng.integers(1, reach, source.size)) % vertices)


def local_cycles(vertices):
    """Arcs both ways between near vertices, so that there are many short cycles."""
    source, rng = np.tile(np.arange(vertices), 3), np.random.default_rng(1)
    return make_graph(vertices, source, (source + rng.integers(-6, 9, source.size)) % vertices)


@pytest.mark.slow
def test_a_relaxation_full_of_ties_is_kept_from_the_simplex_method():
    vertices = 5120  # the Kautz graph of degree 4, as Imase and Itoh number it
    source = np.repeat(np.arange(vertices), 4)
    graph = make_graph(vertices, source, (-1 - np.arange(source.size)) % vertices)
    for seed in range(3):
        answer = checked(graph, "auto", Job((seed,)))
        assert (answer.weight, answer.optimal, "cover" in ran(answer)) == (3040, True, False)


@pytest.mark.parametrize("alpha", [2, 5, 20])
def test_random_graphs_are_tree_like_and_a_ring_of_near_arcs_is_not(alpha):
    assert (
        max(short_loops(er(10_000, alpha))) < 0.07 < 0.5 < short_loops(circuit(10_000, 12)).excess
    )


def test_short_loops_are_counted_by_their_directions():
    ends = np.arange(300).reshape(-1, 3)
    cyclic = make_graph(300, ends.ravel(), np.roll(ends, 1, axis=1).ravel())
    transitive = make_graph(300, np.minimum(*cyclic[1:3]), np.maximum(*cyclic[1:3]))
    assert short_loops(cyclic) == (1, pytest.approx(1, abs=0.01))
    assert short_loops(transitive) == (0, pytest.approx(1, abs=0.01))
    assert short_loops(make_graph(5, range(5), [1, 2, 3, 4, 0])).directed == 0


@pytest.mark.parametrize("bound_share", [None, 0])
@pytest.mark.slow
def test_bpr_puts_auto_ahead_of_annealing_on_a_large_random_graph(bound_share):
    graph = er(15_000, 5)
    auto = checked(graph, "auto", None, 1.2, bound_share=bound_share)
    assert {"bpr_trial", "polish"} <= ran(auto)
    assert auto.weight < 0.997 * checked(graph, "anneal", None, 1.2).weight


@pytest.mark.parametrize(("seconds", "most"), [(0.03, 0.148), (0.4, 0.146)])
def test_annealing_cools(seconds, most):
    assert checked(er(3000, 5), "anneal", None, seconds).weight < most * 15_000


@pytest.mark.slow
def test_the_bound_gets_more_work_once_the_search_has_stalled():
    graph, shares = er(3000, 5), []
    for least_gain in (0, 1):
        job = job_with(f"fas.least_gain={least_gain}", "rounds.first=0.02", "packing.least_gain=0")
        trace = checked(graph, "anneal", job, 1.0).trace
        last = [record for record in trace if record.round == 2]
        shares.append(sum(r.work for r in last if r.step == "tighten") / sum(r.work for r in last))
    assert 0.08 < shares[0] < 0.14 < 0.25 < shares[1] < 0.33


def test_no_share_for_the_bound_keeps_the_steps_that_find_the_answer():
    graph = local_cycles(6000)
    usual, alone = (checked(graph, "auto", bound_share=share) for share in (None, 0))
    assert "cover" in ran(alone)
    assert alone.weight == usual.weight == usual.lower_bound


@pytest.mark.parametrize("method", ["auto", "nbpr"])
@pytest.mark.slow
def test_the_bound_follows_its_share(method):
    answers = [checked(er(2000, 5), method, None, 0.3, bound_share=f) for f in (0, 0.05, 1)]
    none, little, most = (answer.lower_bound / answer.weight for answer in answers)
    assert none < 0.01 < 0.4 < little < most
    assert answers[2].lower_bound > 1.1 * answers[1].lower_bound


def test_the_fractional_solution_is_rounded_where_it_is_nearly_whole():
    state = packed(circuit(2000), seconds=0.5)
    before, work = state.cost, CountedWork(1.0, Budget())
    state.offer_cut(state.covering(0).rounded(state.relaxation.cut(), NEARLY, work, Job()))
    assert state.cost < before
    assert "cover" not in ran(checked(er(3000, 5), "auto", None, 0.5))


@pytest.mark.slow
def test_a_short_limit_sprints_on_tree_like_graphs_alone():
    """The limit is long, and the parameters call it short."""

    def solve(graph):
        job = job_with(
            "sprint.most_setups=1e6",
            "sprint.polish_setups=1e6",
            "bpr.most_sweeps=25",
            "steps.reduce=off",
        )
        job.budget.deadline = time.monotonic() + 600
        job = job.with_callbacks(
            progress=lambda stage, *_: stage == "annealing" and job.budget.stop.set()
        )
        return solve_feedback(graph, Request(), job)

    graph = random_graph("rr", 10_000, 5, np.random.default_rng(0))
    answer = solve(graph)
    assert (ran(answer), 0 < answer.lower_bound < answer.weight < 0.138 * graph.arcs) == (
        {"sprint"},
        True,
    )
    assert answer.cyclic_sizes.tolist() == cyclic_sizes(graph).tolist()
    band = make_graph(
        10_000, ends := np.arange(40_000) // 4, (ends + 1 + np.arange(40_000) % 4) % 10_000
    )
    for other in (band, graph._replace(weight=1.0 + graph.source % 50)):
        assert "sprint" not in ran(solve(other))
