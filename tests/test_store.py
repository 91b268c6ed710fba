"""The store, and reading text and Parquet that do not fit in memory."""

import gzip
import io
import json
import os
import resource
import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import parquet

import dsegcli
from dsegcli.formats.text.fetching import LabelSpool, fetched
from dsegcli.formats.text.overflow import BoundedNumbers, numbers_among
from dsegcli.formats.text.strings import from_texts
from dsegcli.runtime import costs
from tests.support import COMMAND, cli, data_lines

pytestmark = pytest.mark.usefixtures("small_blocks")
TEXT = '# dsegcli edges v1 vertices=5 arcs=6 weighted=yes\n#vertex\talone\n"#a"\té b\t0.5\n'
TEXT += "é b\t7\t2\n7\t#a\t0\n7\t7\t1e-30\n7\t007\tinf\n7\t007\t3\n"
TIGHT = costs.BASE_BYTES + 1000


def described(graph):
    return list(graph.labels), graph.pairs(), graph.weight.tolist(), graph.weighted


def stored(graph, tmp_path):
    dsegcli.convert(graph, tmp_path / "graph.dsg")
    return dsegcli.read_graph(tmp_path / "graph.dsg")


def long_list(weighted, rows=3000):
    """Labels of all lengths, new ones to the end, and rows with one end."""
    rng = np.random.default_rng(0)
    ends = (rng.random((rows, 2)) * np.arange(5, rows + 5)[:, None]).astype(int).tolist()
    name = [f"{'v' * (v % 12)}{v}" for v in range(rows + 5)]
    table = {"source": [name[u] for u, _ in ends], "target": [name[v] for _, v in ends]}
    table["target"][100::500] = [None] * len(table["target"][100::500])
    table["kind"] = rng.choice(["a", "b"], rows).tolist()
    return table | ({"weight": rng.integers(9, size=rows).tolist()} if weighted else {})


@pytest.mark.parametrize("text", [TEXT, "a b\nb a\n", "", "a a\n"])
def test_a_store_holds_the_graph_as_it_was_read(text, tmp_path, recwarn):
    graph = dsegcli.read_graph(io.StringIO(text))
    again = stored(graph, tmp_path)
    assert (described(again), again.format) == (described(graph), "store")
    for name, each in (("first", graph), ("second", again)):
        dsegcli.write_graph(each, tmp_path / name)
    assert (tmp_path / "first").read_bytes() == (tmp_path / "second").read_bytes()


def test_the_layout_is_that_of_the_manual(tmp_path):
    stored([("a", "bc", 0.5), ("bc", "a", 2)], tmp_path)
    data = (tmp_path / "graph.dsg").read_bytes()
    magic, version, length = struct.unpack_from("<8sII", data)
    header = json.loads(data[16 : 16 + length])
    assert (magic, version) == (b"\x89DSG\r\n\x1a\n", 1)
    assert (header["vertices"], header["arcs"], header["label_bytes"]) == (2, 2, 3)
    at = -(-(16 + length) // 64) * 64
    arrays = [
        struct.unpack_from(kind, data, at + 64 * i)
        for i, kind in enumerate(("<2i", "<2i", "<2d", "<3q", "3s"))
    ]
    assert arrays == [(0, 1), (1, 0), (0.5, 2), (0, 1, 3), (b"abc",)]
    assert data[-4:] == struct.pack("<I", zlib.crc32(data[:-4]))


def test_version_1_still_opens():
    graph = dsegcli.read_graph(Path(__file__).parent / "released" / "graph.dsg")
    text = dsegcli.read_graph(Path(__file__).parent / "released" / "graph.tsv")
    assert described(graph) == described(text)


def test_every_cut_and_every_changed_byte_is_refused(tmp_path, recwarn):
    stored(dsegcli.read_graph(io.StringIO(TEXT)), tmp_path)
    data, path = (tmp_path / "graph.dsg").read_bytes(), tmp_path / "bad.dsg"
    changed = (data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :] for at in range(len(data)))
    for bad in (*(data[:size] for size in range(len(data))), *changed, data + b"\0"):
        path.write_bytes(bad)
        with pytest.raises(dsegcli.InputError, match=r"cut short|damaged"):
            dsegcli.read_graph(path)


@pytest.mark.parametrize(
    ("section", "value"),
    [
        (0, struct.pack("<i", 2)),
        (1, struct.pack("<i", -1)),
        (2, struct.pack("<d", np.nan)),
        (3, struct.pack("<2q", 0, 9)),
    ],
)
def test_nonsense_under_a_good_checksum_is_refused(section, value, tmp_path):
    stored([("a", "bc", 0.5), ("bc", "a", 2)], tmp_path)
    data = bytearray((tmp_path / "graph.dsg").read_bytes())
    at = len(data) - 7 - 64 * (4 - section)
    data[at : at + len(value)] = value
    data[-4:] = struct.pack("<I", zlib.crc32(data[:-4]))
    with pytest.raises(dsegcli.InputError, match="damaged"):
        dsegcli.read_graph(io.BytesIO(data))


def test_reading_options(tmp_path):
    stored([("a.x", "A.x", 2), ("b.y", "a.x", 3), ("b.y", "b.y", 1)], tmp_path)

    def read(**options):
        graph = dsegcli.read_graph(tmp_path / "graph.dsg", **options)
        return graph.vertices, graph.arcs, graph.total_weight

    assert read(unweighted=True) == (3, 3, 3)
    assert read(ignore_loops=True) == (3, 2, 5)
    assert read(fold_case=True) == (2, 3, 6)
    assert read(group_depth=1) == (3, 2, 5)
    for option in ({"weight": 3}, {"source": 2}, {"where": "a=b"}, {"format": "dot"}):
        with pytest.raises(dsegcli.InputError, match="drop"):
            read(**option)


def test_a_first_arc_that_is_kept_is_told_of_and_stays_kept(tmp_path):
    text, store = tmp_path / "graph.tsv", tmp_path / "graph.dsg"
    text.write_text("a b inf\nb c 2\nc a 3\n")
    status, _, told = cli("convert", text, "-o", store)
    assert (status, "the first arc is a -> b, of weight inf" in told) == (0, True)
    assert cli("fas", store)[1].splitlines()[1:] == ["b\tc\t2"]


@pytest.mark.slow
@pytest.mark.system
def test_every_command_reads_a_store(tmp_path):
    text, store = tmp_path / "graph.tsv", tmp_path / "graph.dsg"
    assert cli("generate", "er", "-n", 14, "-a", 2, "--seed", 1, "-o", text)[0] == 0
    assert cli("convert", text, "-o", store)[0] == 0
    (tmp_path / "arcs").write_text(cli("fas", text)[1])
    for line in (
        "fas --emit levels",
        "fvs",
        "segment -D 2 --effort fast",
        "check",
        "convert --to csv",
    ):
        assert cli(*line.split(), store)[:2] == cli(*line.split(), text)[:2], line
    assert cli("verify", store, "--arcs", tmp_path / "arcs")[0] == 0
    assert cli("rank", store, "--effort", "fast")[0] == cli("generate", "--like", store)[0] == 0
    for piped in (store.read_bytes(), gzip.compress(store.read_bytes())):
        assert cli("fas", stdin=piped)[1] == (tmp_path / "arcs").read_text()


@pytest.mark.parametrize("ensemble", ["er", "rr", "brr"])
def test_a_seed_gives_the_same_graph_at_any_size_of_block(ensemble, tmp_path, monkeypatch):
    monkeypatch.setattr("dsegcli.api.functions.generating._MOST_HELD", 0)
    dsegcli.write_graph(dsegcli.generate(ensemble, 300, 6, seed=3), tmp_path / "graph.dsg")
    monkeypatch.undo()
    graph, usual = (
        dsegcli.read_graph(tmp_path / "graph.dsg"),
        dsegcli.generate(ensemble, 300, 6, seed=3),
    )
    assert graph.pairs() == [(str(u), str(v)) for u, v in usual.pairs()]
    assert graph.recipe == usual.recipe


@pytest.mark.slow
def test_a_full_disk_leaves_no_half(tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    (path := tmp_path / "graph.dsg").write_bytes(b"old")
    command = [*COMMAND, "generate", "er", "-n", "2000", "-a", "5", "-o", path]
    done = subprocess.run(command, capture_output=True, preexec_fn=limit)
    assert (done.returncode, os.listdir(tmp_path), path.read_bytes()) == (3, ["graph.dsg"], b"old")


@pytest.mark.parametrize("room", [0, 20_000, np.inf])
def test_labels_keep_the_order_of_first_appearance(room):
    labels = [
        text
        for pair in zip(*list(long_list(False).values())[:2], strict=True)
        for text in pair
        if text
    ]
    numbers, expected = BoundedNumbers(room), list(dict.fromkeys(labels))
    given = [numbers.number(from_texts(labels[at : at + 100])) for at in range(0, len(labels), 100)]
    known = numbers.labels()
    final = np.concatenate([numbers.final(each) for each in given])
    assert (fetched(known, final).texts(), known.size) == (labels, len(expected))
    assert numbers.overflowed == (room < np.inf)
    spool = LabelSpool()
    spool.append(from_texts(["new", *expected[::-1]]))
    assert numbers_among(known, spool.labels(), room).tolist() == [-1, *reversed(range(known.size))]


@pytest.mark.parametrize("options", [{}, {"where": "kind=a", "ignore_loops": True}])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("form", ["csv", "parquet", "folder"])
def test_too_little_memory_changes_nothing(form, weighted, options, tmp_path, monkeypatch):
    monkeypatch.setattr("dsegcli.formats.streams.source.BLOCK", 4096)
    monkeypatch.setattr("dsegcli.formats.readers.parquet._BATCH_ROWS", 200)
    table, path = pa.table(long_list(weighted)), tmp_path / "graph"
    lines = [table.column_names, *zip(*table.to_pydict().values(), strict=True)]
    text = "".join(
        ",".join("" if cell is None else str(cell) for cell in line) + "\n" for line in lines
    )
    if form == "csv":
        path.write_text(text)
    elif form == "parquet":
        parquet.write_table(table, path, row_group_size=700)
    else:
        path.mkdir()
        (path / "_SUCCESS").touch()
        for part in range(12):
            parquet.write_table(table.slice(250 * part, 250), path / f"part-{part}.parquet")
    expected = described(dsegcli.read_graph(io.StringIO(text), **options))
    graph = dsegcli.read_graph(path, max_memory=TIGHT, **options)
    assert any("temporary store" in notice for notice in graph.notices)
    assert described(graph) == described(dsegcli.read_graph(path, **options)) == expected
    assert described(stored(graph, tmp_path)) == expected


def test_a_folder_must_be_one_data_set(tmp_path):
    parquet.write_table(pa.table({"source": [1], "target": [2]}), tmp_path / "a.parquet")
    parquet.write_table(pa.table({"target": [1], "source": [2]}), tmp_path / "b.parquet")
    with pytest.raises(dsegcli.InputError, match="different columns"):
        dsegcli.read_graph(tmp_path)
    (tmp_path / "b.parquet").write_text("")
    with pytest.raises(dsegcli.InputError, match="parquet is no Parquet file"):
        dsegcli.read_graph(tmp_path)


def test_what_needs_the_whole_graph_is_refused_before_the_search(tmp_path):
    stored(dsegcli.generate("er", 3000, 5, seed=1), tmp_path)
    for line in ("fas --emit levels", "fas --certificate proof", "fvs", "fas --method greedy"):
        status, out, error = cli(
            *line.split(), "graph.dsg", "--max-memory", int(TIGHT + 5e5), cwd=tmp_path
        )
        assert (status, data_lines(out), "holding a graph of 15,000 arcs" in error) == (3, [], True)
