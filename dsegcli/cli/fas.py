"""`dsegcli fas`"""

from typing import IO, TYPE_CHECKING, Any

import click

from dsegcli.cli import options as shared
from dsegcli.cli.run import Run
from dsegcli.errors import InputError
from dsegcli.formats.sink import open_sink

if TYPE_CHECKING:
    import numpy as np

    from dsegcli.feedback.solve import FeedbackSet
    from dsegcli.formats.labelled import LabelledGraph


@click.command(short_help="Find the fewest arcs that break every cycle.")
@click.argument("file", type=shared.FILE, default="-")
@shared.choice(
    "--emit",
    ["arcs", "dag", "reversed", "order"],
    "The feedback arcs, the graph without them, the graph with them turned round, or every "
    "vertex, sources first.",
)
@shared.choice(
    "--method",
    ["auto", "nbpr", "nbpd", "anneal", "greedy", "exact"],
    "The best we can do, the paper's nested BPR or BPD, or one ingredient of auto alone. "
    "exact runs until the answer is proven.",
)
@shared.budget
@click.option("--start", type=shared.FILE, help="Begin from this order; the answer is no worse.")
@shared.seed
@shared.common
@shared.reading
@click.option(
    "-D",
    "--layers",
    type=click.IntRange(2, shared.COUNT.max),
    default=16,
    show_default=True,
    metavar="D",
    help="Layers at each level of nbpr and nbpd.",
)
@shared.tuning
def fas(**options: Any) -> None:
    """Find a small set of arcs whose removal makes the graph in FILE, or on stdin, acyclic.

    \b
    Examples:
      dsegcli fas graph.tsv > feedback.tsv
      dsegcli fas graph.tsv --emit order -o order.txt
      dsegcli generate brr -n 1000 -a 5 | dsegcli fas --method nbpr -D 16
    """
    if options["file"] == options["start"] == "-":
        raise click.UsageError("the graph and --start cannot both come from stdin")
    run = Run(options)
    from dsegcli.cli.summary import conclude
    from dsegcli.feedback.solve import Request, solve_feedback

    labelled = run.read_graph(options["file"])
    start = None if options["start"] is None else _read_start(options["start"], labelled)
    tuning = shared.tuning_from(options)
    request = Request(options["method"], options["effort"], start, options["layers"], tuning)
    answer = solve_feedback(labelled.graph, request, run.job())
    run.console.close_bar()
    with open_sink(options["output"]) as stream:
        _emit(stream, options["emit"], labelled, answer)
    conclude(run, labelled.graph, labelled.weighted, answer, minimal=answer.minimal)


def _read_start(path: str, labelled: "LabelledGraph") -> "np.ndarray":
    from dsegcli.formats.answers import read_vertex_rows
    from dsegcli.verification import WrongAnswer, check_order

    order, _, labels = read_vertex_rows(path, labelled.labels, layers=False)
    try:
        check_order(labelled.graph, order, labels.text)
    except WrongAnswer as reason:
        raise InputError(f"{path}: {reason}; --start needs every vertex once") from reason
    return order


def _emit(stream: IO[bytes], form: str, labelled: "LabelledGraph", answer: "FeedbackSet") -> None:
    from dsegcli.formats.writer import write_graph, write_vertices
    from dsegcli.graph.arcs import reverse_arcs, select_arcs

    if form == "order":
        write_vertices(stream, answer.order, labelled.labels)
        return
    if form == "reversed":
        graph = reverse_arcs(labelled.graph, answer.feedback)
        graph = select_arcs(graph, graph.source != graph.target)
    else:
        graph = select_arcs(labelled.graph, answer.feedback if form == "arcs" else ~answer.feedback)
    write_graph(stream, graph, labelled.labels, labelled.weighted, isolated=form != "arcs")
