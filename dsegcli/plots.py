"""Pictures of answers and of the theory. This is the only module that needs Matplotlib."""

import itertools
import math
from collections.abc import Sequence
from typing import IO

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, NullFormatter
from matplotlib.typing import ColorType

from dsegcli.api.predictions import TheoryRow
from dsegcli.api.results import Result
from dsegcli.graph.arcs import inverse

_KEPT, _FEEDBACK = "#1f5fa8", "#d9480f"  # blue and orange stay apart in colour blindness
_MOST_PIXELS, _ARCS_PER_PIXEL = 300, 2
_MOST_LAYER_LINES = 32


def answer_figure(result: Result, order: np.ndarray, layer_sizes: Sequence[int] = ()) -> Figure:
    figure = Figure((10, 4.6), layout="constrained")
    matrix, course = figure.subplots(1, 2, width_ratios=(1, 1.1))
    _draw_matrix(matrix, result, order)
    for boundary in np.cumsum(layer_sizes[:0:-1]) if len(layer_sizes) <= _MOST_LAYER_LINES else ():
        matrix.axhline(boundary, color="0.4", linewidth=0.4)
        matrix.axvline(boundary, color="0.4", linewidth=0.4)
    seconds, cost, bound = np.array(result.history).T
    course.step(seconds, cost, ".-", where="post", color=_FEEDBACK, label="best answer")
    course.step(seconds, bound, "--", where="post", color="0.3", label="lower bound")
    verdict = "optimal" if result.optimal else f"lower bound {result.lower_bound:,.6g}"
    course.set(xlabel="seconds", ylabel="feedback weight", xlim=(0, None), ylim=(0, None))
    course.set_title(f"Feedback weight {result.feedback_weight:,.8g}, {verdict}")
    course.legend()
    return figure


def _draw_matrix(axes: Axes, result: Result, order: np.ndarray) -> None:
    graph, size = result.graph, max(1, result.graph.vertices)
    pixels = min(size, _MOST_PIXELS, max(60, math.isqrt(graph.arcs // _ARCS_PER_PIXEL)))
    pixel = inverse(order).astype(np.int64) * pixels // size
    cell = pixel[graph.source] * pixels + pixel[graph.target]
    counts = [np.bincount(cell[mask], minlength=pixels**2) for mask in (~result.mask, result.mask)]
    full = max(1.0, float(np.quantile(sum(counts), 0.995)))
    for count, colour in zip(counts, (_KEPT, _FEEDBACK), strict=True):
        image = np.empty((pixels, pixels, 4))
        image[..., :3] = to_rgb(colour)
        image[..., 3] = np.sqrt(np.minimum(count / full, 1)).reshape(pixels, pixels)
        axes.imshow(image, extent=(0, size, size, 0), interpolation="nearest")
    axes.set(xlabel="target's place in the order", ylabel="source's place in the order")
    axes.set_title(f"{graph.arcs:,} arcs among {graph.vertices:,} vertices")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, integer=True))
    keys = [Patch(color=_KEPT, label="kept"), Patch(color=_FEEDBACK, label="feedback")]
    axes.figure.legend(handles=keys, loc="outside lower left", ncols=2, frameon=False)


def theory_figure(rows: Sequence[TheoryRow]) -> Figure:
    grounds = [row for row in rows if not row.layer_cost]
    figure = Figure((13 if grounds else 9, 4.2), layout="constrained")
    panels = figure.subplots(1, 3 if grounds else 2)
    points = [point for row in rows for point in row.points or [row] if point.layer_cost]
    points.sort(key=lambda point: (point.alpha, point.layers, point.beta))
    for (alpha, layers), group in itertools.groupby(points, lambda row: (row.alpha, row.layers)):
        curve = list(group)
        for axes, key in zip(panels, ("rho", "entropy"), strict=False):
            _draw_curve(axes, curve, "beta", key, ".-", f"alpha = {alpha:g}, D = {layers:g}")
    panels[0].set(xscale="log", xlabel="beta", ylabel="rho", title="Share of feedback arcs")
    panels[1].set(xscale="log", xlabel="beta", ylabel="entropy per vertex", title="Entropy")
    panels[1].axhline(0, color="0.3", linewidth=0.6)
    if points:
        panels[0].legend(fontsize="small", ncols=1 + len(panels[0].containers) // 12)
    if grounds:
        _draw_grounds(panels[2], grounds)
    for axes in panels:
        axes.xaxis.set_major_formatter("{x:g}")
        low, high = axes.get_xlim()
        axes.xaxis.set_minor_formatter("{x:g}" if high < 10 * low else NullFormatter())
    return figure


def _draw_curve(
    axes: Axes, rows: Sequence[TheoryRow], x: str, y: str, style: str, label: str
) -> ColorType:
    xs, ys, errors = ([getattr(row, key) for row in rows] for key in (x, y, f"{y}_err"))
    return axes.errorbar(xs, ys, errors, fmt=style, label=label)[0].get_color()


def _draw_grounds(axes: Axes, grounds: Sequence[TheoryRow]) -> None:
    for alpha, group in itertools.groupby(grounds, lambda row: row.alpha):
        rows = list(group)
        limit = rows.pop() if rows[-1].layers == math.inf else None
        colour = _draw_curve(axes, rows, "layers", "rho", "o", f"alpha = {alpha:g}")
        if limit and not math.isnan(limit.gamma):
            layers = np.geomspace(rows[0].layers, 2 * rows[-1].layers)
            label = f"{limit.rho:.4f} - {limit.c:.3f} / D^{limit.gamma:.2f}"
            axes.plot(layers, limit.rho - limit.c / layers**limit.gamma, color=colour, label=label)
            axes.axhline(limit.rho, color=colour, linestyle=":")
    axes.set_xscale("log", base=2)
    axes.set(xlabel="layers, D", ylabel="rho", title="Ground state")
    axes.legend(fontsize="small", loc="lower right")


def save_figure(figure: Figure, stream: IO[bytes], form: str) -> None:
    """Write "png", "svg" or "pdf", with no date and no random names in it."""
    metadata = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form)
    with rc_context({"svg.hashsalt": "dsegcli"}):
        figure.savefig(stream, format=form, dpi=110, metadata=metadata)
