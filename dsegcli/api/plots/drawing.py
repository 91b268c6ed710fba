"""A small graph with its labels: a column of vertices, with the feedback arcs alone on its left."""

import itertools
from collections import Counter

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch
from matplotlib.path import Path

from dsegcli.api.graphs import Graph
from dsegcli.api.results.answers import Result
from dsegcli.graph.arcs import inverse

FORWARD, FEEDBACK = "#1f5fa8", "#d9480f"  # blue and orange stay apart in colour blindness
_MOST_VERTICES, _LONGEST_LABEL = 40, 36
_WIDTH, _ROW, _LETTER = 7.0, 0.28, 0.076  # inches; a letter of the monospaced font


def is_small(graph: Graph) -> bool:
    return 0 < graph.vertices <= _MOST_VERTICES


def height_for(graph: Graph) -> float:
    return max(4.6, 1.2 + _ROW * graph.vertices)


def draw_graph(axes: Axes, result: Result, order: np.ndarray, tier: np.ndarray, name: str) -> None:
    """Vertices of one tier are together in `order`, and get a band that bears `name`."""
    graph, place = result.graph, inverse(order)
    labels = [_shortened(str(graph.labels[v])) for v in order]
    half = _LETTER * max(map(len, labels)) / 2 + 0.1
    for row, label in enumerate(labels):
        font = {"family": "monospace", "size": 9}
        axes.text(0, row, label, font, ha="center", va="center", parse_math=False)
    ticks = {}
    for number, rows in itertools.groupby(range(order.size), lambda row: int(tier[order[row]])):
        first, last = min(band := list(rows)), max(band)
        axes.axhspan(first - 0.5, last + 0.5, color="0.93" if number % 2 else "1", linewidth=0)
        ticks[(first + last) / 2] = str(number)
    ends = (place[graph.source].tolist(), place[graph.target].tolist(), result.mask.tolist())
    for tail, head, cut in Counter(zip(*ends, strict=True)):
        side = -1 if cut else 1
        reach = half + (_WIDTH / 2 - half) * (0.2 + abs(head - tail) / order.size)
        points = [
            (half, tail + 0.12),
            (reach, tail + 0.12),
            (reach, head - 0.12),
            (half, head - 0.12),
        ]
        curve = Path(np.array(points) * (side, 1), [Path.MOVETO, *[Path.CURVE4] * 3])
        colour, width = (FEEDBACK, 2.0) if cut else (FORWARD, 0.8)
        axes.add_patch(
            FancyArrowPatch(path=curve, arrowstyle="-|>", mutation_scale=11, color=colour, lw=width)
        )
    axes.set(xlim=(-_WIDTH / 2, _WIDTH / 2), ylim=(order.size - 0.5, -0.5), xticks=[], ylabel=name)
    axes.set_yticks(list(ticks), list(ticks.values()))


def _shortened(label: str) -> str:
    """The end of a path or of a module's name says the most."""
    label = " ".join(label.split())
    return label if len(label) <= _LONGEST_LABEL else "…" + label[1 - _LONGEST_LABEL :]
