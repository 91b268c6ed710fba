"""`--method auto` on the paper's ensembles, at N = 100,000 and alpha = 5."""

import argparse
import os
from statistics import mean

from benchmarks.harness import (
    ENSEMBLES,
    SEEDS,
    conclude,
    generated,
    print_header,
    print_row,
    solve,
    verdict,
    warm_up,
)
from benchmarks.peer import eades
from benchmarks.targets import TARGETS

PAPER = (0.1404, 0.1349, 0.2196)
# The command, its seeds, the most that ER, RR and BRR may give, and the most time for each as a
# share of igraph's. A limit of T stands for that time, less a margin for leaving the process.
SETS = {
    "effort": (
        ("fas --effort fast", SEEDS, (0.150, 0.145, 0.235), (0.2, 0.2, 0.2)),
        ("fas --time-limit T", SEEDS, PAPER, (1 / 10, 1 / 10, 1 / 7)),
        ("fas", SEEDS, PAPER, (1, 1, 1)),
    ),
    "minute": (("fas --time-limit 60", SEEDS, (0.1370, 0.1320, 0.2155), None),),
    "layers": (("segment -D 100 --time-limit 60", SEEDS, (0.1404, 0.1348, 0.2194), None),),
    "long": (("fas --time-limit 600", SEEDS[:1], (0.1360, 0.1312, 0.2140), None),),
}
SETS["quick"] = tuple((line, seeds[:1], *rest) for line, seeds, *rest in SETS["effort"])
MARGIN = 0.2


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=SETS, help="about 10, 10, 10, 30 and 4 minutes")
    parser.add_argument("--only", choices=ENSEMBLES, nargs="+", default=ENSEMBLES)
    parser.add_argument("--target", choices=TARGETS, help="compile for this kind of CPU")
    options = parser.parse_args()
    os.environ.update(TARGETS.get(options.target, {}))
    cases = SETS[options.set]
    warm_up()
    print_header("Command", "Graph", "Fraction", "Target", "Seconds", "Target", "")
    for ensemble in options.only:
        column, name = ENSEMBLES.index(ensemble), ensemble.upper()
        if cases[0][3]:
            peer = [eades(generated(ensemble, 100_000, seed)) for seed in cases[0][1]]
            _, fraction, peer_seconds = map(mean, zip(*peer, strict=True))
            print_row("igraph", name, f"{fraction:.4f}", "", f"{peer_seconds:.1f}", "", "")
        for line, seeds, targets, shares in cases:
            limit = shares and shares[column] * peer_seconds
            command, *args = (limit - MARGIN if word == "T" else word for word in line.split())
            reports = [solve(command, generated(ensemble, 100_000, s), *args) for s in seeds]
            fraction = mean(report["fraction"] for report in reports)
            seconds = mean(report["wall"] for report in reports)
            met = verdict(fraction <= targets[column], not limit or seconds <= limit)
            cells = (f"{fraction:.4f}", f"{targets[column]:.4f}", f"{seconds:.1f}")
            print_row(f"`{line}`", name, *cells, f"{limit:.1f}" if limit else "", met)


if __name__ == "__main__":
    conclude(main)
