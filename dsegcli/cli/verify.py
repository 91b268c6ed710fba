"""`dsegcli verify`"""

from typing import TYPE_CHECKING, Any

import click

from dsegcli.cli import options as shared
from dsegcli.cli.run import Run
from dsegcli.formats.sink import open_sink

if TYPE_CHECKING:
    import numpy as np

    from dsegcli.formats.labelled import LabelledGraph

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
    from dsegcli.cli.summary import cost_in_words, cost_keys
    from dsegcli.verification import WrongAnswer

    graph = run.read_graph(options["graph"])
    try:
        keys = cost_keys(graph, _check(run, graph._labelled, forms[0]))
    except WrongAnswer as reason:
        run.report({"valid": False, "reason": str(reason)})
        run.console.complain(f"invalid: {reason}")
        return 1
    with open_sink(options["output"]) as stream:
        stream.write(f"{keys['feedback_weight']}\n".encode())
    run.report({"valid": True, **keys})
    run.console.say(f"valid: {cost_in_words(keys, graph.weighted)}")
    return 0


def _check(run: Run, labelled: "LabelledGraph", form: str) -> "np.ndarray":
    from dsegcli import verification
    from dsegcli.formats.answers import read_arcs, read_vertex_rows

    path = run.options[form]
    if form == "arcs":
        listed, labels, warnings = read_arcs(path, labelled.labels, run.reading)
        for warning in warnings:
            run.console.warn(warning)
        return verification.check_arcs(labelled.graph, listed, labels.text)
    vertices, layers, labels = read_vertex_rows(path, labelled.labels, form == "layers")
    if form == "order":
        return verification.check_order(labelled.graph, vertices, labels.text)
    return verification.check_layers(labelled.graph, vertices, layers, labels.text)
