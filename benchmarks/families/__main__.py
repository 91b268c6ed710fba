"""Our cost over that of the planted answer or the best rival, for each shape and kind of weight."""

import argparse
import itertools
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from scipy import sparse

import dsegcli
from benchmarks.families import rivals, shapes
from benchmarks.families.instances import WEIGHTS, draw
from benchmarks.harness import conclude, print_header, print_row, verdict, warm_up

SETS = {"tuning": shapes.TUNING, "unseen": shapes.UNSEEN}
MOST = {"fast": 1.05, "normal": 1.0, "high": 1.0}
LAYERS = 8


def ours(problem, graph, **options):
    """Return the cost, as `verify` counts it."""
    matrix = sparse.coo_array((graph.weight, (graph.source, graph.target)), (graph.vertices,) * 2)
    if problem == "fvs":
        weights = {"vertex_weights": dict(enumerate(graph.vertex_weight.tolist()))}
        found = dsegcli.feedback_vertex_set(matrix, **weights, **options)
        checked = dsegcli.verify(found.graph, vertices=found.vertices, **weights)
    elif problem == "segment":
        found = dsegcli.segment(matrix, LAYERS, **options)
        checked = dsegcli.verify(found.graph, layers=found.layers)
    else:
        found = dsegcli.feedback_arc_set(matrix, **options)
        checked = dsegcli.verify(found.graph, order=found.order)
    assert checked, checked.reason
    return checked.feedback_weight


def ratio(problem, options, case):
    graph = draw(*case, kept=problem == "kept")
    of_layers = partial(rivals.layer_costs, layers=LAYERS)
    costs = {"fvs": rivals.vertex_costs, "segment": of_layers}.get(problem, rivals.arc_costs)(graph)
    cost, best = ours(problem, graph, seed=case[-1], threads=1, **options), min(costs.values())
    return cost / best if best else np.inf if cost else 1.0


def main():
    def listed(kind):
        return lambda text: [kind(part) for part in text.split(",")]

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", choices=("fas", "kept", "fvs", "segment"))
    parser.add_argument("--set", choices=SETS, default="unseen")
    parser.add_argument("--only", type=listed(str), help="these of its shapes")
    parser.add_argument("--weights", type=listed(str), default=list(WEIGHTS))
    parser.add_argument("--arcs", type=listed(int), default=[100, 3000, 100_000, 1_000_000])
    parser.add_argument("--seeds", type=listed(int), default=[1, 2, 3])
    parser.add_argument("--effort", choices=MOST, default="normal")
    parser.add_argument("--param", action="append", default=[], help="as for dsegcli")
    args = parser.parse_args()
    warm_up()
    print("The worst ratio over the seeds.\n")
    print_header("Shape", "Arcs", *args.weights, "")
    measure = partial(ratio, args.problem, {"effort": args.effort, "param": args.param})
    chosen = [each for each in SETS[args.set] if not args.only or each.__name__ in args.only]
    rows = list(itertools.product(chosen, args.arcs))
    cases = [
        (shape, weights, arcs, seed)
        for shape, arcs in rows
        for weights, seed in itertools.product(args.weights, args.seeds)
    ]
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("fork")) as pool:
        ratios = pool.map(measure, cases)
        for shape, arcs in rows:
            worst = [max(itertools.islice(ratios, len(args.seeds))) for _ in args.weights]
            met = verdict(max(worst) <= MOST[args.effort] * (1 + 1e-9))
            print_row(shape.__name__, f"{arcs:,}", *(f"{each:.3g}" for each in worst), met)


if __name__ == "__main__":
    conclude(main)
