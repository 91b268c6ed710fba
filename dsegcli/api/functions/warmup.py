"""`warmup`: small runs that between them call every kernel, in every precision."""

import io
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

import numpy as np

from dsegcli.api.ahead import compile_dense_search
from dsegcli.api.results.explanations import write_cycles
from dsegcli.bp.guided import arcwise_layers
from dsegcli.bp.propagation import NARROW_ARCS, Propagation
from dsegcli.certificates.subsets import least_cost
from dsegcli.cycles.covering.growing import Grower, grow
from dsegcli.cycles.state import OrderState
from dsegcli.cycles.through import cycles_through
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.reader import read_source
from dsegcli.formats.streams.source import Source
from dsegcli.formats.text.labels import number_integers
from dsegcli.formats.text.numbers import format_numbers
from dsegcli.formats.writer import write_graph
from dsegcli.graph.adjacency import adjacency_of
from dsegcli.graph.arcs import Graph, make_graph, select_arcs
from dsegcli.graph.components import split_components
from dsegcli.graph.distances import stretch_of, wavefront_order
from dsegcli.graph.ensembles import random_graph
from dsegcli.graph.kept import honouring_kept
from dsegcli.graph.levels import levels_of
from dsegcli.graph.loops import short_loops
from dsegcli.graph.reachability import new_bits, trace_cycles
from dsegcli.graph.rewiring import rewired
from dsegcli.graph.streamed.blocks import PREFETCHED_VERTICES, at_ends
from dsegcli.meanfield.instance import graph_state
from dsegcli.meanfield.model import Model
from dsegcli.meanfield.sampling import Sampling, state_at
from dsegcli.meanfield.surveys.population import Sizes, Surveys
from dsegcli.ordering.annealing.line import Line
from dsegcli.ordering.annealing.temperatures import temperatures_for
from dsegcli.ordering.breeding import Breeder, member_of
from dsegcli.ordering.multilevel import multilevel_order
from dsegcli.ordering.rings import open_rings
from dsegcli.ordering.subsets.solving import solve_easy
from dsegcli.ordering.subsets.task import task_for
from dsegcli.parameters.paper import Tuning
from dsegcli.parameters.params import params_with
from dsegcli.problems.arcs.annealing.neighbourhoods import NeighbourhoodSearch
from dsegcli.problems.arcs.solve import solve_feedback
from dsegcli.problems.arcs.state import ArcState
from dsegcli.problems.arcs.streamed.solve import solve_streamed
from dsegcli.problems.layers.solve import solve_layers
from dsegcli.problems.ranks.agreement import agreeing_order
from dsegcli.problems.ranks.pairings import pairings_of, parts_of
from dsegcli.problems.ranks.sampling import rank_intervals
from dsegcli.problems.ranks.strengths import fit_strengths
from dsegcli.problems.vertices.bottleneck import bottleneck
from dsegcli.problems.vertices.problem import Problem
from dsegcli.problems.vertices.solve import solve_vertices
from dsegcli.problems.vertices.state import SetState
from dsegcli.problems.vertices.weighting import search_by_weighting, unsuited_to_weighting
from dsegcli.runtime.allowance import CountedWork
from dsegcli.runtime.cache import cache_folder
from dsegcli.runtime.interpreter import always_compile
from dsegcli.runtime.job import Budget, Job, Progress, ignore
from dsegcli.search.request import Request
from dsegcli.verification.answers import WrongAnswer
from dsegcli.verification.stored import check_stored_arcs


def _graph() -> Graph:
    return random_graph("brr", 100, 4, np.random.default_rng(0))


def _files() -> None:
    labelled = read_source(Source(io.BytesIO(b"a b {'weight': 0.5}\n"), "", None), ReadOptions())
    write_graph(io.BytesIO(), labelled.graph, labelled.labels, weighted=True)
    for text in (b"source,target\nab,AB\n", b'[{"from": 1, "to": 2, "weight": "1,5"}]'):
        read_source(Source(io.BytesIO(text), "", None), ReadOptions())
    number_integers(np.arange(2))
    random_graph("brr", 5, 2, np.random.default_rng(0))


def _orders() -> None:
    dense = random_graph("er", 30, 8, np.random.default_rng(0))
    for graph, method in ((_graph(), "auto"), (dense, "greedy")):
        solve_feedback(graph, Request(method), Job())
    solve_feedback(random_graph("er", 40, 3, np.random.default_rng(0)), Request("exact"), Job())


def _proofs() -> None:
    """Both ways of solving a relaxation, and all the searches for rows."""
    graph, work = random_graph("er", 30, 10, np.random.default_rng(0)), CountedWork(0.2, Budget())
    state = ArcState(graph, np.array([0, 30]), True, np.arange(30, dtype=np.int32))
    for way in (Grower.cut_by_multipliers, Grower.cut_by_simplex):
        grow(state, way, work.beside(work.total), Job())
    least_cost(3, Decimal(1), [], [])
    parts = split_components(make_graph(2, [0, 1], [1, 0]))
    solve_easy(task_for(parts), Job())
    open_rings(parts, np.arange(1), np.arange(2, dtype=np.int32))


def _hubs() -> None:
    graph, order = _graph(), np.arange(100, dtype=np.int32)
    breeder = Breeder(graph, Line(graph, Job()), temperatures_for(graph, order, Job()), Job())
    breeder.children(*[member_of(graph, order, 0.0)] * 2)
    search = NeighbourhoodSearch(OrderState(graph, np.array([0, 100]), True, order), Job())
    search.improve(order, [order[::-1].copy()], np.zeros(2), CountedWork(0.01, Budget()))


def _long_graphs() -> None:
    graph, work = _graph(), CountedWork(0.1, Budget())
    multilevel_order(graph, work, Job())
    bottleneck(Problem(graph, np.ones(graph.vertices)), wavefront_order(graph), work, Job())


def _vertex_sets() -> None:
    pairs = random_graph("rr", 40, 3, np.random.default_rng(0))
    both_ways = make_graph(40, np.append(*pairs[1:3]), np.append(pairs.target, pairs.source))
    small = make_graph(5, [0, 1, 2, 3, 4] * 2, [1, 2, 3, 4, 0, 2, 3, 4, 0, 1])
    for graph in (both_ways, small, random_graph("brr", 40, 3, np.random.default_rng(0))):
        solve_vertices(Problem(graph, np.ones(graph.vertices)), Request("exact"), Job())
    state = SetState(Problem(both_ways, np.ones(both_ways.vertices)), whole=True)
    unsuited_to_weighting(state, 1.0, Job())
    search_by_weighting(state, CountedWork(0.01, Budget()), Job())


def _explanations() -> None:
    graph, order = _graph(), np.arange(100, dtype=np.int32)
    write_cycles(io.BytesIO(), graph, order, format_numbers(order), Job())
    forward, batch = adjacency_of(select_arcs(graph, graph.source < graph.target)), np.arange(1)
    trace_cycles(
        make_graph(100, [0], [0]), forward, batch, new_bits(100), np.arange(2), order.copy()
    )
    levels_of(graph, order)
    list(cycles_through(graph, graph))
    short_loops(graph)
    stretch_of(graph)
    honouring_kept(make_graph(100, [1], [0], [np.inf]), order)


def _ranks() -> None:
    graph, work = _graph(), CountedWork(0.01, Budget())
    fit = fit_strengths(pairings := pairings_of(graph), Job())
    agreeing_order(graph, np.arange(100, dtype=np.int32), fit.score, work, Job())
    rank_intervals(pairings, fit, parts_of(pairings), 0.9, work, Job())


def _layers() -> None:
    solve_layers(_graph(), Request(effort="fast", layers=4), Job(), solve_feedback)
    for beta in (5.0, 50.0):
        solve_layers(_graph(), Request("bpd", layers=4, tuning=Tuning(beta)), Job(), solve_feedback)
    large = random_graph("er", NARROW_ARCS, 1, np.random.default_rng(0))
    for layers in (4, 8, 32, 48):
        Propagation(large, np.full(layers, NARROW_ARCS / layers), 1.0, Job())


def _streamed() -> None:
    graph, job = _graph(), Job(params=params_with({"streamed.sweeps": 1}))
    answer = solve_streamed(graph, Request(), job)
    arcwise_layers(graph, 2, Tuning(), job)
    at_ends(np.zeros(PREFETCHED_VERTICES, np.int32), graph)
    for cut in (answer.feedback, np.zeros(graph.arcs, np.bool_)):
        with suppress(WrongAnswer):
            check_stored_arcs(graph, select_arcs(graph, cut), str, np.inf)


def _theory() -> None:
    state_at(Model("er", 2.0, 4), 1.0, Sampling(population=100, sweeps=10), Job())
    Surveys(Model("brr", 2.0, 2), Sizes(2, 16), Job()).measure(1.0, 0, 10)
    rewired(_graph(), np.random.default_rng(0))
    graph_state(_graph(), 4, 1.0, 10, Job())


def warmup(*, progress: Progress | None = None) -> Path:
    """Compile every kernel for this kind of CPU, so that later runs do not wait for it.

    Args:
        progress: Called with a stage's name, the steps done and the steps planned.

    Returns:
        The folder that the kernels are kept in.

    Raises:
        OSError: No folder for them is writable.
    """
    solvers = (_orders, _proofs, compile_dense_search, _hubs, _long_graphs, _vertex_sets, _layers)
    steps = (_files, *solvers, _streamed, _explanations, _ranks, _theory)
    folder = cache_folder()
    if folder is None:
        raise OSError("no folder for the cache is writable; set DSEGCLI_CACHE_DIR to one")
    always_compile()
    for done, step in enumerate(steps):
        (progress or ignore)("compiling", done, len(steps))
        step()
    return folder
