"""`theory` beside the values in Xu and Zhou (2017)."""

import argparse
from statistics import mean, stdev

from benchmarks.harness import conclude, print_header, print_row, run, verdict

# The paper's Table 1, for alpha = 1..10.
MINIMA = {
    "brr": (0, 0.0939, 0.1456, 0.1800, 0.2053, 0.2250, 0.2411, 0.2547, 0.2661, 0.2760),
    "rr": (0, 0.0130, 0.0590, 0.0979, 0.1281, 0.1524, 0.1724, 0.1893, 0.2037, 0.2163),
    "er": (0, 0.0266, 0.0687, 0.1039, 0.1326, 0.1563, 0.1755, 0.1918, 0.2058, 0.2180),
}
# Its ground states at alpha = 5, for D = 4 and 64.
GROUND = {"brr": (0.1803, 0.2050), "rr": (0.1141, 0.1280), "er": (0.1172, 0.1324)}
BRR_BETA, BRR_ENTROPY = (5.75, 0.4), (0.35, 0.07)


def with_error(row, key, digits=4):
    return (
        row[key] if row[key] == "inf" else f"{row[key]:.{digits}f} ± {row[f'{key}_err']:.{digits}f}"
    )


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
    print_header("Ensemble", "D", "Rho", "Paper", "Beta", "Entropy", "")
    for ensemble, values in GROUND.items():
        rows = run("theory", ensemble, "-a", 5, "-D", "4,64")["rows"]
        for row, paper, key, (centre, margin) in zip(
            rows, values, ("beta", "entropy"), (BRR_BETA, BRR_ENTROPY), strict=True
        ):
            close = ensemble != "brr" or abs(float(row[key]) - centre) <= margin
            cells = (with_error(row, "beta", 2), with_error(row, "entropy", 3))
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


def population():
    print_header("Ensemble", "Population", "Rho", "Entropy")
    for ensemble in ("brr", "er"):
        for size in (12_500, 50_000, 200_000):
            row = run("theory", ensemble, "-a", 5, "-D", 64, "--population", size)["rows"][0]
            cells = (with_error(row, "rho"), with_error(row, "entropy", 3))
            print_row(ensemble.upper(), f"{size:,}", *cells)


def main():
    sets = {"table": table, "ground": ground, "errors": errors, "population": population}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=sets)
    chosen = parser.parse_args().set
    run("theory", "er", "-a", 2, "-D", 4, "--beta", 1, "--effort", "fast")  # compiles the kernels
    sets[chosen]()


if __name__ == "__main__":
    conclude(main)
