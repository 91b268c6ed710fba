"""Minimum feedback arc and vertex sets, and equal-layer segmentation of directed graphs.

The names in `__all__` are the whole public interface. Every submodule is private.
"""

import importlib
from typing import TYPE_CHECKING

from dsegcli.errors import ExcessError, InputError, InputWarning, WorkerError

__version__ = "0.1.0"
__all__ = [
    "ExcessError",
    "FeedbackResult",
    "Graph",
    "GraphTheory",
    "InputError",
    "InputWarning",
    "SegmentResult",
    "TheoryRow",
    "Verification",
    "VertexSetResult",
    "WorkerError",
    "feedback_arc_set",
    "feedback_vertex_set",
    "generate",
    "plot",
    "read_graph",
    "segment",
    "theory",
    "theory_on_graph",
    "verify",
    "warmup",
    "write_graph",
]

# In the order of what they cost to import.
_HOMES = (
    "graphs",
    "functions.files",
    "results.answers",
    "functions.verifying",
    "results.arcs",
    "functions.arcs",
    "results.vertices",
    "functions.vertices",
    "functions.predictions",
    "functions.plotting",
    "functions.warmup",
)

if TYPE_CHECKING:
    from dsegcli.api.functions.arcs import feedback_arc_set, segment
    from dsegcli.api.functions.files import read_graph, write_graph
    from dsegcli.api.functions.plotting import plot
    from dsegcli.api.functions.predictions import GraphTheory, TheoryRow, theory, theory_on_graph
    from dsegcli.api.functions.verifying import verify
    from dsegcli.api.functions.vertices import feedback_vertex_set
    from dsegcli.api.functions.warmup import warmup
    from dsegcli.api.graphs import Graph, generate
    from dsegcli.api.results.answers import SegmentResult, Verification
    from dsegcli.api.results.arcs import FeedbackResult
    from dsegcli.api.results.vertices import VertexSetResult
else:

    def __getattr__(name: str) -> object:
        """Import on first use, so that `dsegcli --help` does not wait for NumPy and Numba."""
        for module in _HOMES if name in __all__ else ():
            found = getattr(importlib.import_module(f"dsegcli.api.{module}"), name, None)
            if getattr(found, "__module__", None) == f"dsegcli.api.{module}":
                return found
        raise AttributeError(f"module 'dsegcli' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
