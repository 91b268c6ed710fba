"""Minimum feedback arc sets and equal-layer segmentation of directed graphs.

The names in `__all__` are the whole public interface. Every submodule is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from dsegcli.errors import InputError, WorkerError

if TYPE_CHECKING:
    from dsegcli.api.graphs import Graph, generate, read_graph
    from dsegcli.api.predictions import GraphTheory, TheoryRow, theory, theory_on_graph
    from dsegcli.api.results import FeedbackResult, SegmentResult
    from dsegcli.api.solvers import feedback_arc_set, segment

__version__ = "0.1.0"
__all__ = [
    "FeedbackResult",
    "Graph",
    "GraphTheory",
    "InputError",
    "SegmentResult",
    "TheoryRow",
    "WorkerError",
    "feedback_arc_set",
    "generate",
    "read_graph",
    "segment",
    "theory",
    "theory_on_graph",
]


def __getattr__(name: str) -> Any:
    """Import on first use, so that `dsegcli --help` does not wait for NumPy and Numba."""
    for module in ("graphs", "results", "solvers", "predictions") if name in __all__ else ():
        found = getattr(importlib.import_module(f"dsegcli.api.{module}"), name, None)
        if found is not None:
            return found
    raise AttributeError(f"module 'dsegcli' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
