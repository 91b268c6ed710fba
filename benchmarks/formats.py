"""Reading other formats and data frames, beside the usual Python readers and beside text."""

import math
import time
import warnings
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl

import dsegcli
from benchmarks.harness import SCRATCH, conclude, print_header, print_row, verdict
from dsegcli.api.adapters.conversion import as_graph
from dsegcli.api.options import Reading

ARCS, SHARE_OF_PEER, MOST_GROWTH = 1_000_000, 0.2, 1.3
PEERS = {"dot": (nx.nx_pydot.read_dot, 2_000), "graphml": (nx.read_graphml, ARCS)}
TEMPLATES = {
    "dot": ("digraph {\n", '"m{0}";\n', '"m{0}" -> "m{1}"{2};\n', " [weight={0}]", "}\n"),
    "graphml": (
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
        '<key id="w" for="edge" attr.name="weight" attr.type="double"/>\n'
        '<graph edgedefault="directed">\n',
        '<node id="m{0}"/>\n',
        '<edge source="m{0}" target="m{1}">{2}</edge>\n',
        '<data key="w">{0}</data>',
        "</graph></graphml>\n",
    ),
}


def seconds(action, repeats=3):
    least = math.inf
    for _ in range(repeats):
        started = time.perf_counter()
        action()
        least = min(least, time.perf_counter() - started)
    return least


def write(form, arcs, weighted):
    graph, path = dsegcli.generate("er", arcs // 5, 5, seed=1), SCRATCH / f"{arcs}.{form}"
    opening, vertex, arc, weight, closing = TEMPLATES[form]
    with open(path, "w") as stream:
        stream.write(opening + "".join(map(vertex.format, range(graph.vertices))))
        for u, v in graph.pairs():
            stream.write(arc.format(u, v, weight.format(1 + u % 9) * weighted))
        stream.write(closing)
    return path


def beside_peers():
    print_header("Format", "Peer's arcs", "Peer, µs an arc", "Ours", "Share", "Growth", "")
    for form, (peer, size) in PEERS.items():
        for weighted in (False, True):
            theirs = seconds(partial(peer, write(form, size, weighted)), 1) / size
            small, ours = (
                seconds(
                    partial(dsegcli.read_graph, write(form, arcs, weighted)),
                    1 if arcs == ARCS else 3,
                )
                / arcs
                for arcs in (ARCS // 10, ARCS)
            )
            met = verdict(ours <= SHARE_OF_PEER * theirs, ours <= MOST_GROWTH * small)
            times = (f"{1e6 * theirs:,.1f}", f"{1e6 * ours:.1f}", f"{ours / theirs:.3f}")
            print_row(
                form + ", weighted" * weighted, f"{size:,}", *times, f"{ours / small:.2f}", met
            )


def beside_text():
    print_header("Labels", "Text, s", "Parquet", "pandas", "Polars", "")
    graph = dsegcli.generate("er", ARCS, 5, seed=1)
    numbers = np.arange(graph.vertices)
    for kind, labels in (
        ("small integers", numbers),
        ("18-digit ids", 720575940600000000 + numbers * 7919),
        ("text", np.array([f"neuron_{v * 2654435761 % 2**32:x}" for v in numbers], object)),
    ):
        frame = pd.DataFrame({"pre": labels[graph.source], "post": labels[graph.target]})
        polars = pl.from_pandas(frame)
        polars.write_csv(SCRATCH / "arcs.csv")
        frame.to_parquet(SCRATCH / "arcs.parquet")
        actions = [
            partial(dsegcli.read_graph, SCRATCH / f"arcs.{end}") for end in ("csv", "parquet")
        ]
        actions += [partial(as_graph, each, Reading()) for each in (frame, polars)]
        text, *others = map(seconds, actions)
        print_row(kind, *(f"{each:.2f}" for each in (text, *others)), verdict(max(others) <= text))


def main():
    warnings.simplefilter("ignore", DeprecationWarning)
    beside_text()
    print()
    beside_peers()


if __name__ == "__main__":
    conclude(main)
