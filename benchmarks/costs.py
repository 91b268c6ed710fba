"""Each formula of the cost model beside a measurement of its step.

Machines differ, so a time may be a factor of _SPREAD from the median ratio. No peak may be more
than _PEAK_MARGIN of its estimate.
"""

import math
import time
from functools import partial
from statistics import median

import numpy as np

from benchmarks.connectome import made_connectome
from benchmarks.harness import conclude, generated, print_header, print_row, run, verdict, warm_up
from dsegcli.bp.guided import start_propagation
from dsegcli.cycles.covering.growing import Grower, grow
from dsegcli.cycles.packing.fractional import pack_fractionally
from dsegcli.cycles.packing.greedy import greedy_packing
from dsegcli.cycles.state import OrderState
from dsegcli.graph.arcs import make_graph
from dsegcli.graph.components import split_components
from dsegcli.graph.ensembles import random_graph
from dsegcli.graph.layers import cut_order, layer_sizes
from dsegcli.ordering.annealing.line import Line
from dsegcli.ordering.annealing.temperatures import temperatures_for
from dsegcli.ordering.dense.evolution import search_matrix
from dsegcli.ordering.dense.margins import margins_of
from dsegcli.ordering.greedy import greedy_order
from dsegcli.ordering.minimal import make_minimal
from dsegcli.ordering.subsets.solving import solve_easy
from dsegcli.ordering.subsets.task import task_for
from dsegcli.problems.arcs.annealing.blocks import coarsen
from dsegcli.problems.arcs.annealing.rivals import RivalSearch
from dsegcli.problems.arcs.reduction.core import reduce_graph
from dsegcli.problems.arcs.solve import solve_feedback
from dsegcli.problems.arcs.state import ArcState
from dsegcli.problems.layers.moves import improve_layers
from dsegcli.problems.vertices.annealing.line import VertexLine
from dsegcli.problems.vertices.annealing.swaps import Swapper
from dsegcli.problems.vertices.groups import grouped_bound
from dsegcli.problems.vertices.problem import Problem, completed
from dsegcli.problems.vertices.reduction.core import reduce_problem
from dsegcli.problems.vertices.state import SetState
from dsegcli.problems.vertices.weighting import search_by_weighting
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import CountedWork
from dsegcli.runtime.job import Budget, Job
from dsegcli.runtime.pool import ThreadPool
from dsegcli.search.request import Request

_SPREAD, _PEAK_MARGIN = 4, 1.1
N, M = 100_000, 500_000


def pack(graph, job, allowance):
    state = OrderState(graph, np.array([0, graph.vertices]), True, greedy_order(graph))
    state.update_packing(greedy_packing(graph, state.order, allowance, job))
    pack_fractionally(state, allowance, job)


def search_neighbourhoods(graph, job, allowance):
    state = OrderState(graph, np.array([0, graph.vertices]), True, greedy_order(graph))
    temperatures = temperatures_for(graph, state.order, job)
    RivalSearch(state, Line(graph, job), temperatures, job).improve(state, [], [], allowance)


def timed_steps():
    """Yield each step's name, its formula's work or an allowance that it charges, and the step."""
    job, rng = Job(pool=ThreadPool(2)), np.random.default_rng(1)
    graph, small = random_graph("er", N, 5, rng), random_graph("er", 300, 5, rng)
    order, start = (solve_feedback(g, Request(effort="fast"), job).order for g in (graph, small))
    line, bp = Line(graph, job), start_propagation(graph, 16, 10.0, job)
    line.place(order)
    yield "Annealing, 20 sweeps", line.work(20), lambda _: line.sweep(0.2, 20)
    yield "Annealing, a call", costs.annealing_call_work(N, M), lambda _: line.sweep(0.2, 0)
    yield "Annealing, set-up", costs.annealing_setup_work(M), lambda _: Line(graph, job)
    yield "Reductions", costs.reduction_work(M), lambda _: reduce_graph(graph)
    yield "Coarsening", costs.coarsening_work(N, M), lambda _: coarsen(graph, order, 0.9, rng)
    yield "Putting back", costs.put_back_work(N, M), lambda _: make_minimal(graph, order, job)
    yield "BP, 20 sweeps", 20 * costs.bp_sweep_work(N, M, 16), lambda _: bp.sweep(20, 0.3)
    yield "BP, set-up", costs.bp_setup_work(M), lambda _: start_propagation(graph, 16, 10.0, job)
    piece, shift = random_graph("brr", 16, 3, rng), 16 * np.arange(200)[:, None]
    many = split_components(make_graph(3200, *((end + shift).ravel() for end in piece[1:3])))
    yield "Subset DP", 200 * costs.easy_subsets_work(16), lambda _: solve_easy(task_for(many), job)
    games = Problem(random_graph("er", 601, 300, rng), np.ones(601))
    yield "Groups of vertices", None, lambda allowance: grouped_bound(games, True, allowance, job)
    yield "Greedy packing", None, lambda allowance: greedy_packing(graph, order, allowance, job)
    for name, vertices, alpha in (("sparse", N // 10, 5), ("dense", 400, 150)):
        packed = random_graph("er", vertices, alpha, rng)
        yield f"Fractional packing, {name}", None, partial(pack, packed, job)
    hubs = make_graph(10_000, *made_connectome(10_000, 300_000, rng)[:3])
    wide = Line(hubs, job)
    wide.place(greedy_order(hubs))
    yield "Annealing, hubs", wide.work(20), lambda _: wide.sweep(2.0, 20)
    social = make_graph(2000, *made_connectome(2000, 60_000, rng)[:3])
    yield "Neighbourhoods", None, partial(search_neighbourhoods, social, job)
    table = random_graph("er", 300, 100, rng)
    dense = (margins_of(table, True, greedy_order(table), job), greedy_order(table))
    yield (
        "Dense search",
        None,
        lambda allowance: search_matrix(*dense, allowance, job, lambda _: False),
    )
    unit = Problem(random_graph("brr", N, 5, rng), np.ones(N))
    yield "Vertex reductions", None, lambda allowance: reduce_problem(unit, allowance, job)
    for mover in (VertexLine(unit, job), Swapper(unit, job)):
        mover.place(completed(unit, np.zeros(N, bool)))
        yield type(mover).__name__, mover.work(20), lambda _, mover=mover: mover.sweep(0.1, 20)
    ends = np.array(random_graph("er", 10_000, 5, rng)[1:3])
    paired = make_graph(10_000, *np.unique(np.hstack((ends, ends[::-1])), axis=1))
    cover = SetState(Problem(paired, np.ones(10_000)), whole=True)
    yield "Weighting search", None, lambda allowance: search_by_weighting(cover, allowance, job)
    whole = (small, np.array([0, small.vertices]), True, start)
    for way in (Grower.cut_by_simplex, Grower.cut_by_multipliers):
        yield (
            way.__name__,
            None,
            lambda allowance, way=way: grow(ArcState(*whole), way, allowance, job),
        )
    layers = (cut_order(order, layer_sizes(N, 16)), layer_sizes(N, 16))
    yield "Layer moves", None, lambda allowance: improve_layers(graph, *layers, allowance, job)


def times():
    rows = []
    for name, work, step in timed_steps():
        least = math.inf
        for _ in range(3):
            allowance, started = CountedWork(1.0, Budget()), time.perf_counter()
            step(allowance)
            least = min(least, time.perf_counter() - started)
        rows.append((name, work or allowance.used(), least))
    usual = median(seconds / work for _, work, seconds in rows)
    print_header("Step", "Formula, s", "Measured, s", "Ratio", "")
    for name, work, seconds in rows:
        met = verdict(1 / _SPREAD <= seconds / work / usual <= _SPREAD)
        print_row(name, f"{work:.4f}", f"{seconds:.4f}", f"{seconds / work:.2f}", met)


def peaks():
    n, m = 4 * N, 4 * M
    graph, low = generated("er", n, 1), costs.streamed_bytes(n) + 10 * m
    limit = int(costs.BASE_BYTES + low) + 1
    print_header("Command", "Formula, MB", "Peak, MB", "")
    for line, estimate in (
        ("generate er -n 10 -a 1", 0),
        (f"generate er -n {n} -a 5", costs.generating_bytes(n, m, "er")),
        ("fas GRAPH --effort fast", costs.portfolio_bytes(n, m)),
        (f"fas GRAPH --effort fast --max-memory {limit}", low),
        ("fvs GRAPH --effort fast", costs.vertex_set_bytes(n, m)),
        ("segment GRAPH -D 16 --method bpr --eta 1", costs.bp_bytes(n, m, 16, 4)),
        ("theory --graph GRAPH -D 16 --beta 1 --sweeps 10", costs.graph_theory_bytes(n, m, 16)),
        (
            f"theory er -a 5 -D 16 --beta 1 --sweeps 10 --population {N * 5}",
            costs.population_bytes(N, 5, 16),
        ),
    ):
        peak = run(*(graph if word == "GRAPH" else word for word in line.split()))["peak"]
        estimate += costs.BASE_BYTES
        met = verdict(peak <= _PEAK_MARGIN * estimate)
        print_row(f"`{line}`", f"{estimate / 1e6:.0f}", f"{peak / 1e6:.0f}", met)


def main():
    warm_up()
    peaks()  # first, since a child's peak starts from this process's size
    print()
    times()


if __name__ == "__main__":
    conclude(main)
