"""The report keys and the closing line that `fas`, `segment` and `verify` share."""

from typing import Any

import numpy as np

from dsegcli.cli.run import Run
from dsegcli.feedback.solve import FeedbackSet
from dsegcli.graph.arcs import Graph
from dsegcli.segmentation import Segmentation


def plain(value: float) -> int | float:
    """Let a whole number print as one."""
    return int(value) if value % 1 == 0 and value < 2**53 else value


def cost_keys(graph: Graph, feedback: np.ndarray) -> dict[str, Any]:
    total, weight = float(graph.weight.sum()), float(graph.weight[feedback].sum())
    return {
        "vertices": graph.vertices,
        "arcs": graph.arcs,
        "total_weight": plain(total),
        "feedback_arcs": int(np.count_nonzero(feedback)),
        "feedback_weight": plain(weight),
        "fraction": weight / total if total else 0.0,
    }


def cost_in_words(keys: dict[str, Any], weighted: bool) -> str:
    count = keys["feedback_arcs"]
    weight = f" of weight {keys['feedback_weight']:,.12g}" if weighted else ""
    return f"{count:,} feedback arc{'s' * (count != 1)}{weight}, fraction {keys['fraction']:.4f}"


def conclude(
    run: Run, graph: Graph, weighted: bool, answer: FeedbackSet | Segmentation, **more: Any
) -> None:
    """Write a solver's report and its closing line."""
    keys = cost_keys(graph, answer.feedback)
    run.report(
        {
            **keys,
            "lower_bound": plain(answer.lower_bound),
            "optimal": answer.optimal,
            **more,
            "method": run.options["method"],
            "seed": run.options["seed"],
            "stopped": _stopped(run, answer.optimal),
        }
    )
    quality = "; optimal" if answer.optimal else ""
    if isinstance(answer, FeedbackSet) and not answer.optimal:
        gap = 1 - answer.lower_bound / answer.weight
        quality = f"; lower bound {plain(answer.lower_bound):,.12g}, gap {100 * gap:.3g}%"
    run.console.say(f"{cost_in_words(keys, weighted)}{quality} ({run.seconds:.1f} s)")


def _stopped(run: Run, optimal: bool) -> str:
    if optimal:
        return "optimal"
    limit = run.options["time_limit"]
    fills_the_time = run.options["method"] in ("auto", "anneal")
    return "time-limit" if limit and (fills_the_time or run.seconds >= limit) else "done"
