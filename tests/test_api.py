import subprocess
import sys
import threading

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import dsegcli
from tests.support import cli, data_lines

TRIPLES = [(0, 1, 9), (1, 2, 2), (2, 0, 4)]


def networkx_graph(kind=nx.DiGraph):
    graph = kind()
    graph.add_weighted_edges_from(TRIPLES)
    return graph


@pytest.mark.parametrize(
    "graph",
    [
        TRIPLES,
        np.array(TRIPLES),
        np.array(TRIPLES, float),
        pd.DataFrame(TRIPLES),
        sparse.csr_array(([9, 2, 4], ([0, 1, 2], [1, 2, 0]))),
        networkx_graph(),
        networkx_graph(nx.MultiDiGraph),
        igraph.Graph([(0, 1), (1, 2), (2, 0)], directed=True, edge_attrs={"weight": [9, 2, 4]}),
    ],
    ids=lambda graph: type(graph).__name__,
)
def test_every_kind_of_graph(graph, capfd):
    result = dsegcli.feedback_arc_set(graph)
    assert (result.arcs, result.order, result.feedback_weight) == ([(1, 2)], [2, 0, 1], 2)
    assert (result.optimal, result.minimal, result.stopped) == (True, True, "optimal")
    assert dsegcli.feedback_arc_set(graph, weight=None).fraction == 1 / 3
    assert dsegcli.segment(graph, 3).layers == {2: 3, 0: 2, 1: 1}
    assert capfd.readouterr() == ("", "")


def test_labels_come_back_as_they_are():
    graph = nx.DiGraph([((0, 1), "b"), ("b", 2.5)])
    graph.add_node(frozenset())
    assert set(dsegcli.feedback_arc_set(graph).order) == set(graph)
    assert dsegcli.feedback_arc_set(iter([])).order == []


def test_the_functions_and_the_commands_agree(tmp_path):
    path = tmp_path / "graph.tsv"
    cli("generate", "rr", "-n", 300, "-a", 4, "--seed", 5, "-o", path)
    graph = dsegcli.read_graph(path)
    assert graph.pairs() == [(str(u), str(v)) for u, v in dsegcli.generate("rr", 300, 4, 5).pairs()]
    result = dsegcli.feedback_arc_set(graph, effort="fast", seed=3)
    assert list(map(list, result.arcs)) == data_lines(
        cli("fas", path, "--effort", "fast", "--seed", 3)[1]
    )


def test_progress_stop_start_and_history():
    graph, stop, stages = dsegcli.generate("brr", 1000, 4, seed=1), threading.Event(), []
    first = dsegcli.feedback_arc_set(graph, effort="fast", history=True)
    seconds, costs, bounds = np.array(first.history).T
    assert costs[0] > costs[-1] == first.feedback_weight > bounds[-1]
    assert (np.diff(seconds) > 0).all()

    def progress(stage, done, total):
        stages.append(stage)
        stop.set()

    second = dsegcli.feedback_arc_set(
        graph, method="exact", start=first.order, progress=progress, stop=stop
    )
    assert (second.stopped, stages[0]) == ("signal", "annealing")
    assert second.feedback_weight <= first.feedback_weight


def test_theory():
    rows = dsegcli.theory("er", 2, [2, 4], 1e-4, population=500, sweeps=10)
    assert [row.rho for row in rows] == pytest.approx([1 / 4, 3 / 8], abs=1e-3)
    state = dsegcli.theory_on_graph([("a", "b"), ("b", "c")], 2, 1)
    assert state.converged
    assert state.marginals[0, 1] > 0.5 > state.marginals[2, 1]
    assert state.arc_probabilities.mean() == pytest.approx(state.row.rho)


@pytest.mark.parametrize(
    ("graph", "options", "words"),
    [
        (nx.Graph([(0, 1)]), {}, "undirected"),
        ([(0, 1, -1)], {}, "not negative"),
        ([(0, 1, float("nan"))], {}, "finite"),
        ([(0, 1, "heavy")], {}, "real numbers"),
        ([(0, 1, 2), (1, 0)], {}, "all or none"),
        (["ab"], {}, "neither"),
        ("graph.tsv", {}, "read_graph"),
        (np.eye(4), {}, "sparse"),
        (sparse.csr_array((2, 3)), {}, "square"),
        (TRIPLES, {"method": "best"}, "one of"),
        (TRIPLES, {"time_limit": -1}, "above 0"),
        (TRIPLES, {"start": [0, 1, 7]}, "unknown vertex: 7"),
    ],
)
def test_bad_arguments(graph, options, words):
    with pytest.raises(dsegcli.InputError, match=words):
        dsegcli.feedback_arc_set(graph, **options)


def test_a_misspelt_option():
    with pytest.raises(TypeError, match="timelimit"):
        dsegcli.segment(TRIPLES, 2, timelimit=1)


def test_it_imports_no_peer_and_touches_no_signal():
    script = """import signal, sys
from dsegcli import *
feedback_arc_set([(0, 1), (1, 0)])
assert not {"networkx", "igraph", "click", "matplotlib", "distributed"} & set(sys.modules)
assert signal.getsignal(signal.SIGINT) in (signal.default_int_handler, signal.SIG_IGN)
assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
