"""`dsegcli generate`"""

import secrets
from typing import Any

import click

from dsegcli.cli import options as shared
from dsegcli.cli.run import Run
from dsegcli.formats.sink import open_sink


@click.command(short_help="Make one of the paper's random graphs.")
@click.argument("ensemble", type=shared.ENSEMBLE)
@click.option(
    "-n", "--vertices", type=click.IntRange(min=0), required=True, metavar="N", help="Vertices."
)
@click.option("-a", "--alpha", type=shared.Finite(min=0), required=True, help="Arcs per vertex.")
@click.option("--seed", type=shared.SEED, help="[default: a fresh one, recorded in the header]")
@shared.common
def generate(**options: Any) -> None:
    """Make a random graph with labels 0..N-1, and no self-loops, parallel or opposite arcs.

    \b
    Examples:
      dsegcli generate er -n 1000 -a 2.5
      dsegcli generate brr -n 1000 -a 5 --seed 1 -o graph.tsv.gz

    \b
    er   alpha * N arcs between pairs drawn at random
    rr   2 * alpha arcs at every vertex, in random directions
    brr  alpha arcs into and alpha arcs out of every vertex
    """
    run = Run(options)
    import numpy as np

    from dsegcli.ensembles import random_graph
    from dsegcli.formats.numbers import format_number, format_numbers
    from dsegcli.formats.writer import write_graph

    if options["seed"] is None:
        options["seed"] = secrets.randbits(48)
    ensemble, alpha, seed = options["ensemble"], options["alpha"], options["seed"]
    graph = random_graph(ensemble, options["vertices"], alpha, np.random.default_rng(seed))
    labels = format_numbers(np.arange(graph.vertices))
    recipe = f"ensemble={ensemble} alpha={format_number(alpha)} seed={seed}"
    with open_sink(options["output"]) as stream:
        write_graph(stream, graph, labels, weighted=False, comment=recipe)
    counts = {"vertices": graph.vertices, "arcs": graph.arcs}
    run.report({"ensemble": ensemble, "alpha": alpha, "seed": seed, **counts})
    run.console.say(f"made {graph.vertices:,} vertices and {graph.arcs:,} arcs, {recipe}")
