"""The streamed plans, and the checks of answers to a graph that is not held."""

import itertools
import threading
from dataclasses import replace

import numpy as np
import pytest

import dsegcli
from dsegcli.bp.arcwise import ArcwisePropagation
from dsegcli.bp.guided import guided_layers
from dsegcli.bp.propagation import Propagation
from dsegcli.graph.arcs import backward_arcs, inverse, layering_cost, make_graph, select_arcs
from dsegcli.graph.components import component_numbers
from dsegcli.graph.ensembles import random_graph
from dsegcli.graph.streamed.components import streamed_components
from dsegcli.graph.streamed.phases import phases_of
from dsegcli.parameters.paper import Tuning
from dsegcli.problems.arcs.solve import solve_feedback
from dsegcli.problems.arcs.streamed.solve import solve_streamed
from dsegcli.runtime import costs
from dsegcli.runtime.job import Job
from dsegcli.runtime.pool import ThreadPool
from dsegcli.search.request import Request
from dsegcli.verification.answers import WrongAnswer, check_arcs
from dsegcli.verification.stored import check_stored_arcs
from tests.support import (
    as_stored,
    brute_force,
    connectome,
    graph_of,
    job_with,
    multigraph,
    with_kept_arcs,
)

pytestmark = pytest.mark.usefixtures("small_blocks")
BRIEF = "streamed.sweeps=30"
STREAMED = {
    "effort": "fast",
    "param": ["streamed.hurried_arcs=0", "streamed.least_arcs=300", BRIEF],
}


@pytest.fixture
def store(tmp_path):
    graph = dsegcli.generate("er", 400, 4, seed=1)
    dsegcli.write_graph(
        [(f"v{u}", f"v{v}", 1 + u % 3) for u, v in [*graph.pairs(), (1, 1)]], tmp_path / "graph.dsg"
    )
    return dsegcli.read_graph(tmp_path / "graph.dsg", max_memory=costs.BASE_BYTES + 1e5)


def test_components_are_tarjans():
    ring = graph_of([(v, (v + 1) % 300) for v in range(300)][::-1])
    for graph in (ring, *(multigraph(seed, 200, density=2) for seed in range(60))):
        found, usual = streamed_components(as_stored(graph), Job()), component_numbers(graph)
        assert len(set(zip(found, usual, strict=True))) == found.max() + 1 == usual.max() + 1
        assert (found[graph.source] <= found[graph.target]).all()


def test_hardly_any_arc_lies_within_a_phase():
    graph = random_graph("er", 2000, 5, np.random.default_rng(0))
    phase = phases_of(graph, 13, Job())
    assert np.mean(phase[graph.source] == phase[graph.target]) < 0.001


@pytest.mark.slow
def test_answers_and_bounds_hold_against_brute_force():
    found = 0
    for seed in range(120):
        graph = with_kept_arcs(seed, 7) if seed % 3 == 0 else multigraph(seed, 7)
        answer, least = (
            solve_streamed(as_stored(graph), Request(), job_with(BRIEF)),
            brute_force(graph),
        )
        assert np.array_equal(answer.feedback, backward_arcs(graph, answer.order))
        assert answer.lower_bound * (1 - 1e-12) <= least <= answer.weight * (1 + 1e-12) < np.inf
        assert not answer.optimal or answer.weight == pytest.approx(least, rel=1e-12)
        found += answer.weight == pytest.approx(least, rel=1e-9)
    assert found >= 105


def test_windows_and_pairs_bound_a_graph_that_does_not_fit():
    """The two arcs of each pair cost 2 at least, and nothing else need be cut."""
    pairs = random_graph("er", 2000, 3, np.random.default_rng(0))
    low, high = np.sort(pairs[1:3], axis=0)
    graph = make_graph(2000, np.append(low, high), np.append(high, low), np.repeat([3, 2], 6000))
    job = job_with(BRIEF, memory=costs.BASE_BYTES + 3e5)
    answer = solve_feedback(as_stored(graph), Request(), job)
    assert (answer.lower_bound, answer.weight, answer.optimal) == (12000, 12000, True)


@pytest.mark.slow
@pytest.mark.parametrize("hubs", [False, True])
@pytest.mark.system
def test_neither_threads_nor_memory_change_the_order(hubs):
    graph = connectome(500, 8000) if hubs else random_graph("er", 3000, 5, np.random.default_rng(0))
    job, stored = job_with("streamed.sweeps=150"), as_stored(graph)
    least = costs.BASE_BYTES + costs.streamed_bytes(graph.vertices) + 4 * graph.arcs
    jobs = (job, replace(job, pool=ThreadPool(2)), replace(job, memory=least))
    first, *others = (solve_streamed(stored, Request(), each) for each in jobs)
    assert all(np.array_equal(first.order, other.order) for other in others)
    assert first.weight < 1.06 * solve_feedback(graph, Request("anneal", "fast"), Job()).weight


@pytest.mark.slow
def test_kept_arcs_stay_at_little_cost():
    graph = random_graph("er", 1000, 5, np.random.default_rng(0))
    kept = (graph.source < graph.target) & (np.arange(graph.arcs) % 5 == 0)
    graph = graph._replace(weight=np.where(kept, np.inf, 1))
    answer = solve_streamed(as_stored(graph), Request(), job_with("streamed.sweeps=150"))
    assert answer.weight < 1.1 * solve_feedback(graph, Request("anneal", "fast"), Job()).weight


@pytest.mark.parametrize("emit", ["arcs", "dag", "reversed", "order"])
def test_outputs_are_those_of_a_graph_that_is_held(emit, store, tmp_path):
    said, held = [], [(u, v, w) for (u, v), w in zip(store.pairs(), store.weight, strict=True)]
    result = dsegcli.feedback_arc_set(store, notify=said.append, **STREAMED)
    assert said == ["taking the streamed plan, since the graph is too large for fast effort"]
    assert (result.self_loops, result.feedback_arcs) == (1, len(result.arcs))
    assert (
        dsegcli.verify(held, arcs=[held[a] for a in np.flatnonzero(result.mask)]).feedback_weight
        == result.feedback_weight
    )
    result.write(tmp_path / "streamed", emit)
    replace(result, graph=dsegcli.read_graph(tmp_path / "graph.dsg")._loaded("")).write(
        tmp_path / "held", emit
    )
    assert (tmp_path / "streamed").read_bytes() == (tmp_path / "held").read_bytes()
    if emit in ("arcs", "order"):
        checked = dsegcli.verify(store, **{emit: tmp_path / "streamed"})
        assert np.array_equal(checked.mask, result.mask)


def test_checkpoints_starts_and_kept_arcs(store, tmp_path):
    saved, stop = tmp_path / "checkpoint", threading.Event()
    first = dsegcli.feedback_arc_set(store, checkpoint=saved, history=True, **STREAMED)
    assert len(first.history) > 1
    stop.set()
    for earlier in ({"checkpoint": saved}, {"start": saved}):
        again = dsegcli.feedback_arc_set(store, stop=stop, **earlier, **STREAMED)
        assert (again.feedback_weight, again.stopped) == (first.feedback_weight, "signal")
    assert dsegcli.verify(store.pairs(), order=first.order).feedback_arcs == first.feedback_arcs
    kept = [(u, v) for u, v in first.arcs if u != v][:20]
    assert set(kept).isdisjoint(dsegcli.feedback_arc_set(store, keep=kept, **STREAMED).arcs)
    assert "must be kept" in dsegcli.verify(store, order=saved, keep=kept).reason


@pytest.mark.parametrize("stage", ["strong components", "colouring", "arranging arcs", "annealing"])
def test_a_stop_at_any_stage_leaves_an_answer(stage, store):
    stop = threading.Event()

    def progress(name, *_):
        if name == stage:
            stop.set()

    result = dsegcli.feedback_arc_set(store, stop=stop, progress=progress, **STREAMED)
    assert result.stopped == "signal"
    assert dsegcli.verify(store, order=result.order).feedback_weight == result.feedback_weight


@pytest.mark.parametrize("shuffled", [False, True])
def test_the_two_checkers_agree(shuffled):
    verdicts = set()
    for seed in range(100):
        rng, graph = np.random.default_rng(seed), multigraph(seed, 40)
        cut = np.flatnonzero(backward_arcs(graph, rng.permutation(graph.vertices)))
        cut = np.append(cut, cut[:1]) if seed % 5 == 0 else cut[seed % 3 :]
        listed, outcomes = select_arcs(graph, rng.permutation(cut) if shuffled else cut), []
        listed = listed._replace(weight=np.ones(listed.arcs)) if seed % 7 == 0 else listed
        memory = costs.BASE_BYTES + 5000
        for check in (
            check_arcs,
            lambda *given, room=memory: check_stored_arcs(as_stored(given[0]), *given[1:], room),
        ):
            try:
                outcomes.append(sorted(graph.weight[check(graph, listed, str)]))
            except WrongAnswer as reason:
                outcomes.append(str(reason)[:7])
                walk = str(reason).partition("a cycle remains: ")[2].split(" -> ")
                steps = set() if "..." in walk else set(itertools.pairwise(walk))
                assert steps <= set(
                    zip(map(str, graph.source), map(str, graph.target), strict=True)
                )
        assert outcomes[0] == outcomes[1], seed
        verdicts.add(outcomes[0] if isinstance(outcomes[0], str) else "valid")
    assert verdicts == {"valid", "a cycle", "the arc"}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda lines: ["vertex", *lines], ""),
        (lambda lines: lines[1:], "missing vertex"),
        (lambda lines: [*lines, lines[0]], "listed 2 times"),
        (lambda lines: [*lines[1:], "stranger"], "unknown vertex: stranger"),
    ],
)
def test_plain_orders(change, words, store, tmp_path):
    (tmp_path / "order").write_text("\n".join(change(list(store.labels))))
    checked = dsegcli.verify(store, order=tmp_path / "order")
    assert (checked.valid, words in checked.reason) == (not words, True)


@pytest.mark.parametrize("layers", [2, 3, 4])
def test_both_forms_of_bp_have_one_fixed_point(layers):
    graph, job = random_graph("er", 600, 3, np.random.default_rng(0)), Job()
    graph = graph._replace(weight=np.resize([0.5, 1.0, 1.5], graph.arcs))
    usual = Propagation(graph, np.full(layers, 600 / layers), 1.0, job, precise=True)
    arcwise = ArcwisePropagation(graph, layers, 1.0, job)
    usual.sweep(300, 0.3)
    arcwise.sweep(100, 0.3)
    expected = usual.messages.marginal[inverse(usual.original), :layers]
    assert np.abs(arcwise.marginals(slice(None)).T - expected).max() < 0.002


@pytest.mark.slow
@pytest.mark.parametrize(
    ("layers", "method"), [(2, "auto"), (2, "bpr"), (3, "bpr"), (4, "auto"), (40, "auto")]
)
@pytest.mark.system
def test_segment_from_a_store(layers, method, tmp_path):
    dsegcli.write_graph(graph := dsegcli.generate("rr", 2001, 4, seed=1), tmp_path / "graph.dsg")
    store, said = dsegcli.read_graph(tmp_path / "graph.dsg", max_memory=costs.BASE_BYTES + 5e5), []
    options = {"method": method, "checkpoint": tmp_path / "saved", **STREAMED}
    options["param"] = [*options["param"], "streamed.sweeps=200"]
    result = dsegcli.segment(store, layers, notify=said.append, **options)
    result.write(tmp_path / "layers")
    assert "streamed plan" in said[0]
    assert (
        dsegcli.verify(store, layers=tmp_path / "layers", layer_count=layers).feedback_weight
        == result.feedback_weight
    )
    plain = graph._labelled.graph
    usual = layering_cost(plain, guided_layers(plain, layers, "bpr", Tuning(), Job()))
    assert 0 < result.lower_bound < result.feedback_weight < (1.03 if layers <= 4 else 1.1) * usual
    (stop := threading.Event()).set()
    assert (
        dsegcli.segment(store, layers, stop=stop, **options).feedback_weight
        == result.feedback_weight
    )


@pytest.mark.slow
@pytest.mark.parametrize(("layers", "preset"), [(2, None), (4, None), (2, "paper")])
@pytest.mark.system
def test_nested_bpr_from_a_store(layers, preset, tmp_path):
    pairs = [*dsegcli.generate("rr", 1500, 4, seed=1).pairs(), (-1, -2), (-2, -1), (-1, 5), (3, 3)]
    dsegcli.write_graph(pairs, tmp_path / "graph.dsg")
    store, said = dsegcli.read_graph(tmp_path / "graph.dsg"), []
    options = {"method": "nbpr", "layers": layers, "preset": preset}
    result = dsegcli.feedback_arc_set(store, notify=said.append, **options, **STREAMED)
    assert "streamed plan" in said[0]
    assert dsegcli.verify(store, order=result.order).feedback_weight == result.feedback_weight
    assert (
        result.feedback_weight
        < 1.04
        * dsegcli.feedback_arc_set(
            pairs, effort="fast", param="steps.put_back=off", **options
        ).feedback_weight
    )
