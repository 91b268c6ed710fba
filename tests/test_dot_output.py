"""`--emit dot`, read back by pydot, by ourselves and, where it is installed, by Graphviz."""

import io
import json
import shutil
import subprocess

import pydot
import pytest

import dsegcli
from tests.support import cli

AWKWARD = [
    'a"b',
    "c\\",
    "\\N",
    "<b>x</b>",
    "&amp;",
    "node",
    "a:b",
    "%1",
    "{x|y}",
    "é -> ü",
    "x" * 9000,
]
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:pydot")
needs_graphviz = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")


def ring(labels):
    return [
        (u, v, 1 + i) for i, (u, v) in enumerate(zip(labels, labels[1:] + labels[:1], strict=True))
    ]


def laid_out(text):
    done = subprocess.run(["dot", "-Tjson"], input=text.encode(), capture_output=True, check=True)
    nodes = [each for each in json.loads(done.stdout)["objects"] if "pos" in each]
    shown = ["\n".join(op["text"] for op in node["_ldraw_"] if op["op"] == "T") for node in nodes]
    return {text: float(node["pos"].split(",")[1]) for text, node in zip(shown, nodes, strict=True)}


def test_feedback_arcs_are_marked_and_left_out_of_the_ranking():
    (graph,) = pydot.graph_from_dot_data(
        cli("fas", "--emit", "dot", stdin="a b 2\nb a 1\nb c 1\n")[1]
    )
    marks = {
        (edge.get_source(), edge.get_destination()): edge.get("constraint")
        for edge in graph.get_edges()
    }
    assert marks == {('"a"', '"b"'): None, ('"b"', '"a"'): "false", ('"b"', '"c"'): None}


@pytest.mark.filterwarnings("ignore:.*stands for no value")
@pytest.mark.parametrize("labels", [AWKWARD, *([label, "z"] for label in AWKWARD[:-1])])
def test_any_label_comes_back(labels):
    result = dsegcli.feedback_arc_set(ring(labels))
    again = dsegcli.read_graph(io.StringIO(result.dot))
    assert (again.pairs(), again.weight.tolist()) == (
        result.graph.pairs(),
        result.graph.weight.tolist(),
    )


@needs_graphviz
def test_graphviz_shows_any_label_as_text_and_the_rest_flows_down():
    labels = [*AWKWARD[:-1], "two\nlines", "y" * 2500]
    result = dsegcli.feedback_arc_set(ring(labels))
    height = laid_out(result.dot)
    assert sorted(height) == sorted(labels)
    assert all(height[u] > height[v] for u, v in result.dag.pairs())


@pytest.mark.parametrize("alpha", [0.1, 2])
def test_each_layer_is_a_rank(alpha):
    result = dsegcli.segment(dsegcli.generate("er", 20, alpha, seed=1), 5, effort="fast")
    (graph,) = pydot.graph_from_dot_data(result.dot)
    ranks = [
        {int(node.get_name().strip('"')) for node in rank.get_nodes()}
        for rank in graph.get_subgraphs()
    ]
    assert ranks == [
        {v for v, h in result.layers.items() if h == layer} for layer in range(5, 0, -1)
    ]
    if shutil.which("dot"):
        height = laid_out(result.dot)
        heights = sorted(set(height.values()))
        assert {int(v): 1 + heights.index(y) for v, y in height.items()} == result.layers
