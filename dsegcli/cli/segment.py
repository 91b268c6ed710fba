"""`dsegcli segment`"""

from typing import Any

import click

from dsegcli.choices import SEGMENT_METHODS
from dsegcli.cli import options as shared
from dsegcli.cli.run import Run
from dsegcli.formats.sink import open_sink


@shared.command(short_help="Split a graph into equal layers with the fewest upward arcs.")
@click.argument("file", type=shared.FILE, default="-")
@shared.option("-D", "--layers", type=shared.COUNT, required=True, metavar="D", help="Layers.")
@shared.choice("--emit", ["layers", "arcs"], "Each vertex with its layer, or the feedback arcs.")
@shared.choice("--method", SEGMENT_METHODS, "The best we can do, or the paper's BPR or BPD.")
@shared.budget
@shared.seed
@shared.plot
@shared.common
@shared.reading
@shared.tuning
def segment(**options: Any) -> None:
    """Split the graph in FILE, or on stdin, into layers 1..D with the fewest upward arcs.

    \b
    Examples:
      dsegcli segment graph.tsv -D 8 > layers.tsv
      dsegcli segment graph.tsv -D 8 --method bpd --emit arcs

    Arcs should point down. An arc within a layer is free. The lowest N mod D layers hold one
    vertex more than the others.
    """
    run = Run(options)
    import numpy as np

    from dsegcli.api import solvers
    from dsegcli.cli.summary import conclude
    from dsegcli.formats.writer import write_graph, write_vertices
    from dsegcli.graph.arcs import select_arcs

    graph = run.read_graph(options["file"])
    with run.solving(*shared.SOLVER_OPTIONS, "layers") as settings:
        result = solvers.segment(graph, history=bool(options["plot"]), **settings)
    labelled, layer, sizes = graph._labelled, result.layer_numbers, result.layer_sizes
    with open_sink(options["output"]) as stream:
        if options["emit"] == "layers":
            write_vertices(stream, np.arange(graph.vertices), labelled.labels, [layer])
        else:
            upward = select_arcs(labelled.graph, result.mask)
            write_graph(stream, upward, labelled.labels, labelled.weighted, isolated=False)
    conclude(run, result, show_gap=False, layers=options["layers"], layer_sizes=sizes)
    run.plot(lambda plots: plots.answer_figure(result, np.argsort(-layer, stable=True), sizes))
