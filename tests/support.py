"""What the tests share: small graphs, brute force, and running the command."""

import itertools
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np

from benchmarks.connectome import made_connectome
from dsegcli.cycles.covering.growing import Grower, grow
from dsegcli.graph.arcs import Graph, costly_arcs, make_graph
from dsegcli.parameters.params import params_with
from dsegcli.runtime.job import Job
from dsegcli.runtime.mapped import spooled

COMMAND = [sys.executable, "-m", "dsegcli"]


def job_with(*settings, **fields):
    return Job(params=params_with(settings), **fields)


def ran(answer):
    """The names of the steps that were not passed over."""
    return {record.step for record in answer.trace if not record.skipped}


def graph_of(arcs, vertices=None):
    """Make a graph from pairs or triples."""
    source, target = [arc[0] for arc in arcs], [arc[1] for arc in arcs]
    weight = [arc[2] if len(arc) > 2 else 1 for arc in arcs]
    vertices = max(source + target, default=-1) + 1 if vertices is None else vertices
    return make_graph(vertices, source, target, weight)


WEIGHTS = {
    "unit": lambda rng, arcs: np.ones(arcs),
    "whole": lambda rng, arcs: rng.integers(0, 9, arcs),
    "float": lambda rng, arcs: rng.random(arcs),
    "wide": lambda rng, arcs: 10 ** rng.uniform(-9, 12, arcs),
}


def multigraph(seed, most=8, least=1, density=4):
    """A random graph with loops, parallel arcs and 2-cycles. Seeds rotate through WEIGHTS."""
    rng = np.random.default_rng(seed)
    vertices = rng.integers(least, most + 1)
    arcs = rng.integers(0, density * vertices + 1)
    weight = list(WEIGHTS.values())[seed % len(WEIGHTS)](rng, arcs)
    return make_graph(vertices, *rng.integers(0, vertices, (2, arcs)), weight)


def with_kept_arcs(seed, most, **shape):
    """A multigraph in which some arcs, which hold no cycle, weigh inf."""
    graph, rng = multigraph(seed, most, **shape), np.random.default_rng([seed, 1])
    place = rng.permutation(graph.vertices)
    kept = (place[graph.source] < place[graph.target]) & (rng.random(graph.arcs) < rng.random())
    return graph._replace(weight=np.where(kept, np.inf, graph.weight))


def as_stored(graph):
    """The same graph, with its arrays in files."""
    return Graph(graph.vertices, *(spooled([array], array.dtype, 0) for array in graph[1:]))


_POSITIONS = [np.array(list(itertools.permutations(range(n))), np.int8) for n in range(9)]


def backward_masks(graph):
    """The feedback arcs of each order of up to 8 vertices."""
    positions = _POSITIONS[graph.vertices]
    return positions[:, graph.source] >= positions[:, graph.target]


def brute_force(graph):
    """The least feedback weight over all orders."""
    masks, kept = backward_masks(graph), graph.weight == np.inf
    return (masks[~masks[:, kept].any(axis=1)] @ np.where(kept, 0, graph.weight)).min()


def cli(*args, stdin=b"", env=None, cwd=None):
    """Run the command. Returns its exit status, stdout and stderr, the last two as text."""
    stdin = stdin.encode() if isinstance(stdin, str) else stdin
    done = subprocess.run(
        [*COMMAND, *map(str, args)],
        input=stdin,
        capture_output=True,
        env={**os.environ, **(env or {})},
        cwd=cwd,
        timeout=600,
    )
    assert b"Traceback" not in done.stderr
    return done.returncode, done.stdout.decode(), done.stderr.decode()


def data_lines(text):
    return [line.split("\t") for line in text.splitlines() if not line.startswith("#")]


@contextmanager
def running(*args, until, ignored=(), **options):
    """Start a verbose run, and wait until it logs a line with these words."""

    def set_signals():
        for number in (signal.SIGINT, signal.SIGHUP):
            signal.signal(number, signal.SIG_IGN if number in ignored else signal.SIG_DFL)

    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "preexec_fn": set_signals}
    with subprocess.Popen([*COMMAND, *map(str, args), "-v"], **pipes, **options) as process:
        try:
            assert any(until.encode() in line for line in process.stderr)
            yield process
        finally:
            process.kill()


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def late_report(shared, item, job):
    """A task that tells what it was given, a while after its time is up."""
    seconds = job.budget.remaining()
    time.sleep(seconds + 1.5)
    return job.memory, seconds


def connectome(vertices, arcs):
    source, target, weight, place = made_connectome(20_000, arcs, np.random.default_rng(0))
    merged = place * vertices // 20_000
    return costly_arcs(make_graph(vertices, merged[source], merged[target], weight))


def solve_exactly(state, allowance, job):
    """Branch and cut alone."""
    for way in (Grower.cut_by_simplex, Grower.branch_by_simplex):
        grow(state, way, allowance, job)
