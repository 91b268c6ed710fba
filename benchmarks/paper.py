"""The paper's solvers on the paper's ensembles, at alpha = 5."""

import argparse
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
from benchmarks.reproduction.published import LAST_TABLE, NESTED_LAYERS

# command, vertices, seeds, the most that ER, RR and BRR may give, seconds
CASES = (
    ("fas --method nbpr -D 16", 100_000, SEEDS, (0.1425, 0.1372, 0.2220), 150),
    ("segment --method bpr -D 100", 100_000, SEEDS, (0.1420, 0.1365, 0.2215), 400),
    ("segment --method bpd -D 100", 20_000, SEEDS[:1], (0.1455, 0.1400, 0.2330), 600),
)


def preset():
    print_header("`fas --preset paper`", "D", "Fraction", "Paper", "Seconds", "")
    for ensemble in ENSEMBLES:
        for layers, paper in zip(NESTED_LAYERS[:3], LAST_TABLE[ensemble][1:], strict=False):
            report = solve(
                "fas", generated(ensemble, 100_000, 1), "--preset", "paper", "-D", layers
            )
            fraction, seconds = report["fraction"], report["wall"]
            met = verdict(abs(fraction - paper) <= 0.002, seconds <= 180)
            cells = (f"{fraction:.4f}", f"{paper:.4f}", f"{seconds:.0f}")
            print_row(ensemble.upper(), layers, *cells, met)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="commands that have this text")
    parser.add_argument("--preset", action="store_true", help="the paper's settings instead")
    args = parser.parse_args()
    warm_up()
    preset() if args.preset else defaults(args.only)


def defaults(only):
    print_header("Command", "Graph", "Fraction", "Target", "Seconds", "Target", "")
    for line, vertices, seeds, targets, limit in (case for case in CASES if only in case[0]):
        command, *args = line.split()
        for ensemble, target in zip(ENSEMBLES, targets, strict=True):
            reports = [solve(command, generated(ensemble, vertices, s), *args) for s in seeds]
            fraction = mean(report["fraction"] for report in reports)
            seconds = mean(report["wall"] for report in reports)
            cells = (f"{fraction:.4f}", f"{target:.4f}", f"{seconds:.1f}", limit)
            met = verdict(fraction <= target, seconds <= limit)
            print_row(f"`{line}`", f"{ensemble.upper()} {vertices:,}", *cells, met)


if __name__ == "__main__":
    conclude(main)
