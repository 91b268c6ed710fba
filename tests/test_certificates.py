"""Certificates: that ours hold, and prove all of the bound."""

import itertools
import json
import threading

import numpy as np
import pytest

import dsegcli
from dsegcli.api.running.certifying import certify
from dsegcli.certificates.checker import check_certificate
from dsegcli.graph.weights import exact_total
from dsegcli.problems.arcs.solve import solve_feedback
from dsegcli.problems.vertices.problem import Problem
from dsegcli.problems.vertices.solve import solve_vertices
from dsegcli.runtime import costs
from dsegcli.runtime.job import Job
from dsegcli.search.request import Request
from tests.support import brute_force, cli, job_with, multigraph
from tests.test_branch_and_cut import NO_DP

# Three cycles, of which each two share an arc. They pack 1.5, and need two cuts.
RING = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 0), (3, 0), (5, 2), (1, 4)]
PALEY = [(v, (v + step) % 11) for v in range(11) for step in (1, 3, 4, 5, 9)]


@pytest.mark.slow
def test_certificates_against_brute_force():
    for seed in range(2000):
        graph = multigraph(seed, most=7)
        answer = solve_feedback(graph, Request(certify=True), Job())
        bound = check_certificate(graph, None, answer.certificate)
        assert bound <= exact_total(graph.weight[answer.feedback]), seed
        assert float(bound) == pytest.approx(brute_force(graph), rel=1e-12), seed


@pytest.mark.parametrize("method", ["auto", "anneal", "greedy", "nbpr", "nbpd", "streamed"])
@pytest.mark.slow
def test_the_whole_bound_is_certified(method):
    for seed in range(24):
        graph, job = multigraph(seed, most=200, least=60, density=3), Job()
        request = Request(method, "fast", certify=True)
        if method == "streamed":
            job = job_with("streamed.hurried_arcs=0")
            request = Request("auto", "fast", certify=True)
        answer = solve_feedback(graph, request, job)
        found, certified = certify(graph, None, answer, graph.weight[answer.feedback], Job())
        assert certified.bound == found.lower_bound >= answer.lower_bound * (1 - 1e-12), seed


@pytest.mark.slow
def test_every_reduction_of_vertices_is_certified():
    words = set()
    for seed in range(300):
        rng, graph = np.random.default_rng(seed), multigraph(seed, most=40, least=8, density=2)
        both = rng.random(graph.arcs) < rng.choice([0.3, 0.9, 1])
        ends = (
            np.append(graph.source, graph.target[both]),
            np.append(graph.target, graph.source[both]),
        )
        graph = graph._replace(source=ends[0], target=ends[1], weight=np.ones(ends[0].size))
        size = graph.vertices
        weight = [np.ones(size), rng.random(size), 1.0 * rng.integers(0, 4, size)][seed % 3]
        answer = solve_vertices(Problem(graph, weight), Request("exact", certify=True), Job())
        certified = certify(graph, weight, answer, weight[answer.removed], Job())[1]
        assert certified.certificate.bound == exact_total(weight[answer.removed]), seed
        words |= {word for word, _ in answer.certificate.statements}
    assert words >= {"remove", "drop", "bypass", "take", "share", "funnel", "subsets"}


@pytest.mark.parametrize("scale", [1e-300, 1e-30, 0.1, 1e25, 1e300])
def test_weights_of_any_size(scale, tmp_path):
    graph, path = [(u, v, scale * (3 + u)) for u, v in RING], tmp_path / "bound.txt"
    result = dsegcli.feedback_arc_set(graph, certificate=path)
    unscaled = dsegcli.feedback_arc_set([(u, v, 3 + u) for u, v in RING], certificate=True)
    assert dsegcli.verify(graph, certificate=path).certified_bound == pytest.approx(
        result.certified_bound, rel=1e-15, abs=0
    )
    assert result.certified_bound / scale == pytest.approx(unscaled.lower_bound, rel=1e-12)


@pytest.mark.slow
def test_the_commands(hard_graph, tmp_path):
    path, arcs, report = tmp_path / "bound.txt.gz", tmp_path / "arcs.tsv", tmp_path / "report.json"
    solve = ("fas", hard_graph, "--effort", "fast", "--report", report)
    plain, words = cli(*solve)[1:]
    assert json.loads(report.read_text())["certified_bound"] is None
    assert "`dsegcli theory brr -a 4` estimates" in words
    assert "proven gap" in words.splitlines()[-1]
    assert cli(*solve, "--certificate", path, "-o", arcs)[0] == 0
    keys = json.loads(report.read_text())
    assert arcs.read_text() == plain
    assert 0.5 * keys["feedback_weight"] < keys["certified_bound"] == keys["lower_bound"]
    printed = cli("verify", hard_graph, "--certificate", path, "--report", report)[:2]
    assert printed == (0, f"{keys['certified_bound']}\n")
    assert json.loads(report.read_text())["certified_bound"] == keys["certified_bound"]
    both = cli("verify", hard_graph, "--certificate", path, "--arcs", arcs)
    assert both[:2] == (0, f"{keys['feedback_weight']}\n")
    assert f"less than {keys['certified_bound']:,}" in both[2]
    other = cli("verify", arcs, "--certificate", path)
    assert (other[:2], "another graph" in other[2]) == ((1, ""), True)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("fas GRAPH --certificate -", "both go to stdout"),
        ("fas GRAPH --certificate GRAPH", "would replace"),
        ("fas GRAPH --certificate /absent/bound.txt", "/absent"),
        ("fas GRAPH --bound-share 1.5", "--bound-share"),
        ("verify GRAPH --certificate /absent/bound.txt", "/absent"),
        ("verify GRAPH --certificate GRAPH --layers GRAPH", "not layers"),
    ],
)
@pytest.mark.slow
def test_bad_usage(line, words, hard_graph):
    status, out, err = cli(*(hard_graph if word == "GRAPH" else word for word in line.split()))
    assert (status, out, words in err) == (2, "", True)


def test_only_a_graph_straight_from_generate_has_a_recipe(hard_graph, tmp_path):
    graph, cut = dsegcli.read_graph(hard_graph), tmp_path / "cut.tsv"
    cut.write_text("".join(hard_graph.read_text().splitlines(True)[:-1]))
    assert graph.recipe == "ensemble=brr alpha=4 seed=1"
    assert dsegcli.feedback_arc_set(graph, method="greedy", effort="fast").dag.recipe == ""
    with pytest.warns(dsegcli.InputWarning):
        assert dsegcli.read_graph(cut).recipe == ""


def test_a_certificate_belongs_to_one_graph_in_any_order(tmp_path):
    path, heavier = tmp_path / "bound.txt", [(*arc, 1 + (arc == (0, 1))) for arc in RING]
    dsegcli.feedback_arc_set(RING, certificate=path)
    assert dsegcli.verify(RING[::-1], certificate=path).certified_bound == 2
    for other in (RING[1:], [*RING, (0, 2)], [*RING, (0, 1)], heavier, [a[::-1] for a in RING]):
        assert "another graph" in dsegcli.verify(other, certificate=path).reason


def test_awkward_labels_long_cycles_and_kept_arcs(tmp_path):
    labels = ["+", "#a", ' b"', "c\td", "e\nf", "é", "1e5", *map(str, range(250))]
    graph = [(u, v, np.inf) for u, v in itertools.pairwise(labels)]
    graph += [(labels[-1], "+", 0.25), (labels[-1], "+", 2), ("#a", "#a", 1)]
    path = tmp_path / "bound.txt"
    assert dsegcli.feedback_arc_set(graph, certificate=path).certified_bound == 3.25
    assert dsegcli.verify(graph, certificate=path).certified_bound == 3.25


def test_restarts_keep_the_certificate_of_the_best_bound(hard_graph):
    graph, options = dsegcli.read_graph(hard_graph), {"effort": "fast", "certificate": True}
    one, four = (
        dsegcli.feedback_arc_set(graph, method="greedy", restarts=k, **options) for k in (1, 4)
    )
    assert one.certified_bound <= four.certified_bound == four.lower_bound


def test_the_time_that_is_kept_back_counts_as_the_limit(hard_graph):
    graph = dsegcli.read_graph(hard_graph)
    result = dsegcli.feedback_arc_set(graph, method="exact", time_limit=0.5, certificate=True)
    assert result.stopped == "time-limit"


def test_a_stopped_run_has_a_certificate(tmp_path):
    stop, path = threading.Event(), tmp_path / "bound.txt"
    stop.set()
    graph = [*dsegcli.generate("er", 200, 4, seed=1).pairs(), (0, 0)]
    assert dsegcli.feedback_arc_set(graph, certificate=path, stop=stop).certified_bound == 1
    assert dsegcli.verify(graph, certificate=path).certified_bound == 1


def test_a_long_path_that_many_cycles_share_is_listed_once(tmp_path):
    n, path = 2000, tmp_path / "bound.txt"
    graph = [*((v, v + 1, n) for v in range(n)), *((n + 1 + v, 0, 1) for v in range(n))]
    graph += [(n, n + 1 + v, 1) for v in range(n)]
    assert dsegcli.feedback_arc_set(graph, certificate=path).certified_bound == n
    assert path.stat().st_size < 60 * n


def test_a_proof_that_outgrows_the_time_is_cut_short(hard_graph, monkeypatch):
    monkeypatch.setattr(costs, "CERTIFIED_STEP_WORK", 0.02)
    with pytest.warns(dsegcli.InputWarning, match="proves less than the lower bound.*the time"):
        found = dsegcli.feedback_arc_set(
            dsegcli.read_graph(hard_graph), method="greedy", time_limit=20, certificate=True
        )
    assert 0 < found.certified_bound < found.lower_bound


def test_a_tree_that_outgrows_the_memory_leaves_its_root(monkeypatch):
    monkeypatch.setattr(costs, "TERM_BYTES", 1e9)
    param = NO_DP | {"halves.longest": 1}
    with pytest.warns(dsegcli.InputWarning, match="proves less than the lower bound"):
        found = dsegcli.feedback_arc_set(PALEY, method="exact", param=param, certificate=True)
    assert (found.optimal, found.lower_bound, found.certified_bound) == (True, 20, 19)


@pytest.mark.slow
def test_a_bound_for_the_vertices_of_a_tournament(tmp_path):
    wins = np.triu(np.random.default_rng(0).random((200, 200)) < 0.5, 1)
    graph, path = np.argwhere(wins | np.tril(~wins.T, -1)), tmp_path / "bound.txt"
    found = dsegcli.feedback_vertex_set(graph, certificate=path)
    assert 0.75 * found.feedback_weight < found.lower_bound == found.certified_bound
    assert dsegcli.verify(graph, certificate=path).certified_bound == found.lower_bound


@pytest.mark.slow
def test_the_commands_for_vertices(hard_graph, tmp_path):
    path, removed, report = tmp_path / "bound.txt", tmp_path / "set.txt", tmp_path / "report.json"
    solve = ("fvs", hard_graph, "--effort", "fast", "--report", report)
    plain = cli(*solve)[1]
    assert cli(*solve, "--certificate", path, "-o", removed)[0] == 0
    keys = json.loads(report.read_text())
    assert (removed.read_text(), keys["certified_bound"]) == (plain, keys["lower_bound"])
    check = ("verify", hard_graph, "--certificate", path)
    assert cli(*check)[:2] == (0, f"{keys['lower_bound']}\n")
    assert cli(*check, "--vertices", removed)[:2] == (0, f"{keys['feedback_weight']}\n")
    assert "bounds feedback vertices" in cli(*check, "--order", removed)[2]
    assert "kept vertices" in cli(*check, "--keep", "-", stdin="0\n")[2]
