"""The report keys and the closing line that `fas`, `segment` and `verify` share."""

from typing import Any, TypeAlias

import dsegcli
from dsegcli.cli.run import Run

Solved: TypeAlias = "dsegcli.FeedbackResult | dsegcli.SegmentResult"


def plain(value: float) -> int | float:
    """Let a whole number print as one."""
    return int(value) if value % 1 == 0 and value < 2**53 else value


def cost_keys(answer: "Solved | dsegcli.Verification") -> dict[str, Any]:
    graph, weight = answer.graph, answer.feedback_weight
    total = graph.total_weight
    return {
        "vertices": graph.vertices,
        "arcs": graph.arcs,
        "total_weight": plain(total),
        "feedback_arcs": int(answer.mask.sum()),
        "feedback_weight": plain(weight),
        "fraction": answer.fraction,
    }


def cost_in_words(keys: dict[str, Any], weighted: bool) -> str:
    count = keys["feedback_arcs"]
    weight = f" of weight {keys['feedback_weight']:,.12g}" if weighted else ""
    return f"{count:,} feedback arc{'s' * (count != 1)}{weight}, fraction {keys['fraction']:.4f}"


def wants_history(options: dict[str, Any]) -> bool:
    return options["plot"] is not None or options["history"] is not None


def conclude(run: Run, result: Solved, bound_words: str, **more: object) -> None:
    """Write a solver's history, its report, its closing line and its picture."""
    if run.options["history"] is not None:
        run.write(result.write_history, "history")
    keys, bound = cost_keys(result), plain(result.lower_bound)
    how = {"method": run.options["method"], "seed": run.options["seed"], "stopped": result.stopped}
    run.report({**keys, "lower_bound": bound, "optimal": result.optimal, **more, **how})
    line = cost_in_words(keys, result.graph.weighted)
    line += "; optimal" * result.optimal + bound_words
    line += "; stopped by a signal" * (result.stopped == "signal")
    run.console.say(f"{line} ({run.seconds:.1f} s)")
    if run.options["plot"]:
        dsegcli.plot(result, run.options["plot"])
