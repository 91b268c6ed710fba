"""`dsegcli generate`"""

from functools import partial
from typing import Any

import click

import dsegcli
from dsegcli.api.process import converting
from dsegcli.choices import EXPORTS
from dsegcli.cli import options as shared
from dsegcli.cli.run import Run


@shared.command(short_help="Make a random graph: one of the paper's, or one like yours.")
@click.argument("ensemble", type=shared.ENSEMBLE, required=False)
@shared.option("-n", "--vertices", type=click.IntRange(min=0), metavar="N", help="Vertices.")
@shared.option("-a", "--alpha", type=shared.Finite(min=0), help="Arcs per vertex.")
@shared.option(
    "--like",
    type=shared.FILE,
    help="In place of those three: keep this graph's labels and degrees.",
)
@shared.option("--seed", type=shared.SEED, help="[default: a fresh one, recorded in the header]")
@shared.option(
    "--to",
    type=click.Choice(EXPORTS),
    help="The format.  [default: a store if -o ends in .dsg, or else edges]",
)
@shared.common
@shared.reading
def generate(**options: Any) -> None:
    """Make a random graph with labels 0..N-1, and no self-loops, parallel or opposite arcs.

    \b
    Examples:
      dsegcli generate er -n 1000 -a 2.5
      dsegcli generate brr -n 1000 -a 5 --seed 1 -o graph.tsv.gz
      dsegcli generate rr -n 1000 -a 5 -o graph.dsg
      dsegcli generate --like graph.tsv | dsegcli fas

    \b
    er   alpha * N arcs between pairs drawn at random
    rr   2 * alpha arcs at every vertex, in random directions
    brr  alpha arcs into and alpha arcs out of every vertex
    """
    named = {"ENSEMBLE": options["ensemble"], "-n": options["vertices"], "-a": options["alpha"]}
    missing = [name for name, value in named.items() if value is None]
    if options["like"] is None and missing:
        raise click.UsageError(
            f"Missing {' and '.join(missing)}; give an ensemble, -n and -a, or --like"
        )
    if options["like"] is not None and len(missing) < len(named):
        raise click.UsageError("--like takes no ensemble, -n or -a")
    run = Run(options)
    like = options["like"] and run.read_like(options["like"])
    run.signals.answering = False
    with converting(options["output"], options["to"]):
        graph = dsegcli.generate(
            options["ensemble"],
            options["vertices"],
            options["alpha"],
            options["seed"],
            like=like,
            notify=run.console.tell,
            max_memory=options["max_memory"],
        )
    ensemble = options["ensemble"] or "like"
    alpha = graph.arcs / max(1, graph.vertices) if like else options["alpha"]
    seed = options["seed"] = graph.seed
    write = partial(dsegcli.convert, to=options["to"]) if options["to"] else dsegcli.write_graph
    run.write(partial(write, graph), rescue=False)
    counts = {"vertices": graph.vertices, "arcs": graph.arcs}
    run.report({"ensemble": ensemble, "alpha": alpha, "seed": seed, **counts})
    run.console.say(f"made {graph.vertices:,} vertices and {graph.arcs:,} arcs, {graph.recipe}")
