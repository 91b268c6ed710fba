"""`dsegcli fas`"""

from typing import Any

import click

import dsegcli
from dsegcli.choices import FAS_METHODS, FAS_OUTPUTS
from dsegcli.cli import options as shared
from dsegcli.cli.run import Run
from dsegcli.cli.summary import bound_in_words, conclude, plain, theory_command


@shared.command(short_help="Find the fewest arcs that break every cycle.")
@click.argument("file", type=shared.FILE, default="-")
@shared.choice(
    "--emit",
    FAS_OUTPUTS,
    "The feedback arcs, the graph without them, the graph with them turned round, or every "
    "vertex, sources first.",
)
@shared.choice(
    "--method",
    FAS_METHODS,
    "The best we can do, the paper's nested BPR or BPD, or one ingredient of auto alone. "
    "exact runs until the answer is proven.",
)
@shared.budget
@shared.option("--start", type=shared.FILE, help="Begin from this order; the answer is no worse.")
@shared.option(
    "--certificate", type=shared.FILE, help="Write cycles that prove the lower bound, for verify."
)
@shared.option(
    "--bound-share",
    type=shared.Finite(0, 1),
    metavar="F",
    help="The share of the work that may go to the lower bound.  [default: more once the answer "
    "stops improving]",
)
@shared.seed
@shared.plot
@shared.common
@shared.reading
@shared.tuning_option(
    "-D",
    "--layers",
    type=click.IntRange(2, shared.COUNT.max),
    default=16,
    show_default=True,
    metavar="D",
    help="Layers at each level of nbpr and nbpd.",
)
@shared.tuning
def fas(**options: Any) -> int:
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
    graph = run.read_graph(options["file"])
    given = {"graph": graph, "notify": run.console.tell, "history": bool(options["plot"])}
    given["certificate"] = options["certificate"] is not None
    names = (*shared.SOLVER_OPTIONS, "start", "bound_share")
    result = run.solve(dsegcli.feedback_arc_set, *names, **given)
    run.write(lambda path: result.write(path, options["emit"]))
    certified = None if result.certified_bound is None else plain(result.certified_bound)
    if certified is not None:
        run.write(result.write_certificate, "certificate")
    if not result.optimal and (command := theory_command(graph)):
        run.console.say(f"`{command}` estimates the best fraction for large graphs of this kind")
    words = bound_in_words(result)
    conclude(run, result, words, minimal=bool(result.minimal), certified_bound=certified)
    return run.status
