"""Long graphs and wide weights, beside the simple rivals of the benchmark."""

import itertools

import numpy as np
import pytest

from benchmarks.families import rivals, shapes
from benchmarks.families.__main__ import MOST, ours
from benchmarks.families.instances import draw
from dsegcli.graph.arcs import make_graph
from dsegcli.graph.components import component_numbers
from dsegcli.problems.vertices.bottleneck import bottleneck
from dsegcli.problems.vertices.problem import on_cycles, without
from dsegcli.runtime.allowance import CountedWork
from dsegcli.runtime.job import Budget
from tests.test_vertex_sets import made_problem

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("shape", [*shapes.TUNING, *shapes.UNSEEN])
def test_each_shape_has_cycles_and_each_rival_an_order(shape):
    graph = draw(shape, "wide", 1000, 1)
    assert 500 < graph.source.size < 2000
    assert np.bincount(component_numbers(make_graph(*graph[:4]))).max() > 1
    for place in rivals.places_of(graph).values():
        assert sorted(place) == list(range(graph.vertices))
    removed = rivals.heaviest_vertices_first(graph)
    assert on_cycles(without(make_graph(*graph[:4]), removed)).arcs == 0


@pytest.mark.parametrize(
    ("problem", "shape", "weights", "step"),
    [
        ("fas", shapes.torus2, "equal", "multilevel"),
        ("fas", shapes.random, "wide", "scales"),
        ("fvs", shapes.torus2, "equal", "wavefront"),
        ("fvs", shapes.random, "wide", "scales"),
    ],
)
def test_without_its_step_a_simple_rival_would_win(problem, shape, weights, step, monkeypatch):
    monkeypatch.setattr(rivals, "MOST_SEARCHED", 20_000)  # the planted answer is best on a torus
    graph = draw(shape, weights, 60_000 if weights == "equal" else 12_000, 1)
    best = min((rivals.arc_costs if problem == "fas" else rivals.vertex_costs)(graph).values())
    on, off = (
        ours(problem, graph, effort="fast", param={f"steps.{step}": each}) for each in (1, 0)
    )
    assert on <= MOST["fast"] * best < off


def test_a_bottleneck_is_the_lightest_set_between_heads_and_tails():
    for seed in range(150):
        problem, rng = made_problem(seed, least=4, most=7, simple=True), np.random.default_rng(seed)
        graph, order = problem.graph, rng.permutation(problem.vertices)
        back = np.argsort(order)[graph.source] > np.argsort(order)[graph.target]
        least = np.inf
        for removed in map(np.array, itertools.product((False, True), repeat=graph.vertices)):
            reached = np.isin(np.arange(graph.vertices), graph.target[back]) & ~removed
            for v in order:
                reached[v] |= (
                    not removed[v] and reached[graph.source[~back & (graph.target == v)]].any()
                )
            if not reached[graph.source[back]].any():
                least = min(least, problem.weight[removed].sum())
        found = bottleneck(problem, order, CountedWork(1.0, Budget()))
        assert (np.inf if found is None else problem.weight[found].sum()) == pytest.approx(least)
        assert found is None or on_cycles(without(graph, found)).arcs == 0
