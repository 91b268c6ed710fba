"""`fas` on public graphs, beside igraph and the published values.

The folder holds edge lists and `manifest.tsv`, with the columns file, family, arcs, published
and reached (a lower value than the published one, or empty).
"""

import argparse
import csv
from pathlib import Path

from benchmarks.harness import conclude, print_header, print_row, solve, verdict, warm_up
from benchmarks.peer import eades

MOST_SECONDS, SMALL_ARCS, SMALL_SECONDS = 30, 1000, 3
PROVEN_FAMILIES, PROVEN_SHARE = ("circuit", "misc"), 0.9
MARGINS = {"symmetric": 0.01, "large-circuit": 0.02, "dense": 0.03}


def target(entry, vertices, timed):
    published, family = float(entry["published"]), entry["family"]
    if not timed:
        return published * (1 + MARGINS.get(family, 0))
    if family == "symmetric" and int(entry["arcs"]) > 25_000:
        return published * 1.001
    if family == "dense" and vertices > 100:
        return published * 1.01
    return float(entry["reached"] or published)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--minute", action="store_true", help="run with --time-limit 60")
    parser.add_argument("--only", default="", help="graphs whose file or family has this text")
    args = parser.parse_args()
    with open(args.folder / "manifest.tsv") as manifest:
        entries = list(csv.DictReader(manifest, delimiter="\t"))
    warm_up()
    print_header("Graph", "Family", "Arcs", "igraph", "Published", "Ours", "Bound", "Seconds", "")
    proven = []
    for entry in entries:
        if args.only not in entry["file"] + entry["family"]:
            continue
        if args.minute and entry["family"] in PROVEN_FAMILIES:  # these have no timed target
            continue
        path = args.folder / entry["file"]
        report = solve("fas", path, *["--time-limit", 60] * args.minute)
        limit = SMALL_SECONDS if report["arcs"] < SMALL_ARCS else MOST_SECONDS
        good = report["feedback_weight"] <= target(entry, report["vertices"], args.minute)
        if entry["family"] in PROVEN_FAMILIES:
            proven.append(report["optimal"])
        values = (report["arcs"], eades(path)[0], entry["published"], report["feedback_weight"])
        print_row(
            path.name.removesuffix(".txt.gz"),
            entry["family"],
            *(f"{float(value):,.0f}" for value in values),
            "optimal" if report["optimal"] else f"{report['lower_bound']:,.0f}",
            f"{report['wall']:.1f}",
            verdict(good, args.minute or report["wall"] <= limit),
        )
    if proven:
        met = verdict(sum(proven) >= PROVEN_SHARE * len(proven))
        print(f"\nCircuits and misc proven optimal: {sum(proven)} of {len(proven)}, {met}")


if __name__ == "__main__":
    conclude(main)
