"""`dsegcli segment`"""

from typing import Any

import click

from dsegcli.cli import options as shared
from dsegcli.cli.run import Run
from dsegcli.formats.sink import open_sink


@click.command(short_help="Split a graph into equal layers with the fewest upward arcs.")
@click.argument("file", type=shared.FILE, default="-")
@click.option("-D", "--layers", type=shared.COUNT, required=True, metavar="D", help="Layers.")
@shared.choice("--emit", ["layers", "arcs"], "Each vertex with its layer, or the feedback arcs.")
@shared.choice("--method", ["auto", "bpr", "bpd"], "The best we can do, or the paper's BPR or BPD.")
@shared.budget
@shared.seed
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

    from dsegcli.cli.summary import conclude
    from dsegcli.feedback.solve import Request
    from dsegcli.formats.writer import write_graph, write_vertices
    from dsegcli.graph.arcs import select_arcs
    from dsegcli.segmentation import solve_layers

    labelled = run.read_graph(options["file"])
    graph, layers = labelled.graph, options["layers"]
    request = Request(
        options["method"], options["effort"], None, layers, shared.tuning_from(options)
    )
    answer = solve_layers(graph, request, run.job())
    run.console.close_bar()
    with open_sink(options["output"]) as stream:
        if options["emit"] == "layers":
            write_vertices(stream, np.arange(graph.vertices), labelled.labels, [answer.layer + 1])
        else:
            upward = select_arcs(graph, answer.feedback)
            write_graph(stream, upward, labelled.labels, labelled.weighted, isolated=False)
    conclude(
        run, graph, labelled.weighted, answer, layers=layers, layer_sizes=answer.sizes.tolist()
    )
