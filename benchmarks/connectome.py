"""`fas` on a made connectome of the fly's size, beside the first release, which git supplies."""

import argparse
import json
import subprocess

import numpy as np

import dsegcli
from benchmarks.harness import (
    COMMAND,
    SCRATCH,
    conclude,
    print_header,
    print_row,
    solve,
    verdict,
    warm_up,
)

VERTICES, ARCS = 140_000, 5_700_000
NOISE = 0.2  # the share of the arcs that point against the planted order
RELEASE, RELEASE_SECONDS = "7cd9031", 1200
SECONDS, MOST_BYTES = 300, 3e9


def made_connectome(vertices, arcs, rng):
    """Return sources, targets and weights, and each vertex's place in the planted order.

    Degrees are log-normal, and weights follow a power law from 2 up. An arc's span in the planted
    order is log-uniform, so that near vertices share partners.
    """
    share = np.cumsum(rng.lognormal(0, 1.1, vertices))
    share /= share[-1]
    draws = 2 * arcs
    here = rng.random(draws)
    there = here + rng.choice([-1, 1], draws) * np.exp(rng.uniform(np.log(1e-3), 0, draws))
    inside = (there > 0) & (there < 1)
    early, late = np.sort(np.searchsorted(share, [here[inside], there[inside]]), axis=0)
    against = rng.random(early.size) < NOISE
    pairs = np.where(against, late * vertices + early, early * vertices + late)
    pairs = rng.choice(np.unique(pairs[early != late]), arcs, replace=False)
    weight = np.minimum(2 + 3.5 * rng.pareto(1.6, arcs), 2500).astype(np.int64)
    place = rng.permutation(vertices)
    name = np.argsort(place)
    return name[pairs // vertices], name[pairs % vertices], weight, place


def released_report(path):
    folder, report = SCRATCH / RELEASE, SCRATCH / "released.json"
    folder.mkdir()
    tree = subprocess.run(["git", "archive", RELEASE, "dsegcli"], capture_output=True, check=True)
    subprocess.run(["tar", "x"], input=tree.stdout, cwd=folder, check=True)
    options = ["--time-limit", str(RELEASE_SECONDS), "-j", "2", "--report", report]
    for args in (["warmup"], ["fas", path, *options]):
        subprocess.run([*COMMAND, *args, "-q"], cwd=folder, stdout=subprocess.DEVNULL, check=True)
    return json.loads(report.read_text())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--released", type=int, help="the release's weight, from an earlier run")
    args = parser.parse_args()
    source, target, weight, place = made_connectome(VERTICES, ARCS, np.random.default_rng(1))
    path = SCRATCH / "connectome.tsv"
    dsegcli.write_graph(np.column_stack((source, target, weight)), path)
    print_header("Order", "Seconds", "Feedback weight", "Of all, %", "Peak GB", "")

    def print_order(name, seconds, cost, *rest):
        print_row(name, seconds, f"{cost:,}", f"{100 * cost / weight.sum():.3f}", *rest)

    print_order("Planted", "", weight[place[source] > place[target]].sum(), "", "")
    released = args.released or released_report(path)["feedback_weight"]
    print_order("The first release", RELEASE_SECONDS, released, "", "")
    warm_up()
    ours = solve("fas", path, "--time-limit", SECONDS)
    met = verdict(ours["feedback_weight"] <= released, ours["peak"] <= MOST_BYTES)
    print_order(
        "Ours", round(ours["wall"]), ours["feedback_weight"], f"{ours['peak'] / 1e9:.2f}", met
    )


if __name__ == "__main__":
    conclude(main)
