"""`segment`."""

import threading
from collections.abc import Callable
from functools import partial

from dsegcli.api import checks
from dsegcli.api.adapters.conversion import GraphLike, as_graph
from dsegcli.api.adapters.keywords import explaining_reading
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
from dsegcli.api.results.answers import SegmentResult
from dsegcli.api.running.session import session_for
from dsegcli.api.running.tuning import method_and_tuning
from dsegcli.choices import PRESET_METHODS
from dsegcli.formats.checkpoint import LayersFile
from dsegcli.graph.streamed.blocks import pointing_up, total_where
from dsegcli.methods import SEGMENT_METHODS
from dsegcli.problems.arcs.solve import solve_feedback
from dsegcli.problems.layers.solve import reason_to_stream, solve_layers
from dsegcli.runtime.job import Progress
from dsegcli.search.request import Request


@explaining_reading
def segment(
    graph: GraphLike,
    layers: int,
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
    checkpoint: Path | None = None,
    notify: Callable[[str], None] | None = None,
    time_limit: float | None = None,
    restarts: int = 1,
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
        trace: A file to write the result's `trace` to: what each step did, and its time.
        param: Tuned constants or switches of steps, as a dictionary or as texts NAME=VALUE.
            `params` lists them. Their names may change in any release.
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
        OSError: The history or the trace cannot be written.
        WorkerError: The scheduler or its workers failed. Its `result` has what was found.
    """
    arguments = dict(locals())
    checks.one_of("method", method, SEGMENT_METHODS)
    checks.whole("layers", layers, 1)
    method, tuning = method_and_tuning("segment", arguments)
    with session_for(arguments, method in PRESET_METHODS["segment"]) as session:
        request = Request(method, layers=int(layers), tuning=tuning)
        given = as_graph(graph, picked(Reading, arguments), stored=True)
        checks.none_kept(given.weight, "segment")
        given = session.plan_for(given, reason_to_stream, request)
        core = given._labelled.graph
        found = session.solve(
            partial(solve_layers, core, orderer=solve_feedback),
            request,
            lambda layer: total_where(core, pointing_up(layer)),
            lambda path: LayersFile(path, given._labelled, int(layers)),
        )
    result = SegmentResult(
        **session.fields(given, found.feedback, found, SEGMENT_METHODS[method]),
        layer_sizes=found.sizes.tolist(),
        layer_numbers=found.layer + 1,
    )
    return session.conclude(result)
