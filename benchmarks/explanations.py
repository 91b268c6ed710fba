"""What `--keep`, `--emit levels` and `--emit cycles` cost, at N = 100,000 and alpha = 5.

The kept arcs are a tenth of all, drawn from those that the answer without them left. The run with
them has another seed.
"""

import numpy as np

import dsegcli
from benchmarks.harness import (
    ENSEMBLES,
    SCRATCH,
    conclude,
    generated,
    print_header,
    print_row,
    run,
    verdict,
    warm_up,
)

REPEATS = 3  # of each timing, by turns; the least counts
MOST_TIME = {"keep": 1.5, "levels": 1.1, "cycles": 2.0}
MOST_COST = 1.01


def write_kept(graph, path):
    run("fas", graph, "--emit", "dag", "-o", path)
    left, wanted = dsegcli.read_graph(path).pairs(), dsegcli.read_graph(graph).arcs // 10
    chosen = np.random.default_rng(1).choice(len(left), wanted, replace=False)
    dsegcli.write_graph([left[arc] for arc in chosen], path)


def main():
    warm_up()
    print_header(
        "Graph", "Seconds", "`--keep`", "Its cost", "`--emit levels`", "`--emit cycles`", ""
    )
    kept, answer = SCRATCH / "kept.tsv", SCRATCH / "answer.tsv"
    lines = {"plain": (), "keep": ("--keep", kept, "--seed", 1, "-o", answer)}
    lines |= {form: ("--emit", form) for form in ("levels", "cycles")}
    for ensemble in ENSEMBLES:
        graph = generated(ensemble, 100_000, 1)
        write_kept(graph, kept)
        turns = [
            {name: run("fas", graph, *line) for name, line in lines.items()} for _ in range(REPEATS)
        ]
        checked = run("verify", graph, "--keep", kept, "--arcs", answer)
        cost = checked["feedback_weight"] / turns[0]["plain"]["feedback_weight"]
        seconds = {name: min(turn[name]["wall"] for turn in turns) for name in lines}
        ratios = {name: seconds[name] / seconds["plain"] for name in MOST_TIME}
        met = verdict(
            cost <= MOST_COST, *(ratios[name] <= most for name, most in MOST_TIME.items())
        )
        keep, *others = (f"{ratio:.2f}" for ratio in ratios.values())
        print_row(ensemble.upper(), f"{seconds['plain']:.1f}", keep, f"{cost:.4f}", *others, met)


if __name__ == "__main__":
    conclude(main)
