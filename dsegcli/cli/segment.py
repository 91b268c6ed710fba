"""`dsegcli segment`"""

from typing import Any

import click

import dsegcli
from dsegcli.choices import SEGMENT_METHODS, SEGMENT_OUTPUTS
from dsegcli.cli import options as shared
from dsegcli.cli.run import Run
from dsegcli.cli.summary import conclude, wants_history


@shared.command(short_help="Split a graph into equal layers with the fewest upward arcs.")
@click.argument("file", type=shared.FILE, default="-")
@shared.option("-D", "--layers", type=shared.COUNT, required=True, metavar="D", help="Layers.")
@shared.choice(
    "--emit",
    SEGMENT_OUTPUTS,
    "Each vertex with its layer, the feedback arcs, or a picture for Graphviz.",
)
@shared.choice("--method", SEGMENT_METHODS, "The best we can do, or the paper's BPR or BPD.")
@shared.budget
@shared.seed
@shared.plot
@shared.course
@shared.common
@shared.reading
@shared.tuning
def segment(**options: Any) -> int:
    """Split the graph in FILE, or on stdin, into layers 1..D with the fewest upward arcs.

    \b
    Examples:
      dsegcli segment graph.tsv -D 8 > layers.tsv
      dsegcli segment graph.tsv -D 8 --method bpd --emit arcs

    Arcs should point down. An arc within a layer is free. The lowest N mod D layers hold one
    vertex more than the others.
    """
    shared.apply_preset(options, "segment")
    run = Run(options)
    graph = run.read_graph(options["file"])
    given = {"graph": graph, "notify": run.console.tell, "history": wants_history(options)}
    result = run.solve(dsegcli.segment, *shared.SOLVER_OPTIONS, **given)
    run.write(lambda path: result.write(path, options["emit"]))
    conclude(run, result, "", layers=options["layers"], layer_sizes=result.layer_sizes)
    return run.status
