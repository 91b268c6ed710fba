"""Arcs that must be kept, by a weight of inf or by `keep`."""

import json
import threading

import numpy as np
import pandas as pd
import pytest

import dsegcli
from dsegcli.certificates.checker import check_certificate
from dsegcli.choices import FAS_METHODS
from dsegcli.graph.arcs import backward_arcs, costly_arcs, inverse
from dsegcli.graph.ensembles import random_graph
from dsegcli.graph.kept import honouring_kept
from dsegcli.problems.arcs.annealing.runs import anneal_once
from dsegcli.problems.arcs.reduction.local import shrink
from dsegcli.problems.arcs.solve import solve_feedback
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import CountedWork
from dsegcli.runtime.job import Budget, Job
from dsegcli.search.request import Request
from tests.support import brute_force, cli, data_lines, graph_of, solve_exactly, with_kept_arcs
from tests.test_cycles import packed
from tests.test_feedback import checked

TRIANGLE = "a b 1\nb c 2\nc a 3\n"


@pytest.mark.parametrize("method", FAS_METHODS)
@pytest.mark.slow
def test_the_answer_is_the_best_that_cuts_no_kept_arc(method):
    for seed in range(400):
        graph = with_kept_arcs(seed, 7)
        answer = solve_feedback(graph, Request(method, certify=seed % 5 == 0), Job())
        least = brute_force(graph)
        assert [answer.weight, answer.lower_bound] == pytest.approx([least] * 2, 1e-12, 0), seed
        if answer.certificate:
            assert check_certificate(graph, None, answer.certificate) <= least * (1 + 1e-14)


def test_the_search_and_the_bounds_without_the_reductions():
    for seed in range(160):
        graph = shrink(costly_arcs(with_kept_arcs(seed, 7, least=6, density=6)), False).graph
        state, least, work = packed(graph), brute_force(graph), CountedWork(9, Budget())
        assert state.bound <= least * (1 + 1e-12)
        if seed % 8 < 4:
            solve_exactly(state, work, Job())
        else:
            anneal_once(state, 300, work, Job())
        assert least * (1 - 1e-12) <= state.cost < np.inf
        assert state.cost <= least * (1 + 1e-12) or seed % 8 >= 6, seed


@pytest.mark.parametrize("method", [*FAS_METHODS, "streamed"])
def test_no_method_cuts_one_even_if_stopped_at_once(method):
    for seed in range(16):
        graph, job = with_kept_arcs(seed, 60, least=30), Job()
        if method == "streamed":
            job = Job(memory=costs.BASE_BYTES + costs.packing_bytes(graph.vertices, graph.arcs))
        if seed >= 8:
            job.budget.stop.set()
        start = np.arange(graph.vertices, dtype=np.int32) if seed % 3 else None
        answer = checked(graph, method.replace("streamed", "auto"), job, 0.05, start=start)
        assert answer.lower_bound <= answer.weight < np.inf


def test_an_order_is_mended_no_more_than_it_must_be():
    graph = graph_of([(3, 1, np.inf), (1, 0, np.inf), (4, 2, 1)])
    assert honouring_kept(graph, np.arange(5)).tolist() == [2, 3, 1, 0, 4]


@pytest.mark.parametrize(
    ("method", "vertices"), [("auto", 12_000), ("anneal", 2000), ("nbpr", 2000)]
)
@pytest.mark.slow
def test_keeping_what_an_answer_left_costs_little(method, vertices):
    rng = np.random.default_rng(0)
    graph = random_graph("er", vertices, 5, rng)
    free = checked(graph, method, None, 0.8)
    kept = ~free.feedback & (rng.random(graph.arcs) < 0.12)
    bound = checked(graph._replace(weight=np.where(kept, np.inf, 1.0)), method, Job((1,)), 0.8)
    assert bound.weight < 1.015 * free.weight


def test_kept_arcs_leave_small_weights_their_precision():
    rng = np.random.default_rng(0)
    graph = random_graph("er", 40, 3, rng)
    place, weight = inverse(rng.permutation(40)), rng.integers(1, 9, graph.arcs).astype(float)
    weight[~backward_arcs(graph, np.argsort(place)) & (rng.random(graph.arcs) < 0.5)] = np.inf
    whole, tiny = (checked(graph._replace(weight=weight * unit), "auto") for unit in (1, 1e-200))
    assert whole.optimal and tiny.optimal
    assert tiny.weight == pytest.approx(whole.weight * 1e-200, rel=1e-12, abs=0)


def test_keep_takes_every_copy_and_leaves_the_weights():
    graph = [("a", "b", 1), ("a", "b", 0), ("b", "c", 2), ("c", "a", 3)]
    for keep in ([("a", "b")], pd.DataFrame({"from": ["a"], "to": ["b"], "note": ["x"]})):
        result = dsegcli.feedback_arc_set(graph, keep=keep)
        assert (result.arcs, result.fraction) == ([("b", "c")], 2 / 6)
        assert result.dag.weight.tolist() == [1, 0, 3]
        assert "must be kept" in dsegcli.verify(graph, arcs=[("a", "b")] * 2, keep=keep).reason
    assert dsegcli.feedback_arc_set(graph, keep=[]).feedback_weight == 1


@pytest.mark.parametrize(
    "text",
    ["a b\n", "a\tb\tNOT NULL\n", "source,target,why\na,b,x\n", "a -> b\n", "digraph { a -> b }"],
)
@pytest.mark.slow
def test_the_file_of_kept_arcs(text, tmp_path):
    (tmp_path / "keep").write_text(text)
    assert data_lines(cli("fas", "--keep", tmp_path / "keep", stdin=TRIANGLE)[1]) == [
        ["b", "c", "2"]
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a x\nb y\n", "the arc a -> x is to be kept, but is not in the graph; nor are 1 more"),
        ("b a\n", "b -> a is to be kept, but is not in the graph, though a -> b is"),
        ("a b\nb c\nc a\n", "form a cycle: b -> c -> a -> b"),
        ("d d\n", "form a cycle: d -> d; --ignore-loops"),
    ],
)
@pytest.mark.slow
def test_what_a_file_cannot_keep(text, words, tmp_path):
    (tmp_path / "graph").write_text(TRIANGLE + "d d 1\n")
    status, out, err = cli("fas", tmp_path / "graph", "--keep", "-", stdin=text)
    assert (status, out, words in err) == (2, "", True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "warning: keep: this lists no arc"),
        ("source,target\na,\n", "none is kept"),
        ("source,target\na,b\nb,\n", "one end"),
    ],
)
@pytest.mark.slow
def test_rows_that_keep_nothing_are_told(text, words, tmp_path):
    (tmp_path / "graph").write_text(TRIANGLE)
    (tmp_path / "keep").write_text(text)
    status, _, err = cli("fas", "graph", "--keep", "keep", cwd=tmp_path)
    assert (status, words in err) == (0, True)


def test_rows_of_the_graphs_own_table_can_be_kept(tmp_path):
    (tmp_path / "keep").write_text("weight,target,source\n1,b,a\n")
    out = cli("fas", "--keep", tmp_path / "keep", stdin="weight,target,source\n1,b,a\n2,a,b\n")[1]
    assert data_lines(out) == [["b", "a", "2"]]


@pytest.mark.slow
def test_starts_checkpoints_and_certificates_follow_keep(tmp_path):
    for name, text in {
        "graph": TRIANGLE + "d d 1\n",
        "keep": "a b\nd d\n",
        "start": "b\nc\na\nd\n",
    }.items():
        (tmp_path / name).write_text(text)

    def run(line):
        return cli(*line.split(), "--ignore-loops", cwd=tmp_path)

    line = (
        "fas graph --keep keep --start start --checkpoint saved --certificate bound --report report"
    )
    for words in ("it is mended", "resuming from saved, at a feedback weight of 2"):
        assert words in run(line)[2]
    assert json.loads((tmp_path / "report").read_text())["total_weight"] == 6
    assert "another graph" in run("fas graph --checkpoint saved")[2]
    assert run("verify graph --keep keep --certificate bound")[:2] == (0, "2\n")
    assert run("verify graph --certificate bound")[0] == 1
    assert [run(f"verify graph --order start{keep}")[0] for keep in ("", " --keep keep")] == [0, 1]
    assert "would replace" in run("fas graph --keep keep -o keep")[2]


def test_a_run_that_is_stopped_in_python():
    stop = threading.Event()
    stop.set()
    graph = dsegcli.generate("er", 300, 4, seed=1)
    keep = [(u, v) for u, v in graph.pairs() if u > v]
    assert set(keep).isdisjoint(dsegcli.feedback_arc_set(graph, keep=keep, stop=stop).arcs)


def test_what_cannot_be_kept():
    with pytest.raises(dsegcli.InputError, match="form a cycle: b -> a -> b"):
        dsegcli.feedback_arc_set([("a", "b", np.inf), ("b", "a", np.inf)])
    with pytest.raises(dsegcli.InputError, match="finite"):
        dsegcli.segment([("a", "b", np.inf)], 2)
    assert "must be kept" in dsegcli.verify([("a", "b", np.inf)], order=["b", "a"]).reason
