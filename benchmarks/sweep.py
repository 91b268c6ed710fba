"""One sweep beside a copy of its messages at D = 16, for each kind of CPU that this one runs."""

import multiprocessing
import os
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from benchmarks.harness import conclude, print_header, print_row, verdict
from benchmarks.targets import TARGETS, runs_here
from dsegcli.bp.propagation import Propagation
from dsegcli.graph.ensembles import random_graph
from dsegcli.graph.layers import layer_sizes
from dsegcli.runtime.job import Job
from dsegcli.runtime.pool import ThreadPool

# Each limit lies between what our machines measure and what the fault that it guards would give.
# Plain loops over D are ten times slower than vectors.
MOST_COPIES = {"generic": np.inf, "AVX2": 3.0, "AVX-512": 3.0}
# Without kernels of their own, 4 and 8 layers take as long as 16.
MOST_AT_EIGHT_LAYERS, MOST_AT_FOUR_LAYERS = 0.9, 0.8
# Two threads on one sweep, over half of two sweeps side by side. With one thread idle it is 2.
MOST_FOR_SHARING = 1.4
CASES = ((16, 1), (16, 1), (16, 2), (8, 2), (4, 2))  # layers and threads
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
    sweeps = [partial(bp.sweep, 1, 0.3, 0.01) for bp in runs]
    actions += [partial(ThreadPool(2).map, lambda i: sweeps[i](), 2), *sweeps[1:]]
    rounds = [[seconds_each(action) for action in actions] for _ in range(ROUNDS)]
    return np.min(rounds, axis=0).tolist()  # other work on the host only ever adds time


def main():
    print_header(
        "Target", "Copy, ms", "D = 16, one thread", "D = 16", "D = 8", "D = 4", "Copies", ""
    )
    for target in filter(runs_here, TARGETS):
        os.environ.update(TARGETS[target])
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            copy, pair, alone, sixteen, eight, four = pool.submit(measure).result()
        times = (copy, alone, sixteen, eight, four)
        met = verdict(
            sixteen <= MOST_COPIES[target] * copy,
            sixteen <= MOST_FOR_SHARING * pair / 2,
            eight <= MOST_AT_EIGHT_LAYERS * sixteen,
            four <= MOST_AT_FOUR_LAYERS * sixteen,
        )
        print_row(target, *(f"{1000 * t:.1f}" for t in times), f"{sixteen / copy:.2f}", met)


if __name__ == "__main__":
    conclude(main)
