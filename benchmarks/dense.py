"""`fas` on dense public graphs, beside their records. The folder is that of `benchmarks.corpus`."""

import argparse
import csv
from collections import defaultdict
from pathlib import Path
from statistics import mean

from benchmarks.harness import conclude, print_header, print_row, run, solve, verdict, warm_up

# Up to so many vertices: the most percent above the record in a minute, for each and on average.
CLASSES = {200: (0, 0), 300: (0.15, 0.07), 500: (0.4, 0.25), 1000: (1.5, 1.5)}
# Percent above the record of MA-EDM (Lugo, Segura and Miranda) after 30 s on one thread. These were
# measured on a slower machine, an AMD EPYC with AVX2.
MA_EDM = {
    "be75np_250": 0.86,
    "t59d11xx_250": 0.26,
    "be75eec_300": 1.17,
    "os300_us_2022_n300": 0.13,
    "t65b11xx_500": 1.50,
    "t1d500.10": 0.25,
    "atp452": 1.06,
}


def graphs(folder, only):
    """Yield each dense graph's name, path, vertices and record."""
    with open(folder / "manifest.tsv") as manifest:
        for entry in csv.DictReader(manifest, delimiter="\t"):
            if entry["family"] == "dense" and only in entry["file"]:
                path = folder / entry["file"]
                vertices = run("fas", path, "--method", "greedy", "--effort", "fast")["vertices"]
                yield path.name.removesuffix(".txt.gz"), path, vertices, float(entry["published"])


def measure(name, path, record, seconds, most, threads=2):
    """Print a row, and return the percent above the record."""
    cost = solve("fas", path, "--time-limit", seconds, threads=threads)["feedback_weight"]
    above = 100 * (cost / record - 1)
    print_row(name, f"{record:,.0f}", f"{cost:,}", f"{above:.3f}", most, verdict(above <= most))
    return above


def minute(entries):
    found = defaultdict(list)
    for name, path, vertices, record in entries:
        size = min(size for size in CLASSES if size >= vertices)
        above = measure(name, path, record, 60, CLASSES[size][0])
        found[size].append(max(0, above))  # a broken record does not make up for a missed one
    for size, values in sorted(found.items()):
        most = CLASSES[size][1]
        met = verdict(mean(values) <= most)
        print_row(f"Mean, up to {size} vertices", "", "", f"{mean(values):.3f}", most, met)


def single(entries):
    for name, path, _, record in entries:
        if name in MA_EDM:
            measure(name, path, record, 30, MA_EDM[name], threads=1)


def long(entries):
    for name, path, vertices, record in entries:
        if 250 <= vertices <= 300:
            measure(name, path, record, 600, CLASSES[300][0])


def main():
    sets = {"minute": minute, "single": single, "long": long}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=sets)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="", help="graphs whose file has this text")
    args = parser.parse_args()
    warm_up()
    print_header("Graph", "Record", "Ours", "Above, %", "Target", "")
    sets[args.set](graphs(args.folder, args.only))


if __name__ == "__main__":
    conclude(main)
