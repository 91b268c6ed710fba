"""One sweep at D = 16 beside a copy of its messages, and two threads beside one."""

import time
from functools import partial
from statistics import median

import numpy as np

from benchmarks.harness import ENSEMBLES, conclude, print_header, print_row, verdict
from dsegcli.bp.propagation import Propagation
from dsegcli.graph.ensembles import random_graph
from dsegcli.layering.sizes import layer_sizes
from dsegcli.runtime.job import Job
from dsegcli.runtime.pool import ThreadPool

MOST_COPIES, LEAST_SPEED_UP = 3.0, 1.6
ROUNDS, REPEATS = 9, 5


def seconds_each(action):
    started = time.perf_counter()
    for _ in range(REPEATS):
        action()
    return (time.perf_counter() - started) / REPEATS


def main():
    print_header("Graph", "Copy, ms", "1 thread, ms", "2 threads, ms", "Copies", "Speed-up", "")
    for ensemble in ENSEMBLES:
        graph = random_graph(ensemble, 100_000, 5, np.random.default_rng(1))
        sizes = layer_sizes(graph.vertices, 16)
        runs = [
            Propagation(graph, sizes, 10.0, Job(pool=ThreadPool(threads))) for threads in (1, 2)
        ]
        factors = runs[0].messages.factors
        actions = [partial(np.copyto, factors.copy(), factors)]
        actions += [partial(bp.sweep, 1, 0.3, 0.01) for bp in runs]
        rounds = [[seconds_each(action) for action in actions] for _ in range(ROUNDS)]
        copy, one, two = map(median, zip(*rounds, strict=True))
        times = (f"{1000 * seconds:.1f}" for seconds in (copy, one, two))
        met = verdict(two <= MOST_COPIES * copy, one >= LEAST_SPEED_UP * two)
        print_row(ensemble.upper(), *times, f"{two / copy:.2f}", f"{one / two:.2f}", met)


if __name__ == "__main__":
    conclude(main)
