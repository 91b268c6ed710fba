import io

import pytest

import dsegcli
from dsegcli.formats.answers import read_arcs, read_vertex_rows
from dsegcli.formats.labelled import Columns
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.text.strings import string_array
from tests.reading import INPUTS


@pytest.mark.parametrize(
    "text",
    [
        "2\n0\n#1\n",
        '# an order\r\n2\r\n0\r\n"#1"',
        "node\n2\n0\n#1\n",
        ",0\n0,2\n1,0\n2,#1\n",
        '"x"\n"1" "2"\n"2" "0"\n"3" "#1"\n',
        "vertex;rank\n0;2\n#1;3\n2;1\n",
        "2 0 #1\n",
        "Load order\n2\n0\n#1\n",
        "The order of 2024\n\nvertex\n2\n0\n#1\n",
        "Ranking,\nrank,vertex\n3,#1\n1,2\n2,0\n",
        "| rank | vertex |\n|---|---|\n| 3 | #1 |\n| 1 | 2 |\n| 2 | 0 |\n",
    ],
)
def test_orders_from_anywhere(text, tmp_path):
    (tmp_path / "order").write_text(text)
    rows = read_vertex_rows(
        str(tmp_path / "order"), string_array([b"0", b"#1", b"2"]), layers=False
    )
    assert rows.vertices.tolist() == [2, 0, 1]


@pytest.mark.parametrize(
    "text",
    [
        "2\t1\n1\t2\n",
        "2 1\n1 2",
        "My three layers\n2 1\n1 2",
        "Layers\nvertex,layer\n2,1\n1,2",
        "Layer,Vertex\n1,2\n2,1\n",
        ",id,layer\n0,2,1.0\n1,1,2.0\n",
    ],
)
def test_layers_from_anywhere(text, tmp_path):
    (tmp_path / "layers").write_text(text)
    rows = read_vertex_rows(str(tmp_path / "layers"), string_array([b"1", b"2"]), layers=True)
    assert (rows.vertices.tolist(), rows.layers.tolist()) == ([1, 0], [1, 2])


def test_arcs_with_the_graphs_own_columns(tmp_path):
    (tmp_path / "arcs").write_text("n,callee,caller\n4,a,b\n")
    columns = Columns("caller", "callee", "n")
    graph = read_arcs(str(tmp_path / "arcs"), string_array([b"a", b"b"]), ReadOptions(), columns)[
        0
    ].graph
    assert [array.tolist() for array in graph[1:]] == [[1], [0], [4]]


@pytest.mark.parametrize(
    ("name", "words"),
    [("order_blank_rank.csv", ":2: the rank '' is not"), ("order_tied_rank.csv", ":3: .*'2='")],
)
def test_a_rank_must_be_a_number(name, words):
    graph = dsegcli.read_graph(INPUTS / "tables/order_graph.txt")
    with pytest.raises(dsegcli.InputError, match=words):
        dsegcli.verify(graph, order=INPUTS / "tables" / name)


def test_what_surrounds_an_order_does_not_hide_its_faults(tmp_path):
    graph, path = dsegcli.read_graph(INPUTS / "tables/order_graph.txt"), tmp_path / "order"
    assert dsegcli.verify(graph, order=INPUTS / "tables/order_sep_line.csv").feedback_weight == 9
    path.write_text("rank,vertex\n1,log\n2,cache\n2,app\n4,db\n")
    assert "comes twice" in dsegcli.verify(graph, order=path).warnings[0]
    path.write_text("My order\nlog\ncache\napp\n")
    assert "missing vertex: db" in dsegcli.verify(graph, order=path).reason
    path.write_text("source,target\ndb,log\ndb,cache\n")
    assert dsegcli.verify(graph, arcs=path).warnings == []


@pytest.mark.parametrize(
    "text",
    [
        "user,service\nname,file\n",
        "user service x\nname file y\n",
        "day,left,note,right\nMon,user,x,service\nTue,name,y,file\n",
    ],
)
def test_feedback_arcs_need_share_no_label(text, tmp_path):
    rows = ["user,x,service", "service,x,user", "name,y,file", "file,y,name"]
    graph = dsegcli.read_graph(io.StringIO("day,left,note,right\n1.5," + "\n1.5,".join(rows)))
    (tmp_path / "arcs").write_text(text)
    assert dsegcli.verify(graph, arcs=tmp_path / "arcs").feedback_weight == 2


def test_a_stored_order_may_hold_labels_that_look_like_rules(tmp_path):
    result = dsegcli.feedback_arc_set([("a", "---"), ("---", "b"), ("b", "(3 rows)")])
    result.write(tmp_path / "order", "order")
    assert dsegcli.verify(result.graph, order=tmp_path / "order").valid
