"""The report keys and the closing line that the solvers and `verify` share."""

from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias, cast

import dsegcli
from dsegcli.api.process import in_figures
from dsegcli.cli.run import NO_RESOURCES, Run

Acyclic: TypeAlias = "dsegcli.FeedbackResult | dsegcli.VertexSetResult | dsegcli.RankResult"
Solved: TypeAlias = "Acyclic | dsegcli.SegmentResult"


def plain(value: float) -> int | float:
    """Let a whole number print as one."""
    return int(value) if value % 1 == 0 and value < 2**53 else value


def cost_keys(answer: "Solved | dsegcli.Verification") -> dict[str, Any]:
    graph, weight = answer.graph, answer.feedback_weight
    removed = getattr(answer, "vertex_mask", None)
    key = "feedback_arcs" if removed is None else "feedback_vertices"
    return {
        "vertices": graph.vertices,
        "arcs": graph.arcs,
        "total_weight": plain(answer.total_weight),
        key: answer.feedback_arcs if removed is None else int(removed.sum()),
        "feedback_weight": plain(weight),
        "fraction": answer.fraction,
    }


def cost_in_words(run: Run, answer: "Solved | dsegcli.Verification") -> str:
    keys = cost_keys(answer)
    if "feedback_arcs" in keys:
        count, nouns, weighted = keys["feedback_arcs"], ("arc", "arcs"), answer.graph.weighted
    else:
        count, nouns = keys["feedback_vertices"], ("vertex", "vertices")
        weighted = run.options["vertex_weights"] is not None
    weight = f" of weight {in_figures(answer.feedback_weight)}" if weighted else ""
    noun = f"upset{'s' * (count != 1)}" if "by" in run.options else f"feedback {nouns[count != 1]}"
    return f"{count:,} {noun}{weight}, fraction {keys['fraction']:.4f}"


def wants_history(options: dict[str, Any]) -> bool:
    return options.get("plot") is not None or options["history"] is not None


def conclude(run: Run, result: Solved, bound_words: str, **more: object) -> None:
    """Write a solver's history, its trace, its report, its closing line and its picture."""
    if run.options["history"] is not None:
        run.write(result.write_history, "history")
    if run.options["trace"] is not None:
        _write_trace(run, result)
    keys, bound = cost_keys(result), plain(result.lower_bound)
    how = {
        "method": run.options.get("method", "auto"),
        "seed": run.options["seed"],
        "stopped": result.stopped,
    }
    run.report({**keys, "lower_bound": bound, "optimal": result.optimal, **how, **more})
    line = cost_in_words(run, result)
    line += "; optimal" * result.optimal + bound_words
    line += "; stopped by a signal" * (result.stopped == "signal")
    run.console.say(f"{line} ({run.seconds:.1f} s)")
    if run.options.get("plot"):
        drawn = cast("dsegcli.FeedbackResult", result)
        run.write(partial(dsegcli.plot, drawn, emit=run.options.get("emit", "arcs")), "plot")


def _write_trace(run: Run, result: Solved) -> None:
    """Add the time before the solver, and after it."""
    began, ended = run.solving
    first = dsegcli.TraceRow(step="read", seconds=began, note="starting up, and reading the graph")
    last = dsegcli.TraceRow(
        0, "write", 0, run.seconds - ended, result.feedback_weight, result.lower_bound
    )
    run.write(replace(result, trace=[first, *result.trace, last]).write_trace, "trace")


def exit_status(run: Run, result: Acyclic) -> int:
    limit = run.options["fail_above"]
    run.status = NO_RESOURCES if result.stopped == "failure" else run.status
    if limit is not None and (excess := result.excess(limit)):
        run.console.complain(excess)
        return run.status or int(not run.signals.received)
    return run.status
