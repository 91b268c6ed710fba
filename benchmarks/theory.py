"""`theory`: its speed, its errors and its stability, and its values beside Xu and Zhou's."""

import argparse
import math
import time
from statistics import mean, stdev
from unittest.mock import patch

import dsegcli
from benchmarks.harness import conclude, print_header, print_row, run, verdict, with_error
from benchmarks.reproduction.published import BRR_ZERO_BETA, GROUND, MINIMA
from dsegcli.meanfield.perturbation import Perturbation
from dsegcli.meanfield.results import UNKNOWN, UNSTEADY

# The paper has no values for these, so nothing published can steer the check.
UNPUBLISHED = (
    ("er", 2.5),
    ("rr", 2.5),
    ("er", 3.5),
    ("rr", 3.5),
    ("er", 12),
    ("rr", 12),
    ("brr", 12),
)
# At alpha = 12 a population collapses into one layer before beta = 100, and says so.
COLD_POINTS = (("er", 2.5, 100), ("rr", 3.5, 100), ("brr", 5, 100), ("er", 12, 50), ("brr", 12, 50))


def errors_apart(first, second, key):
    return (first[key] - second[key]) / math.hypot(first[f"{key}_err"], second[f"{key}_err"])


def table():
    print_header("Ensemble", "Alpha", "Ours", "Paper", "Seconds", "")
    total = 0
    for ensemble, minima in MINIMA.items():
        for alpha, paper in enumerate(minima, 1):
            report = run("theory", ensemble, "-a", alpha)
            row, total = report["rows"][-1], total + report["wall"]
            fitted = row["rho"] is not None
            met = verdict(fitted and abs(row["rho"] - paper) <= 0.001, report["wall"] <= 60)
            ours = with_error(row, "rho") if fitted else row["note"]
            print_row(ensemble.upper(), alpha, ours, f"{paper:.4f}", f"{report['wall']:.0f}", met)
    print(f"\nIn all: {total / 60:.1f} minutes, {verdict(total <= 1800)}")


def ground():
    print_header("Ensemble", "D", "Rho", "Paper", "Beta", "Entropy", "Stability", "Threshold", "")
    for ensemble, values in GROUND.items():
        rows = run("theory", ensemble, "-a", 5, "-D", "4,64")["rows"]
        for row, paper in zip(rows, values, strict=True):
            close = (ensemble, row["layers"]) != ("brr", 4) or abs(
                row["beta"] - BRR_ZERO_BETA
            ) < 0.4
            cells = [
                with_error(row, key, 2) for key in ("beta", "entropy", "stability", "threshold")
            ]
            met = verdict(abs(row["rho"] - paper) <= 0.0007, close)
            print_row(
                ensemble.upper(), row["layers"], with_error(row, "rho"), f"{paper:.4f}", *cells, met
            )
    print()
    print_header("One point, BRR, alpha = 5", "Seconds", "")
    for layers, beta in ((4, 5.75), (16, 10), (64, 40)):
        seconds = run("theory", "brr", "-a", 5, "-D", layers, "--beta", beta)["wall"]
        print_row(f"D = {layers}, beta = {beta}", f"{seconds:.1f}", verdict(seconds <= 5))


def errors():
    print_header("Command", "Quantity", "Within two errors, of 20 seeds", "Scatter over error")
    for line, keys in (
        ("er -a 5 -D 8 --beta 6", ("rho", "entropy", "free_energy")),
        ("brr -a 5 -D 4", ("rho", "beta")),
        ("rr -a 3 -D 16 --effort fast", ("rho", "entropy")),
    ):
        rows = [run("theory", *line.split(), "--seed", seed)["rows"][0] for seed in range(20)]
        for key in keys:
            centre = mean(row[key] for row in rows)
            inside = sum(abs(row[key] - centre) <= 2 * row[f"{key}_err"] for row in rows)
            ratio = stdev(row[key] for row in rows) / mean(row[f"{key}_err"] for row in rows)
            print_row(f"`theory {line}`", key, inside, f"{ratio:.2f}")


def limit():
    print_header("Ensemble", "Alpha", "Limit", "At fast effort", "D = 128", "Errors apart", "")
    for ensemble, alpha in UNPUBLISHED:
        line = ("theory", ensemble, "-a", alpha)
        rows = [run(*line, *more)["rows"][-1] for more in ((), ("--effort", "fast"), ("-D", 128))]
        apart = [errors_apart(row, rows[2], "rho") for row in rows[:2]]
        cells = [with_error(row, "rho", 5) for row in rows]
        met = verdict(*(abs(each) <= 3 for each in apart))
        print_row(ensemble.upper(), alpha, *cells, ", ".join(f"{x:+.1f}" for x in apart), met)


def population():
    sizes = (12_500, 50_000, 400_000)
    print_header("Entropy at D = 64", *(f"{size:,}" for size in sizes), "Errors apart", "")
    for ensemble, alpha, beta in COLD_POINTS:
        line = ("theory", ensemble, "-a", alpha, "-D", 64, "--beta", beta, "--population")
        rows = [run(*line, size)["rows"][0] for size in sizes]
        apart = [errors_apart(row, rows[2], "entropy") for row in rows[:2]]
        cells = [
            with_error(row, "entropy", 3) + ", unsettled" * (UNSTEADY in row["note"])
            for row in rows
        ]
        met = verdict(*(abs(each) <= 3 for each in apart))
        print_row(
            f"{ensemble.upper()}, alpha = {alpha}, beta = {beta}",
            *cells,
            ", ".join(f"{x:+.1f}" for x in apart),
            met,
        )


def convergence():
    """Belief propagation should converge on a large graph below the threshold, and not above it."""
    shares = (0.9, 0.97, 1.03, 1.1)
    print_header("Ensemble", "D", "Threshold", *(f"At {share} of it" for share in shares), "")
    for ensemble, layers in (("brr", 2), ("brr", 8), ("rr", 4), ("er", 4), ("er", 16)):
        (row,) = dsegcli.theory(ensemble, 5, layers)
        graph = dsegcli.generate(ensemble, 50_000, 5, seed=1)
        states = [
            dsegcli.theory_on_graph(graph, layers, share * row.threshold, sweeps=1000)
            for share in shares
        ]
        cells = [f"{x.row.stability:.2f} in {x.sweeps}" if x.converged else "no" for x in states]
        met = verdict(states[0].converged, not states[-1].converged)
        print_row(ensemble.upper(), layers, with_error(vars(row), "threshold", 2), *cells, met)


def overhead():
    """Time the theory with the perturbations and the threshold's search, and the same without."""

    def seconds(args):
        began = time.perf_counter()
        dsegcli.theory(*args, threads=1)
        return time.perf_counter() - began

    dsegcli.theory("er", 2, 4, 1, effort="fast")
    print_header("Rows", "Without stability, s", "With it", "Ratio", "")
    for name, args in (
        ("ER, D = 8, beta = 6", ("er", 5, 8, 6)),
        ("BRR, D = 4", ("brr", 5, 4)),
        ("ER, D = 64", ("er", 5, 64)),
    ):
        full = bare = math.inf
        for _ in range(2):  # by turns, since a machine's speed drifts
            full = min(full, seconds(args))
            with (
                patch.multiple(Perturbation, sweep=lambda *_: None, stability=lambda _: UNKNOWN),
                patch("dsegcli.meanfield.ground.find_threshold", return_value=UNKNOWN),
            ):
                bare = min(bare, seconds(args))
        print_row(
            name, f"{bare:.1f}", f"{full:.1f}", f"{full / bare:.2f}", verdict(full <= 1.5 * bare)
        )


def main():
    checks = (table, ground, errors, limit, population, convergence, overhead)
    sets = {check.__name__: check for check in checks}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=sets)
    chosen = parser.parse_args().set
    run("theory", "er", "-a", 2, "-D", 4, "--beta", 1, "--effort", "fast")  # compiles the kernels
    sets[chosen]()


if __name__ == "__main__":
    conclude(main)
