"""`feedback_arc_set`."""

import threading
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from dsegcli.api import checks, graphs
from dsegcli.api.adapters.conversion import GraphLike, as_graph
from dsegcli.api.adapters.earlier import Start, is_order_file, read_start, stored_start
from dsegcli.api.adapters.keywords import explaining_reading
from dsegcli.api.adapters.listed import with_kept_arcs
from dsegcli.api.graphs import warn
from dsegcli.api.options import (
    Column,
    Columns,
    Groups,
    Path,
    Reading,
    Settings,
    Where,
    picked,
)
from dsegcli.api.results.arcs import Details, FeedbackResult
from dsegcli.api.running.canonical import ArcSolver, Form, form_of, solve_in_form
from dsegcli.api.running.certifying import certify, prepare_certificate
from dsegcli.api.running.session import Session, session_for
from dsegcli.api.running.tuning import method_and_tuning
from dsegcli.choices import PRESET_METHODS
from dsegcli.formats.checkpoint import OrderFile
from dsegcli.graph.arcs import (
    Graph,
    among_pairs,
    backward_arcs,
    inverse,
    order_total,
    renumber,
)
from dsegcli.graph.components import cyclic_sizes
from dsegcli.graph.streamed.blocks import pointing_back, total_where
from dsegcli.methods import FAS_METHODS
from dsegcli.problems.arcs.alternatives import find_alternatives
from dsegcli.problems.arcs.answer import FeedbackSet
from dsegcli.problems.arcs.solve import reason_to_stream, solve_feedback
from dsegcli.problems.arcs.steadiness import Earlier, solve_steadily
from dsegcli.runtime.job import Job, Progress
from dsegcli.search.request import Request


@explaining_reading
def feedback_arc_set(
    graph: GraphLike,
    *,
    method: str = "auto",
    weight: Column | None = "weight",
    source: Column | None = None,
    target: Column | None = None,
    ignore_loops: bool = False,
    format: str = "auto",
    sides: Columns | None = None,
    winner: Column | None = None,
    scores: Columns | None = None,
    margin: bool = False,
    where: Where | None = None,
    unranked: str | None = None,
    transpose: bool = False,
    fold_case: bool = False,
    absolute: bool = False,
    strict: bool = False,
    group_depth: int | None = None,
    group_separator: str | None = None,
    groups: Groups | None = None,
    all_columns: bool = False,
    keep: GraphLike | Path | None = None,
    start: Start | None = None,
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
    trace: Path | None = None,
    param: Settings | None = None,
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
        method: "auto" for the best that we can do, the paper's "nbpr" or "nbpd", "exact",
            which goes on until its answer is proven, or the ingredient "anneal" or "greedy".
        weight: The attribute or the column that holds the weights. None ignores all weights.
        source: A table's column of sources. By default it is found by names and labels.
        target: Its column of targets, likewise.
        ignore_loops: Drop self-loops, and keep their vertices.
        all_columns: Have the result write arcs with all the columns of their table.
        keep: Arcs that may never be feedback arcs, as values or as the path of a file. Every copy
            of each is kept. A weight of inf means the same.
        start: An earlier order or earlier feedback arcs, as values or as the path of a file. The
            answer is no worse, and among equally good ones changes the least. New vertices are
            placed, and those that have gone are ignored.
        checkpoint: A file to keep saving the best order in, and to resume from.
        notify: Called with each message about the checkpoint, the start or the file of `keep`.
        layers: The layers at each level of "nbpr" and "nbpd".
        time_limit: Seconds from this call, in place of the effort.
        restarts: Keep the best of so many independent runs.
        bound_share: The share of the work, from 0 to 1, that may go to the lower bound. By
            default it gets more once the answer has stopped improving.
        certificate: A file to write the proof of the bound to, for `verify`. True keeps it
            for the result's `write_certificate`.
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
        trace: A file to write the result's `trace` to: what each step did, and its time.
        param: Tuned constants or switches of steps, as a dictionary or as texts NAME=VALUE.
            `params` lists them. Their names may change in any release.
        seed: Without a time limit, the same seed gives the same answer on any number of threads.
        effort: "fast", "normal" or "high": a reproducible amount of work.
        threads: By default, the CPUs that the job was given.
        max_memory: Bytes; by default what the job or the machine allows.
        scheduler: The address or file of a Dask scheduler, whose workers get independent work,
            or the shards of a store.
        progress: Called with a stage's name, the steps done and the steps planned.
        stop: Set it, from any thread, to get what has been found so far.

    Returns:
        The feedback arcs, an order in which they alone point back, and a lower bound.

    Raises:
        InputError: An argument is not valid.
        MemoryError: The work would not fit.
        ExcessError: The answer weighs more than `fail_above`. Its `result` has that answer.
        OSError: The certificate, the history or the trace cannot be written.
        WorkerError: The scheduler or its workers failed. Its `result` has what was found.
    """
    arguments = dict(locals())
    checks.one_of("method", method, FAS_METHODS)
    checks.whole("layers", layers, 2)
    checks.whole("alternatives", alternatives, 1)
    checks.not_negative("fail_above", fail_above)
    checks.share("bound_share", bound_share)
    method, tuning = method_and_tuning("fas", arguments)
    with session_for(arguments, method in PRESET_METHODS["fas"]) as session:
        reading, warnings = picked(Reading, arguments), list[str]()
        request = session.completed(
            Request(
                method,
                layers=int(layers),
                tuning=tuning,
                bound_share=bound_share,
                certify=bool(certificate),
                minimal=minimal,
            )
        )
        given = as_graph(graph, reading, stored=True)
        whole = {"a certificate": certificate, "alternatives": alternatives}
        whole["a start that is no file of an order"] = (
            start is not None and given._is_stored and not is_order_file(start)
        )
        given = session.plan_for(given, reason_to_stream, request, whole)
        core = with_kept_arcs(given, keep, reading, warnings, session.notify)
        all_of_it = session.job
        if certificate:
            session.job = prepare_certificate(given, certificate, session.job)
        solver: Callable[[Request, Job], FeedbackSet]
        if given._is_stored:
            solver, cost_of = partial(solve_feedback, core), partial(_stored_cost, core)
            if start is not None:
                request = replace(request, start=stored_start(given, start, session.notify))
        else:
            solver = _held_solver(given, core, request, start, reading, warnings, session)
            cost_of = partial(order_total, core)
        warn(warnings, notify)
        job = session.job
        found = session.solve(
            solver,
            request,
            cost_of,
            lambda path: OrderFile(path, replace(given._labelled, graph=core)),
        )
        sizes = cyclic_sizes(core) if found.cyclic_sizes is None else found.cyclic_sizes
        cut = core.weight[found.feedback] if certificate else np.empty(0)
        found, certified = certify(core, None, found, cut, all_of_it)
        warn(certified.warnings if certified else (), notify)
        others = find_alternatives(core, found, alternatives, job) if alternatives else None
    result = FeedbackResult(
        **session.fields(given, found.feedback, found, FAS_METHODS[method]),
        minimal=found.minimal,
        order_indices=found.order,
        certified_bound=certified.bound if certified else None,
        component_sizes=sizes,
        _details=Details(core, job.pool.size, job.memory, certified, others, job.budget, []),
    )
    if certificate and not isinstance(certificate, bool):
        result.write_certificate(certificate)
    return session.conclude(result, fail_above)


def _stored_cost(graph: Graph, order: np.ndarray) -> Fraction:
    return total_where(graph, pointing_back(order))


def _held_solver(
    given: graphs.Graph,
    core: Graph,
    request: Request,
    start: Start | None,
    reading: Reading,
    warnings: list[str],
    session: Session,
) -> Callable[[Request, Job], FeedbackSet]:
    form = Form(core, np.arange(core.vertices, dtype=np.int32))
    if not FAS_METHODS[request.method].nested:
        form = form_of(given, core, session.job)
    solver: ArcSolver = solve_feedback
    if start is not None:
        earlier = _earlier(form, *read_start(given, start, reading, session.notify), warnings)
        solver = partial(solve_steadily, earlier)
    return partial(solve_in_form, solver, core, form)


def _earlier(
    form: Form, cuts: Graph | None, known: np.ndarray | None, warnings: list[str]
) -> Earlier:
    """Put a start into the numbers of the form."""
    graph, own, order = form.graph, inverse(form.vertex), None
    if known is not None:
        old = np.bincount(own[known], minlength=graph.vertices) > 0
        order = np.append(np.flatnonzero(~old), own[known]).astype(np.int32)
        cut = backward_arcs(graph, order) & old[graph.source] & old[graph.target]
    elif cuts is not None:
        cut = among_pairs(graph, renumber(cuts, own))
    if (graph.weight[cut] == np.inf).any():
        warnings.append("the start cuts an arc that must be kept, so it is mended first")
    return Earlier(cut | (graph.source == graph.target), order)
