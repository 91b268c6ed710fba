import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dsegcli.formats.reader import read_graph
from dsegcli.formats.streams.sink import open_sink
from dsegcli.formats.text.labels import LabelNumbers
from dsegcli.formats.text.numbers import format_numbers, parse_numbers
from dsegcli.formats.text.strings import string_array
from dsegcli.formats.writer import write_graph
from tests.support import graph_of

SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=300)
LABELS = st.text(
    st.sampled_from('ab7 \t\r\n"#%,;|{\\\ufeff\0') | st.characters(codec="utf-8"), min_size=1
)
WEIGHTS = st.floats(0, 1e300) | st.integers(0, 10**6).map(float)


def contents(graph, labels):
    names = [labels.text(v) for v in range(graph.vertices)]
    arcs = zip(graph.source, graph.target, graph.weight, strict=True)
    return sorted(names), [(names[u], names[v], weight) for u, v, weight in arcs]


@SEEDED
@given(st.lists(LABELS, min_size=1, max_size=8, unique=True), st.booleans(), st.data())
@pytest.mark.slow
def test_what_we_write_we_read(tmp_path_factory, names, weighted, data):
    vertex = st.integers(0, len(names) - 1)
    arcs = data.draw(st.lists(st.tuples(vertex, vertex, WEIGHTS if weighted else st.just(1))))
    graph, labels = graph_of(arcs, len(names)), string_array(name.encode() for name in names)
    suffix = data.draw(st.sampled_from(["tsv", "tsv", "gz", "bz2", "xz"]))
    path = str(tmp_path_factory.getbasetemp() / f"graph.{suffix}")
    with open_sink(path) as stream:
        write_graph(stream, graph, labels, weighted)
    read = read_graph(path)
    assert contents(read.graph, read.labels) == contents(graph, labels)
    assert read.warnings == []


def test_numbers_are_read_as_python_reads_them():
    rng = np.random.default_rng(0)
    values = 10 ** rng.uniform(-30, 30, 3000)
    spelled = [f"{value:.{rng.integers(20)}{'efg'[i % 3]}}" for i, value in enumerate(values)]
    spelled += ["1.", ".5", "+3", "-2", "1E3", "9007199254740993", "1e999", "0e999"]
    parsed = parse_numbers(string_array(text.encode() for text in spelled))
    assert parsed.tolist() == [float(text) for text in spelled]
    assert np.array_equal(parse_numbers(format_numbers(values)), values)
    others = [b"", b".", b"e5", b"1e", b"1.2.3", b"nan", b"inf", b"1,5", b"0x10", b"1 2", b"-"]
    assert np.isnan(parse_numbers(string_array(others))).all()


def test_labels_are_numbered_as_a_dictionary_would():
    rng, numbers, known = np.random.default_rng(0), LabelNumbers(), {}
    for alphabet in (b"01", b"0123456789", b"09:/\0\xb0", b"ab"):
        labels = [bytes(rng.choice(list(alphabet), rng.integers(18)).tolist()) for _ in range(4000)]
        expected = [known.setdefault(label, len(known)) for label in labels]
        assert numbers.number(string_array(labels)).tolist() == expected
    assert [numbers.labels().raw(i) for i in (0, numbers.size - 1)] == [*known][:: len(known) - 1]
