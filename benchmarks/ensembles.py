"""`--method auto` on the paper's ensembles, at N = 100,000 and alpha = 5."""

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
from benchmarks.peer import eades

# command, seeds, the most that ER, RR and BRR may give, the most time as a share of igraph's
SETS = {
    "effort": (
        ("fas --effort fast", SEEDS, (0.150, 0.145, 0.235), 0.2),
        ("fas", SEEDS, (0.1415, 0.1362, 0.2205), 1.0),
    ),
    "minute": (
        ("fas --time-limit 60", SEEDS, (0.1404, 0.1349, 0.2196), None),
        ("segment -D 100 --time-limit 60", SEEDS, (0.1404, 0.1348, 0.2194), None),
    ),
    "long": (("fas --time-limit 600", SEEDS[:1], (0.1390, 0.1335, 0.2165), None),),
}
SETS["quick"] = tuple((line, seeds[:1], *rest) for line, seeds, *rest in SETS["effort"])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=SETS, help="about 5, 19, 30 and 2 minutes")
    parser.add_argument("--only", choices=ENSEMBLES, nargs="+", default=ENSEMBLES)
    options = parser.parse_args()
    chosen = options.set
    warm_up()
    print_header("Command", "Graph", "Fraction", "Target", "Seconds", "Target", "")
    for ensemble in options.only:
        column = ENSEMBLES.index(ensemble)
        if chosen in ("effort", "quick"):
            peer = [eades(generated(ensemble, 100_000, seed)) for seed in SETS[chosen][0][1]]
            _, fraction, peer_seconds = map(mean, zip(*peer, strict=True))
            print_row(
                "igraph", ensemble.upper(), f"{fraction:.4f}", "", f"{peer_seconds:.1f}", "", ""
            )
        for line, seeds, targets, share in SETS[chosen]:
            command, *args = line.split()
            reports = [solve(command, generated(ensemble, 100_000, s), *args) for s in seeds]
            fraction = mean(report["fraction"] for report in reports)
            seconds = mean(report["wall"] for report in reports)
            met = verdict(fraction <= targets[column], not share or seconds <= share * peer_seconds)
            limit = f"{share * peer_seconds:.1f}" if share else ""
            cells = (f"{fraction:.4f}", f"{targets[column]:.4f}", f"{seconds:.1f}", limit)
            print_row(f"`{line}`", ensemble.upper(), *cells, met)


if __name__ == "__main__":
    conclude(main)
