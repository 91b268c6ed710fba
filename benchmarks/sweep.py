"""One sweep beside a copy of its messages at D = 16, for each kind of CPU that this one runs."""

import multiprocessing
import os
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import median

import numpy as np

from benchmarks.harness import conclude, print_header, print_row, verdict
from benchmarks.targets import TARGETS, runs_here
from dsegcli.bp.propagation import Propagation
from dsegcli.graph.ensembles import random_graph
from dsegcli.graph.layers import layer_sizes
from dsegcli.runtime.job import Job
from dsegcli.runtime.pool import ThreadPool

# Copies differ among machines. On that of docs/benchmarks.md, the first release takes 2.0 to 2.2.
MOST_COPIES = {"generic": np.inf, "AVX2": 2.5, "AVX-512": 2.0}
LEAST_SPEED_UP, MOST_AT_FOUR_LAYERS = 1.6, 0.5
CASES = ((16, 1), (16, 2), (8, 2), (4, 2))  # layers and threads
ROUNDS, REPEATS = 9, 5


def seconds_each(action):
    started = time.perf_counter()
    for _ in range(REPEATS):
        action()
    return (time.perf_counter() - started) / REPEATS


def measure():
    graph = random_graph("er", 100_000, 5, np.random.default_rng(1))
    runs = [
        Propagation(graph, layer_sizes(graph.vertices, layers), 10.0, Job(pool=ThreadPool(threads)))
        for layers, threads in CASES
    ]
    factors = runs[0].messages.factors
    actions = [partial(np.copyto, factors.copy(), factors)]
    actions += [partial(bp.sweep, 1, 0.3, 0.01) for bp in runs]
    rounds = [[seconds_each(action) for action in actions] for _ in range(ROUNDS)]
    return list(map(median, zip(*rounds, strict=True)))


def main():
    print_header(
        "Target", "Copy, ms", "D = 16, one thread", "D = 16", "D = 8", "D = 4", "Copies", ""
    )
    for target in filter(runs_here, TARGETS):
        os.environ.update(TARGETS[target])
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            copy, alone, sixteen, eight, four = times = pool.submit(measure).result()
        met = verdict(
            sixteen <= MOST_COPIES[target] * copy,
            alone >= LEAST_SPEED_UP * sixteen,
            eight < sixteen and four <= MOST_AT_FOUR_LAYERS * sixteen,
        )
        print_row(target, *(f"{1000 * t:.1f}" for t in times), f"{sixteen / copy:.2f}", met)


if __name__ == "__main__":
    conclude(main)
