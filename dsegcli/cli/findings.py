"""What is said beyond the cost: where the cycles are, what the gap means, and alternatives."""

from typing import Any

import dsegcli
from dsegcli.cli.run import Run
from dsegcli.cli.summary import Acyclic, plain

_WIDE_GAP, _SIZES_SHOWN = 0.02, 5


def tell_cycles(run: Run, result: Acyclic) -> dict[str, Any]:
    """Print where the cycles are, and return the keys that `fas` and `fvs` add to the report."""
    run.console.say(_cycles_in_words(result))
    counts = ("self_loops", "cyclic_components", "cyclic_vertices")
    return {"minimal": bool(result.minimal), **{key: getattr(result, key) for key in counts}}


def tell(run: Run, result: "dsegcli.FeedbackResult") -> dict[str, Any]:
    """Print the lines before the closing one of `fas`, and return their keys for the report."""
    keys = tell_cycles(run, result)
    if run.options["emit"] == "cycles" and (count := result.needless_arcs):
        run.console.warn(
            f"{_count(count, 'feedback arc')} had no cycle to show, and so no line: the run lacked "
            "the time or the memory to put them back"
        )
    if run.options["emit"] == "alternatives":
        _tell_alternatives(run, result)
        keys |= {
            "alternatives": len(result.alternatives),
            "all_alternatives": result.all_alternatives,
        }
        keys |= {"essential_arcs": len(result.essential), "undecided_arcs": len(result.undecided)}
    if not result.optimal and result.graph.recipe and run.options["keep"] is None:
        recipe = dict(word.split("=") for word in result.graph.recipe.split())
        command = f"dsegcli theory {recipe['ensemble']} -a {recipe['alpha']}"
        run.console.say(f"`{command}` estimates the best fraction for large graphs of this kind")
    return keys


def bound_in_words(result: Acyclic) -> str:
    """A gap is easily taken for the answer's distance from the best, so say what it is."""
    words = ""
    if not result.optimal:
        gap = 1 - result.lower_bound / result.feedback_weight
        words = f"; lower bound {plain(result.lower_bound):,.12g}, proven gap {100 * gap:.3g}%"
        words += ", though the answer may be far closer to the best" * (gap > _WIDE_GAP)
    return words


def _cycles_in_words(result: Acyclic) -> str:
    parts = [_count(result.self_loops, "self-loop")] * (result.self_loops > 0)
    if sizes := [f"{size:,}" for size in result.component_sizes[:_SIZES_SHOWN]]:
        components = _count(result.cyclic_components, "cyclic component")
        if result.cyclic_components > _SIZES_SHOWN:
            parts.append(f"{components} of {result.cyclic_vertices:,} vertices in all")
            parts[-1] += f", the largest of {', '.join(sizes)}"
        else:
            parts.append(f"{components} of {' + '.join(sizes)} vertices")
    return " and ".join(parts) or "the graph is acyclic, so nothing needs to be cut"


def _tell_alternatives(run: Run, result: "dsegcli.FeedbackResult") -> None:
    if not result.optimal:
        advice = "--method exact runs until it is"
        return run.console.warn(
            f"no alternatives, since the answer is not proven optimal; {advice}"
        )
    sets = _count(len(result.alternatives), "optimal set")
    rest = "and there are no others" if result.all_alternatives else "and there may be more"
    run.console.say(f"{sets}, {rest}; {_count(len(result.essential), 'arc')} in every one")
    if result.undecided:
        run.console.warn(f"stopped with {_count(len(result.undecided), 'arc')} undecided")


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
