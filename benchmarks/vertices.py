"""`fvs` on public graphs, and on random ones beside `fas` and beside splitting the vertices.

The folder holds edge lists, and a manifest.tsv with the columns file, optimum and dreyfvs.
"""

import argparse
import csv
from pathlib import Path

import numpy as np

import dsegcli
from benchmarks.harness import (
    SCRATCH,
    conclude,
    generated,
    print_header,
    print_row,
    solve,
    verdict,
    warm_up,
)

AT_DEFAULT, PROVEN = 14 / 17, 12 / 17  # shares of the graphs that have an optimum
SPLITTING_TIME, MOST_GROWTH = 5, 12
LIMITS = (2, 6, 20)  # seconds; more time must never end worse


def entries(folder, only, with_optimum):
    with open(folder / "manifest.tsv") as manifest:
        for entry in csv.DictReader(manifest, delimiter="\t"):
            if bool(entry["optimum"]) == with_optimum and only in entry["file"]:
                name, value = entry["file"].removesuffix(".txt.gz"), entry["optimum"]
                yield name, folder / entry["file"], int(value or entry["dreyfvs"])


def cells(report):
    bound = "optimal" if report["optimal"] else f"{report['lower_bound']:,}"
    return f"{report['feedback_weight']:,}", bound, f"{report['wall']:.1f}"


def exact(folder, only):
    print_header(
        "Graph", "Optimum", *("Default", "Bound", "Seconds"), "In 60 s", "Bound", "Seconds"
    )
    rows = []
    for name, path, optimum in entries(folder, only, True):
        default, minute = solve("fvs", path), solve("fvs", path, "--time-limit", 60)
        print_row(name, f"{optimum:,}", *cells(default), *cells(minute))
        met = [report["feedback_weight"] <= optimum for report in (default, minute)]
        rows.append((*met, minute["optimal"]))
    words = ("Optimum at default effort", "Optimum in 60 s", "Proven in 60 s")
    for what, count, share in zip(
        words, np.sum(rows, axis=0), (AT_DEFAULT, 1, PROVEN), strict=True
    ):
        print(f"{what}: {count} of {len(rows)}, {verdict(count >= round(share * len(rows)))}")


def heuristic(folder, only):
    print_header(
        "Graph", "DreyFVS", "Default", "Bound", "Seconds", "In 20 s", "Bound", "Seconds", ""
    )
    for name, path, peer in entries(folder, only, False):
        default, timed = solve("fvs", path), solve("fvs", path, "--time-limit", 20)
        met = verdict(timed["feedback_weight"] <= peer)
        print_row(name, f"{peer:,}", *cells(default), *cells(timed), met)


def split(path):
    """Write the graph with each vertex as an arc of weight 1, and its own arcs as heavy ones."""
    graph, result = dsegcli.read_graph(path), SCRATCH / "split.tsv"
    v = np.arange(graph.vertices)
    own = np.column_stack((2 * graph.source + 1, 2 * graph.target, np.full(graph.arcs, np.inf)))
    dsegcli.write_graph(np.vstack((np.column_stack((2 * v, 2 * v + 1, 0 * v + 1)), own)), result)
    return result


def random(*_):
    print_header("Command", "Vertices", "Feedback weight", "Bound", "Seconds", "Peak MB", "")

    def show(command, vertices, report, met=""):
        print_row(command, f"{vertices:,}", *cells(report), round(report["peak"] / 1e6), met)

    graph = generated("er", 100_000, 1)
    arcs, ours = solve("fas", graph), solve("fvs", graph)
    show("`fas`, for its time", 100_000, arcs)
    show("`fvs`", 100_000, ours, verdict(ours["wall"] <= arcs["wall"]))
    peer = solve("fas", split(graph), "--time-limit", SPLITTING_TIME * ours["wall"])
    met = verdict(ours["feedback_weight"] < peer["feedback_weight"])
    show("`fas` on split vertices", 100_000, peer, met)
    before = np.inf
    for limit in LIMITS:
        timed = solve("fvs", graph, "--time-limit", limit)
        met = verdict(timed["feedback_weight"] <= before, timed["wall"] <= limit + 1)
        show(f"`fvs --time-limit {limit}`", 100_000, timed, met)
        before = timed["feedback_weight"]
    large = solve("fvs", generated("er", 1_000_000, 1))
    show("`fvs`", 1_000_000, large, verdict(large["wall"] <= MOST_GROWTH * ours["wall"]))


def main():
    sets = {"exact": exact, "heuristic": heuristic, "random": random}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=sets)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--only", default="", help="graphs whose file has this text")
    args = parser.parse_args()
    if args.folder is None and args.set != "random":
        parser.error("this set needs the folder of the public graphs")
    warm_up()
    sets[args.set](args.folder, args.only)


if __name__ == "__main__":
    conclude(main)
