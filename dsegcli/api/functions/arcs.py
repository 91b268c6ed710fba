"""`feedback_arc_set` and `segment`."""

import os
import threading
from collections.abc import Callable, Hashable, Iterable
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial

import numpy as np

from dsegcli.api import checks
from dsegcli.api.adapters.conversion import Column, GraphLike, as_graph
from dsegcli.api.adapters.listed import with_kept_arcs
from dsegcli.api.functions.files import Path
from dsegcli.api.functions.verifying import start_order
from dsegcli.api.graphs import warn
from dsegcli.api.results.answers import SegmentResult
from dsegcli.api.results.arcs import Details, FeedbackResult
from dsegcli.api.running.certifying import prepare_certificate, with_certified_bound
from dsegcli.api.running.checkpointer import Checkpointer
from dsegcli.api.running.concluding import save_history, shared_fields, unless_above
from dsegcli.api.running.history import History
from dsegcli.api.running.job import job_for, unless_workers_failed
from dsegcli.api.running.tuning import method_and_tuning
from dsegcli.choices import PRESET_METHODS
from dsegcli.formats.checkpoint import LayersFile, OrderFile
from dsegcli.graph.arcs import layering_cost, order_cost
from dsegcli.graph.components import cyclic_sizes
from dsegcli.graph.kept import honouring_kept
from dsegcli.methods import FAS_METHODS, SEGMENT_METHODS
from dsegcli.problems.arcs.alternatives import find_alternatives
from dsegcli.problems.arcs.solve import solve_feedback
from dsegcli.runtime.job import Progress, ignore
from dsegcli.search.request import Request


def feedback_arc_set(
    graph: GraphLike,
    *,
    method: str = "auto",
    weight: Column | None = "weight",
    source: Column | None = None,
    target: Column | None = None,
    ignore_loops: bool = False,
    all_columns: bool = False,
    keep: GraphLike | Path | None = None,
    start: Iterable[Hashable] | Path | None = None,
    checkpoint: Path | None = None,
    notify: Callable[[str], None] | None = None,
    layers: int = 16,
    time_limit: float | None = None,
    restarts: int = 1,
    bound_share: float | None = None,
    certificate: Path | bool | None = None,
    minimal: bool = False,
    alternatives: int | None = None,
    fail_above: float | None = None,
    history: Path | bool | None = False,
    preset: str | None = None,
    beta: float | None = None,
    eta: float | None = None,
    sweeps: int | None = None,
    damping: float | None = None,
    fraction: float | None = None,
    seed: int = 0,
    effort: str = "normal",
    threads: int | None = None,
    max_memory: float | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    stop: threading.Event | None = None,
) -> FeedbackResult:
    """Find a light set of arcs whose removal leaves no cycle.

    Args:
        graph: A Graph; pairs or triples, or a NumPy array of them; a dictionary of successors; a
            pandas, Polars or Arrow table; a SciPy sparse matrix; or a NetworkX or igraph digraph.
        method: "auto" for the best that we can do, the paper's "nbpr" or "nbpd", or one of the
            ingredients "anneal", "greedy" and "exact", which runs until its answer is proven.
        weight: The attribute or the column that holds the weights. None ignores all weights.
        source: A table's column of sources. By default it is found by names and labels.
        target: Its column of targets, likewise.
        ignore_loops: Drop self-loops, and keep their vertices.
        all_columns: Have the result write arcs with all the columns of their table.
        keep: Arcs that may never be feedback arcs, as values or as the path of a file. Every copy
            of each is kept. A weight of inf means the same.
        start: An order of the vertices, or a file of one, that the answer will be no worse than.
            One that cuts a kept arc is mended first.
        checkpoint: A file to keep saving the best order in, and to resume from.
        notify: Called with each message about the checkpoint, the start or the file of `keep`.
        layers: The layers at each level of "nbpr" and "nbpd".
        time_limit: Seconds from this call, in place of the effort.
        restarts: Keep the best of so many independent runs.
        bound_share: The share of the work, from 0 to 1, that may go to the lower bound. By
            default it gets more once the answer has stopped improving.
        certificate: A file to write the cycles that prove the bound to, for `verify`. True keeps
            them for the result's `write_certificate`.
        minimal: Put back the arcs that close no cycle, whatever the size and the effort.
        alternatives: If the answer is proven, list up to so many optimal sets, and find the arcs
            that are in every one. That takes a proof for each feedback arc: for small graphs.
        fail_above: Raise ExcessError if the answer weighs more than this.
        history: A file to write the cost and the bound to as they improve, or with the paper's
            methods each step's cost. True keeps them in the result.
        preset: "paper" for the settings of Xu and Zhou, without our additions. It turns the method
            "auto" into their BPR, and gives way to the next five.
        beta: The inverse temperature of BPR and BPD, for an arc of mean weight.
        eta: BPR's reinforcement in a step. The defaults of both grow with the layers.
        sweeps: The sweeps in a step of BPR or BPD.
        damping: The share of its old value that a message keeps; by default 0.3.
        fraction: The share of the vertices that BPD fixes in a step; by default 0.001.
        seed: Without a time limit, the same seed gives the same answer on any number of threads.
        effort: "fast", "normal" or "high": a reproducible amount of work.
        threads: By default, the CPUs that the job was given.
        max_memory: Bytes; by default what the job or the machine allows.
        scheduler: The address or file of a Dask scheduler, whose workers get independent work.
        progress: Called with a stage's name, the steps done and the steps planned.
        stop: Set it, from any thread, to get what has been found so far.

    Returns:
        The feedback arcs, an order in which they alone point back, and a lower bound.

    Raises:
        InputError: An argument is not valid.
        MemoryError: The work would not fit.
        ExcessError: The answer weighs more than `fail_above`. Its `result` has that answer.
        OSError: The certificate or the history cannot be written.
        WorkerError: The scheduler or its workers failed. Its `result` has what was found.
    """
    checks.one_of("method", method, FAS_METHODS)
    checks.whole("layers", layers, 2)
    checks.whole("alternatives", alternatives, 1)
    checks.not_negative("fail_above", fail_above)
    checks.share("bound_share", bound_share)
    checks.whole("restarts", restarts, 1)
    method, tuning = method_and_tuning(
        "fas", method, preset, beta=beta, eta=eta, sweeps=sweeps, damping=damping, fraction=fraction
    )
    running = job_for(seed, effort, threads, max_memory, scheduler, progress, stop, time_limit)
    with running as job, closing(History()) as record, ExitStack() as cleanup:
        job = record.observing(job, history, method in PRESET_METHODS["fas"])
        given = as_graph(graph, weight, source, target, ignore_loops, all_columns=all_columns)
        doubts, checkpointer = list[str](), None
        reading = (weight, source, target, ignore_loops)
        core = with_kept_arcs(given, keep, reading, doubts, notify or ignore)
        if certificate:
            job = prepare_certificate(given, certificate, job)
        starts = [] if start is None else [start_order(given, start)]
        if starts and order_cost(core, starts[0]) == np.inf:
            doubts.append("the start cuts an arc that must be kept, so it is mended first")
            starts = [honouring_kept(core, starts[0])]
        warn(doubts, notify)
        if checkpoint is not None:
            file = OrderFile(os.fspath(checkpoint), replace(given._labelled, graph=core))
            checkpointer = Checkpointer(file, partial(order_cost, core), notify or ignore)
            job = checkpointer.watching(job, cleanup)
            starts += [] if checkpointer.saved is None else [checkpointer.saved]
        best = min(starts, key=lambda order: order_cost(core, order), default=None)
        wishes = (bound_share, bool(certificate), minimal)
        request = Request(method, effort, best, int(layers), tuning, restarts, *wishes)
        sizes, answer = cyclic_sizes(core), solve_feedback(core, request, job)
        if checkpointer:
            checkpointer.finish(answer.order)
        answer, certified = with_certified_bound(core, answer)
        others = find_alternatives(core, answer, alternatives, job) if alternatives else None
    result = FeedbackResult(
        **shared_fields(
            given, answer.feedback, answer, FAS_METHODS[method].fills_time, job, record
        ),
        minimal=answer.minimal,
        order_indices=answer.order,
        certified_bound=certified,
        component_sizes=sizes,
        _details=Details(core, job.pool.size, answer.certificate, others),
    )
    save_history(result, history)
    if certificate and not isinstance(certificate, bool):
        result.write_certificate(certificate)
    return unless_above(fail_above, unless_workers_failed(job, result))


def segment(
    graph: GraphLike,
    layers: int,
    *,
    method: str = "auto",
    weight: Column | None = "weight",
    source: Column | None = None,
    target: Column | None = None,
    ignore_loops: bool = False,
    checkpoint: Path | None = None,
    notify: Callable[[str], None] | None = None,
    time_limit: float | None = None,
    restarts: int = 1,
    history: Path | bool | None = False,
    preset: str | None = None,
    beta: float | None = None,
    eta: float | None = None,
    sweeps: int | None = None,
    damping: float | None = None,
    fraction: float | None = None,
    seed: int = 0,
    effort: str = "normal",
    threads: int | None = None,
    max_memory: float | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    stop: threading.Event | None = None,
) -> SegmentResult:
    """Split a graph into equal layers 1..D with the least weight of upward arcs.

    Args:
        graph: A Graph; pairs or triples, or a NumPy array of them; a dictionary of successors; a
            pandas, Polars or Arrow table; a SciPy sparse matrix; or a NetworkX or igraph digraph.
        layers: D, at most the number of vertices. The lowest N mod D hold one vertex more.
        method: "auto" for the best that we can do, or the paper's "bpr" or "bpd".
        weight: The attribute or the column that holds the weights. None ignores all weights.
        source: A table's column of sources. By default it is found by names and labels.
        target: Its column of targets, likewise.
        ignore_loops: Drop self-loops, and keep their vertices.
        checkpoint: A file to keep saving the best layers in, and to resume from.
        notify: Called with each message about the checkpoint.
        time_limit: Seconds from this call, in place of the effort.
        restarts: Keep the best of so many independent runs.
        history: A file to write the cost and the bound to as they improve, or with the paper's
            methods each step's cost. True keeps them in the result.
        preset: "paper" for the settings of Xu and Zhou, without our additions. It turns the method
            "auto" into their BPR, and gives way to the next five.
        beta: The inverse temperature of BPR and BPD, for an arc of mean weight.
        eta: BPR's reinforcement in a step. The defaults of both grow with the layers.
        sweeps: The sweeps in a step of BPR or BPD.
        damping: The share of its old value that a message keeps; by default 0.3.
        fraction: The share of the vertices that BPD fixes in a step; by default 0.001.
        seed: Without a time limit, the same seed gives the same answer on any number of threads.
        effort: "fast", "normal" or "high": a reproducible amount of work.
        threads: By default, the CPUs that the job was given.
        max_memory: Bytes; by default what the job or the machine allows.
        scheduler: The address or file of a Dask scheduler, whose workers get independent work.
        progress: Called with a stage's name, the steps done and the steps planned.
        stop: Set it, from any thread, to get what has been found so far.

    Returns:
        Each vertex's layer, and the arcs that point up. Arcs within a layer are free.

    Raises:
        InputError: An argument is not valid.
        MemoryError: The work would not fit.
        OSError: The history cannot be written.
        WorkerError: The scheduler or its workers failed. Its `result` has what was found.
    """
    from dsegcli.problems.layers.solve import solve_layers  # it imports Numba

    checks.one_of("method", method, SEGMENT_METHODS)
    checks.whole("layers", layers, 1)
    checks.whole("restarts", restarts, 1)
    method, tuning = method_and_tuning(
        "segment",
        method,
        preset,
        beta=beta,
        eta=eta,
        sweeps=sweeps,
        damping=damping,
        fraction=fraction,
    )
    running = job_for(seed, effort, threads, max_memory, scheduler, progress, stop, time_limit)
    with running as job, closing(History()) as record, ExitStack() as cleanup:
        job = record.observing(job, history, method in PRESET_METHODS["segment"])
        given = as_graph(graph, weight, source, target, ignore_loops)
        checks.none_kept(given.weight, "segment")
        core, checkpointer = given._labelled.graph, None
        if checkpoint is not None:
            file = LayersFile(os.fspath(checkpoint), given._labelled, int(layers))
            checkpointer = Checkpointer(file, partial(layering_cost, core), notify or ignore)
            job = checkpointer.watching(job, cleanup)
        start = checkpointer.saved if checkpointer else None
        answer = solve_layers(
            core, Request(method, effort, start, int(layers), tuning, restarts), job, solve_feedback
        )
        if checkpointer:
            checkpointer.finish(answer.layer)
    result = SegmentResult(
        **shared_fields(given, answer.feedback, answer, method == "auto", job, record),
        layer_sizes=answer.sizes.tolist(),
        layer_numbers=answer.layer + 1,
    )
    save_history(result, history)
    return unless_workers_failed(job, result)
