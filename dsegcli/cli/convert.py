"""`dsegcli convert`"""

from typing import Any

import click

import dsegcli
from dsegcli.api.process import converting
from dsegcli.choices import EXPORTS
from dsegcli.cli import options as shared
from dsegcli.cli.run import Run
from dsegcli.cli.summary import plain


@shared.command(short_help="Write a graph as it is read, in another format.")
@click.argument("file", type=shared.FILE, default="-")
@shared.option(
    "--to",
    type=click.Choice(EXPORTS),
    help="The format.  [default: by the suffix of -o, or else edges]",
)
@shared.common
@shared.reading
def convert(**options: Any) -> int:
    """Write the graph in FILE, or on stdin, as the other commands would read it.

    \b
    Examples:
      dsegcli convert graph.tsv --to csv
      dsegcli convert graph.tsv --ignore-loops -o graph.graphml
      dsegcli convert graph.tsv -o graph.dsg
    """
    run = Run(options)
    with converting(options["output"], options["to"]):
        graph = run.read_graph(options["file"])
    run.write(lambda path: dsegcli.convert(graph, path, to=options["to"]), rescue=False)
    run.report(
        {"vertices": graph.vertices, "arcs": graph.arcs, "total_weight": plain(graph.total_weight)}
    )
    return run.status
