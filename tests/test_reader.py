import csv
import gzip
import io
import subprocess

import networkx as nx
import pandas as pd
import pytest

from dsegcli.errors import InputError
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.reader import read_graph
from dsegcli.formats.streams import source as source_module
from tests.reading import HEAVY, INPUTS, NUMBERS, TRIANGLE, arcs_of, read, said
from tests.support import brute_force, cli

CASES = list(csv.DictReader((INPUTS / "cases.tsv").read_text().splitlines(), delimiter="\t"))
OWN = "# dsegcli edges v1 vertices=3 arcs=2 weighted=no\n"


@pytest.mark.parametrize("piped", [False, True])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"] + case["options"])
def test_sample_files(case, piped):
    words, path = case["options"].split(), INPUTS / case["file"]
    options = {words[0][2:]: words[1] if words[1:] else True} if words else {}

    def load():
        return (
            read(path.read_bytes(), **options)
            if piped
            else read_graph(str(path), ReadOptions(**options))
        )

    if case["error_mentions"]:
        with pytest.raises(
            InputError, match="f: " if piped and "gz" in path.name else case["error_mentions"]
        ):
            load()
    else:
        graph = load().graph
        expected = [int(case[key]) for key in ("vertices", "arcs", "minimum_cost")]
        assert [graph.vertices, graph.arcs, brute_force(graph)] == expected


@pytest.mark.parametrize(
    ("data", "arcs"),
    [
        ("a|b\rb|c\rc|a\r", TRIANGLE),
        ("  a \t b\nb c\n\n// note\nc\t\ta\x1a", TRIANGLE),
        ("a b\nb\tc\nc\ta\n", TRIANGLE),
        (' "a" , b,\nb, c ,\n,,\nc,a,\n', TRIANGLE),
        (",a,b\n,b,c\n,c,a\n", TRIANGLE),
        ("sep=;\na;b\nb;c\nc;a\n", TRIANGLE),
        ("My big graph\nTO FROM\nb a\nc b\na c\n", TRIANGLE),
        ("Flows in 2024\nx\ty\tweight\na\tb\t1.5\nb\tc\t2\nc\ta\t3\n", HEAVY),
        ("parent child\na b\nb c\nc a\n", TRIANGLE),
        ("node1,node2\na,b\nb,c\nc,a\n", TRIANGLE),
        (",0,1\n0,a,b\n1,b,c\n2,c,a\n", TRIANGLE),
        (",0,1,2\n0,a,b,1.5\n1,b,c,2\n2,c,a,3\n", HEAVY),
        ("weight,target,source,\n1.5,b,a,0\n2,c,b,1\n3,a,c,2\n", HEAVY),
        ("0,a,b\n1,b,c\n2,c,a\n", TRIANGLE),
        ('"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n"3" "c" "a"\n', TRIANGLE),
        ('"V1" "V2"\n"1" "a" "b"\n"2" "b" "c"\n"3" "c" "a"\n', TRIANGLE),
        ("\ufeffsource,target\na,b\n\ufeffsource,target\nb,c\nc,a\n", TRIANGLE),
        ("# source target time\na b 7\nb c 8\nc a 9\n", TRIANGLE),
        ("source,target,year\na,b,2001\nb,c,\nc,a,2003\n", TRIANGLE),
        ('source,note,target\na,"two\nlines",b\nb,,c\nc,,a\n', TRIANGLE),
        ("a -> b\nb -> c\nc -> a\n", TRIANGLE),
        ("a b 1,5\nb c 2,0\nc a 3,0\n", HEAVY),
        ('a,b,"1,5"\nb,c,2\nc,a,3\n', HEAVY),
        ("% asym posweighted\na b 1.5 77\nb c 2 78\nc a 3\n", HEAVY),
        (
            "a,b,{'note': \"'weight': 7\", 'weight': 1.5}\n"
            "b,c,{'weight': 2}\nc,a,{'weight': '3'}\n",
            HEAVY,
        ),
        ("a;b;1.234,5\nb;a;2\n", [("a", "b", 1234.5), ("b", "a", 2)]),
        ("from to\nto from\n", [("from", "to", 1), ("to", "from", 1)]),
        ("node1 node2\nnode3 node4\n", [("node1", "node2", 1), ("node3", "node4", 1)]),
        ("Node 1,Node 2\nNode 2,Node 1\n", [("Node 1", "Node 2", 1), ("Node 2", "Node 1", 1)]),
        (
            "0,1 1,1\n1,1 2,5\n2,5 0,1\n".replace(",", ";x"),
            [("0;x1", "1;x1", 1), ("1;x1", "2;x5", 1), ("2;x5", "0;x1", 1)],
        ),
        ("//a:b //c\n", [("//a:b", "//c", 1)]),
        ("gene_a gene_b\n1 2\n2 3\n3 1\n", NUMBERS),
        ("3 3\n1 2 1\n2 3 1\n3 1 1\n", NUMBERS),
        ("c note\np sp 3 3\na 1 2 1\nc note\na 2 3 1\na 3 1 1\n", NUMBERS),
        (
            "%%MatrixMarket matrix coordinate real general\n%\n3 3 3\n1 2 1\n2 3 1\n3 1 1e0\n",
            NUMBERS,
        ),
        ("a b\nb c\nc a\n".encode("utf-16-be"), TRIANGLE),
        (gzip.compress("a b\nb c\nc a\n".encode("utf-32"), mtime=0), TRIANGLE),
    ],
)
def test_kinds_of_file(data, arcs):
    assert arcs_of(read(data)) == arcs


@pytest.mark.parametrize(
    ("data", "options", "arcs", "vertices"),
    [
        ("a b\nb c\nc a\nd\n", {"format": "adjlist"}, TRIANGLE, 4),
        ("4 3 0\n% note\n2\n3\n1\n\n", {"format": "metis"}, NUMBERS, 4),
        ("3 3 11\n9 2 1\n9 3 1\n9 1 1\n", {"format": "metis"}, NUMBERS, 3),
        ("5 3\n1 2\n2 3\n3 1\n", {"format": "counted"}, NUMBERS, 5),
        ("1.5:b:a\n2:c:b\n3:a:c\n", {"delimiter": ":", "source": "3", "weight": "1"}, HEAVY, 3),
        ("p q n\nb a 1.5\nc b 2\na c 3\n", {"source": "Q", "target": "p", "weight": "n"}, HEAVY, 3),
        ("x y\na b\nb c\nc a\n", {"header": True}, TRIANGLE, 3),
        ("from to\n", {"header": False}, [("from", "to", 1)], 2),
        ("#a b\n", {"comments": False}, [("#a", "b", 1)], 2),
        ("% sym unweighted\na b\nb c\nc a\n", {"format": "edges"}, TRIANGLE, 3),
        ("東 京\n".encode("shift_jis"), {"encoding": "shift_jis"}, [("東", "京", 1)], 2),
        ("a;b;1.234\n", {"decimal": "comma"}, [("a", "b", 1234)], 2),
    ],
)
def test_options_override_detection(data, options, arcs, vertices):
    labelled = read(data, **options)
    assert (arcs_of(labelled), labelled.graph.vertices) == (arcs, vertices)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("3 2\n1 2\n2 3\n", "--format counted"),
        ("x y\na b\nb a\n", "--header"),
        ("x y\n1 2\n2 1\n", "--no-header"),
        ("a #b\n#b c\nc a\n", "f:2: skipped as a comment"),
        ("a b 1289241910\nb a 1289241999\n", "timestamps"),
        ("a b 1 2\nb a 3 4\n", "unused: column 3, column 4"),
        ("a\tb\t1,234\n", "--decimal comma"),
        ("a b {}\nb a {'weight': 2}\n", "weigh 1"),
        ("Köln Graz\n".encode("cp1252"), "--encoding"),
        (OWN + "a\tb\n", "gives 2 arcs, but 1"),
        (2 * (OWN + "a\tb\nb\tc\n"), "gives 2 arcs, but 4"),
        ("", "empty"),
    ],
)
def test_diagnostics(data, words):
    assert words in said(read(data))


@pytest.mark.parametrize("name", ["plain.txt", "weighted.txt", "snap.txt", "excel-bom.csv"])
def test_ordinary_files_raise_no_diagnostics(name):
    assert said(read_graph(str(INPUTS / name))) == ""


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        ("a b\nb c d\nc a\n", {}, "f:2: 3 fields"),
        ('a,b\nb,a\n"c,a\nd,e\n', {}, "f:3: a quote is not closed"),
        ("a b 1\nb a 1e999\n", {}, "f:2: .*finite"),
        ("a b 1e308\nb a 1e308\n", {}, "too large"),
        ("a;b;1,5\nb;a;2.5\n", {}, "f:2: .*--decimal"),
        ("é a\n".encode() + "a é\n".encode("cp1252"), {}, "f:2: .*--encoding"),
        ("source,target\na,b\n", {"weight": "w"}, "no such column"),
        ("source,weight\na,1\n", {}, "no target column"),
        ("a b\n", {"source": "1", "target": "1"}, "different columns"),
        (OWN + "a\tb\nb\tc", {}, "f:3: .*cut off"),
        (OWN + "a\tb\nb", {}, "f:3: .*cut off"),
        (OWN[:20], {}, "cut off"),
        (OWN.replace("v1", "v2"), {}, "upgrade"),
        ("p sp 3 3\na 1 2 1\n", {}, "declares 3 arcs but holds 1"),
        ("p sp 3 1\na 1 4 1\n", {}, "f:2: .*from 1 to 3"),
        ("3 2\n2\n3\n", {"format": "metis"}, "lines for 2"),
        ("2 1\n2\n1\n", {"format": "metis"}, "undirected"),
        ("p sp 99999999999 1\na 1 2\n", {}, "beyond the limit"),
        ("p edge 2 1\ne 1 2\n", {}, "undirected"),
        ("% sym unweighted\n1 2\n", {}, "undirected"),
        ("# Undirected graph: x\n1 2\n", {}, "undirected"),
        ("Source,Target,Type\na,b,Undirected\n", {}, "f:2: .*undirected"),
        (b"PK\x03\x04rest", {}, "zip archive"),
        (b"\x7fELF\x02\x01\x01\x00\x00\x00", {}, "binary"),
    ],
)
def test_refusals(data, options, words):
    with pytest.raises(InputError, match=words):
        read(data, **options)


def test_limits(monkeypatch):
    with pytest.raises(InputError, match="f:2: the line is longer than 16 MiB"):
        read(b"a b\n" + b"x" * (17 << 20))
    monkeypatch.setattr("dsegcli.formats.builder.available_memory", lambda: 10**9)
    with pytest.raises(InputError, match=r"f:1: .*GB of memory"):
        read("p sp 2000000000 0\n")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_blocks_may_end_anywhere(monkeypatch, encoding):
    arcs = [(f"v{i}" if i < 40 else f'é "{i}"\r\n', f"v{i // 2}", i) for i in range(80)]
    text = io.StringIO()
    csv.writer(text).writerows([("from", "to", "weight"), *arcs])
    for block in range(100, 130):
        monkeypatch.setattr(source_module, "BLOCK", block)
        assert arcs_of(read(text.getvalue().encode(encoding))) == arcs


def test_other_tools_read_our_output(tmp_path):
    path = tmp_path / "dag.tsv"
    cli("fas", "--emit", "dag", "-o", path, stdin="New York,b,2.5\nb,c,3\nd,d,1\n")
    arcs = [("New York", "b", 2.5), ("b", "c", 3)]
    assert list(nx.read_weighted_edgelist(path, delimiter="\t").edges(data="weight")) == arcs
    table = pd.read_csv(path, sep="\t", comment="#", header=None)
    assert list(table.itertuples(index=False, name=None)) == arcs
    line = "awk -F'\\t' '!/^#/ {sum += $3} END {print sum}' dag.tsv; cut -f1,2 dag.tsv"
    total, cut = subprocess.check_output(line, shell=True, cwd=tmp_path, text=True).split("\n", 1)
    assert (float(total.replace(",", ".")), read(cut).graph.vertices) == (5.5, 4)
