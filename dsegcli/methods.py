"""The values of `--method`, a row each. The first of a table is its default.

A row names its functions as "module:function", so that `--help` can list it without NumPy.
"""

import pkgutil
from collections.abc import Callable
from typing import Any, NamedTuple


class Method(NamedTuple):
    """A way to solve `fas` or `fvs`. `feedback/portfolio.py` shows when each function runs."""

    opening: tuple[str, ...]  # steps that each subproblem takes once
    main: str | None = None  # the step that then gets all the remaining work
    whole_graph: str | None = None  # orders the graph as it was given, after the steps
    whole_graph_check: str | None = None  # raises MemoryError if that would not fit
    fills_time: bool = False  # more time always helps, so a time limit is used up
    low_memory: bool = False  # may give way to the low-memory plan
    batches: bool = True  # small components may share a subproblem


_QUICK, _PACK = "problems.arcs.steps:quick_anneal", "problems.arcs.steps:pack_cycles"
_COVER, _SEARCH = "problems.arcs.steps:cover_cycles", "problems.arcs.steps:search"
_ANNEAL, _PROVE = "problems.arcs.steps:long_anneal", "problems.arcs.covering:prove"
_FIRST, _TIGHTEN = "problems.arcs.steps:first_answer", "problems.arcs.steps:tighten"
_NESTED = Method(
    (_PACK, _TIGHTEN),
    whole_graph="problems.arcs.nested:nested_method",
    whole_graph_check="problems.arcs.nested:require_room",
)

FAS_METHODS = {
    "auto": Method(
        (_FIRST, _PACK, _COVER, _TIGHTEN, _COVER), _SEARCH, fills_time=True, low_memory=True
    ),
    "nbpr": _NESTED,
    "nbpd": _NESTED,
    "anneal": Method((_QUICK, _PACK, _TIGHTEN), _ANNEAL, fills_time=True, low_memory=True),
    "greedy": Method((_PACK, _TIGHTEN)),
    "exact": Method((_QUICK, _PACK), _PROVE, batches=False),
}

_OPENING = ("problems.vertices.steps:quick_anneal", "problems.vertices.steps:pack_cycles")

FVS_METHODS = {
    "auto": Method(
        (*_OPENING, "problems.vertices.steps:cover_cycles"),
        "problems.vertices.steps:search",
        fills_time=True,
    ),
    "anneal": Method(_OPENING, "problems.vertices.steps:search", fills_time=True),
    "exact": Method(_OPENING, "problems.vertices.steps:prove", batches=False),
}

SEGMENT_METHODS = {
    "auto": "problems.layers.solve:best_layers",
    "bpr": "problems.layers.solve:paper_layers",
    "bpd": "problems.layers.solve:paper_layers",
}


PRESET_METHODS = {"fas": ("nbpr", "nbpd"), "segment": ("bpr", "bpd")}
"""The methods that a preset is for. It implies the first."""


def load(function: str) -> Callable[..., Any]:
    return pkgutil.resolve_name(f"dsegcli.{function}")
