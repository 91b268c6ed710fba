"""Whatever the bytes, a reader gives a graph or an InputError."""

import os

import numpy as np
import pytest

from dsegcli.choices import FORMATS
from dsegcli.errors import InputError
from tests import test_formats, test_tables
from tests.reading import INPUTS, read

pytestmark = pytest.mark.slow
ROUNDS = int(os.environ.get("DSEGCLI_MUTATIONS", 150))
PIECES = [bytes([byte]) for byte in b"\0\t\n\r \"'#%,;:|{}[]<>/\\=*+&-.0199ae\xc3\xef\xff"]
PIECES += [b"->", b"null", b"[]", b"{}", b"---", b"inf", b"99999999999"]
SURE_OUTCOMES = {"adjlist": {"graph"}, "store": {"error"}}  # any words are one; any change shows


def texts_of(test):
    return [case[0] for case in test.pytestmark[0].args[1] if len(case[0]) < 2000]


def mutated(original, rng):
    data = bytearray(original)
    for _ in range(rng.integers(1, 4)):
        at, other = rng.integers(len(data) + 1, size=2)
        pieces = [PIECES[i] for i in rng.integers(len(PIECES), size=rng.integers(3))]
        new = data[other : other + 9] if rng.random() < 0.2 else b"".join(pieces)
        data[at : at + rng.choice([0, len(new), len(new), 1, 3, 999])] = new
    return bytes(data)


@pytest.fixture(scope="module")
def seeds():
    """Small files of every format."""
    files = [path.read_bytes() for path in sorted(INPUTS.rglob("*.*")) if path.name != "cases.tsv"]
    files += [write(test_formats.sample_graph()) for write in test_formats.WRITERS.values()]
    files += texts_of(test_formats.test_each_format_s_own_rules)
    files += texts_of(test_tables.test_the_ends_are_found)
    by_format = {"metis": ["2 1 1\n2 7\n\n"], "dimacs": ["p sp 3 1\na 1 2 5\n"], "auto": files}
    by_format |= {"adjlist": ["a b c # d\nb a\n"], "counted": ["3 2\n1 2\n2 3\n"]}
    by_format["ballots"] = ["a > b = c x2\n3: c > a\n", "1st,2nd,count\na,b,2\nb,,1\n"]
    by_format["edges"] = ["# dsegcli edges v1 vertices=3 arcs=1 weighted=no\n#vertex\tc\na\tb\n"]
    files.append((INPUTS.parent / "released" / "graph.dsg").read_bytes())
    for data in files:
        try:
            by_format.setdefault(read(data).format, []).append(data)
        except InputError:
            continue
    return by_format


@pytest.mark.parametrize("form", FORMATS)
def test_mutated_files_give_a_graph_or_a_clean_error(seeds, form):
    rng, outcomes = np.random.default_rng(FORMATS.index(form)), set()
    for _ in range(ROUNDS * (8 if form == "auto" else 1)):
        seed = seeds[form][rng.integers(len(seeds[form]))]
        data = mutated(seed.encode() if isinstance(seed, str) else seed, rng)
        try:
            labelled = read(data, format=form, max_memory=2e9)
        except (InputError, MemoryError):
            outcomes.add("error")
        except Exception as error:
            pytest.fail(f"{error!r} from {data!r}")
        else:
            outcomes.add("graph")
            graph, labels = labelled.graph, labelled.labels
            ends = np.concatenate(graph[1:3])
            assert ((ends >= 0) & (ends < graph.vertices)).all(), data
            assert graph.weight.size == graph.arcs == graph.target.size, data
            assert (graph.weight >= 0).all(), data
            assert len({labels.raw(v) for v in range(labels.size)} - {b""}) == graph.vertices, data
    assert outcomes >= SURE_OUTCOMES.get(form, {"graph", "error"})
