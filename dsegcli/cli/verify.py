"""`dsegcli verify`"""

from typing import Any

import click

import dsegcli
from dsegcli.api.process import open_sink
from dsegcli.cli import options as shared
from dsegcli.cli.run import Run
from dsegcli.cli.summary import cost_in_words, cost_keys

_FORMS = ("arcs", "order", "layers")


@shared.command(short_help="Check an answer, ours or anyone's, and print its cost.")
@click.argument("graph", type=shared.FILE, default="-")
@shared.option("--arcs", type=shared.FILE, help="Feedback arcs: no cycle may remain without them.")
@shared.option("--order", type=shared.FILE, help="Every vertex once, sources first.")
@shared.option("--layers", type=shared.FILE, help="Every vertex with its layer, 1..D.")
@shared.common
@shared.reading
def verify(**options: Any) -> int:
    """Check an answer for GRAPH and print its feedback weight; exit 1 with the reason if wrong.

    \b
    Examples:
      dsegcli fas graph.tsv | dsegcli verify graph.tsv --arcs -
      dsegcli segment graph.tsv -D 8 | dsegcli verify graph.tsv --layers -
    """
    forms = [form for form in _FORMS if options[form] is not None]
    if len(forms) != 1:
        raise click.UsageError("give exactly one of --arcs, --order and --layers")
    if options["graph"] == options[forms[0]] == "-":
        raise click.UsageError("the graph and the answer cannot both come from stdin")
    run = Run(options)
    graph = run.read_graph(options["graph"])
    result = dsegcli.verify(graph, **{form: options[form] for form in _FORMS})
    for warning in result.warnings:
        run.console.warn(warning)
    if not result.valid:
        run.report({"valid": False, "reason": result.reason})
        run.console.complain(f"invalid: {result.reason}")
        return 1
    keys = cost_keys(result)
    with open_sink(options["output"]) as stream:
        stream.write(f"{keys['feedback_weight']}\n".encode())
    run.report({"valid": True, **keys})
    run.console.say(f"valid: {cost_in_words(keys, graph.weighted)}")
    return 0
