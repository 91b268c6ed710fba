"""`--all-columns`: answers keep the other cells of their rows."""

import io

import pandas as pd
import pytest

import dsegcli
from tests.support import cli

KEYS = """name;target;source;weight;note
fk_a;b;a;1,5;"one; two"
#skipped;b;a;9;
fk_b;c;b;2;
fk_c;a;c;3;" padded"
fk_loop;c;c;1;x
"#fk_d";b;a;0,25;say "hi"
;;lonely;;
"""
HEADER = "name\ttarget\tsource\tweight\tnote\n"
CUT = 'fk_a\tb\ta\t1.5\tone; two\n"#fk_d"\tb\ta\t0.25\tsay "hi"\n'
LEFT = 'fk_b\tc\tb\t2\t\nfk_c\ta\tc\t3\t" padded"\n'
LONELY = "\t\tlonely\t\t\n"


def emitted(form, text=KEYS):
    status, out, _ = cli("fas", "--all-columns", "--ignore-loops", "--emit", form, stdin=text)
    assert status == 0
    return out


@pytest.mark.slow
def test_each_form_keeps_the_columns_and_reads_back(tmp_path):
    assert emitted("arcs") == HEADER + CUT
    assert emitted("dag") == HEADER + LEFT + LONELY
    turned = emitted("reversed")
    assert sorted(turned.splitlines()) == sorted(
        (HEADER + CUT.replace("b\ta", "a\tb") + LEFT + LONELY).splitlines()
    )
    assert emitted("dag", turned) == turned
    assert emitted("arcs", turned) == HEADER
    for graph, answer, cost in ((KEYS, HEADER + CUT, "1.75\n"), (turned, HEADER, "0\n")):
        (tmp_path / "answer").write_text(answer)
        assert (
            cli("verify", "--arcs", tmp_path / "answer", "--ignore-loops", stdin=graph)[1] == cost
        )


def test_a_table_without_names_gets_no_header():
    text = "a\tb\tx.py\t1\nb\ta\ty.py\t7\nb\ta\ty.py\t8\n"
    assert emitted("arcs", text) == "a\tb\tx.py\t1\n"
    assert emitted("arcs", "a b\nb a\nb a\n") == cli("fas", stdin="a b\nb a\nb a\n")[1]


def test_rows_stay_with_their_arcs_across_blocks():
    rows = "".join(f"v{i % 977},v{i * 7 % 983},row {i}\n" for i in range(40_000))
    graph = dsegcli.read_graph(io.StringIO("source,target,note\n" + rows), all_columns=True)
    cells = graph._labelled.rows.others[2].texts()
    assert cells == [f"row {i}" for i in range(40_000)]


@pytest.mark.parametrize("form", ["frame", "parquet", "json"])
def test_columnar_tables(form, tmp_path):
    frame = pd.DataFrame(
        {"line": [7, 8, 9, 10], "from": ["a", None, "b", "b"], "to": ["b", "c", "a", "a"]}
    )
    frame["file"] = ["a.py", "", None, "b.py"]
    path, graph = tmp_path / f"graph.{form}", frame
    if form != "frame":
        frame.to_parquet(path) if form == "parquet" else frame.to_json(path, orient="records")
        graph = dsegcli.read_graph(path, all_columns=True)
    dsegcli.feedback_arc_set(graph, all_columns=True).write(tmp_path / "out", "dag")
    expected = "line\tfrom\tto\tfile\n9\tb\ta\t\n10\tb\ta\tb.py\n\tc\t\t\n"
    assert (tmp_path / "out").read_text() == expected


def test_weights_that_are_ignored_are_still_written(tmp_path):
    graph = dsegcli.read_graph(io.StringIO("source,target,weight\na,a,7\n"), all_columns=True)
    dsegcli.feedback_arc_set(graph, weight=None).write(tmp_path / "out")
    assert (tmp_path / "out").read_text() == "source\ttarget\tweight\na\ta\t7\n"


def test_where_there_are_no_columns_to_keep():
    status, out, err = cli("fas", "--all-columns", "-q", stdin="digraph { a -> a [file=x] }")
    assert (status, out.splitlines()[1:], "no columns to keep" in err) == (0, ["a\ta"], True)
    assert cli("fas", "--all-columns", "--emit", "order", stdin=KEYS)[0] == 2
    with pytest.raises(dsegcli.InputError, match="all_columns needs"):
        dsegcli.feedback_arc_set([("a", "b")], all_columns=True)
