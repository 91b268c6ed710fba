"""`plot`. Matplotlib is imported only to draw."""

import os
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dsegcli.api.options import Path
from dsegcli.api.process import open_sink, plot_form
from dsegcli.api.results.answers import SegmentResult, VertexAnswer
from dsegcli.api.results.arcs import FeedbackResult
from dsegcli.api.results.ranks import RankResult
from dsegcli.api.results.theory import TheoryRow
from dsegcli.errors import InputError


def plot(
    result: FeedbackResult | SegmentResult | RankResult | Sequence[TheoryRow],
    path: Path,
    emit: str = "arcs",
) -> None:
    """Draw what `--plot` does. This needs the `plot` extra.

    Args:
        result: What a solver returned, best with `history=True`; or rows of the theory.
        path: A file whose name ends in .png, .svg or .pdf.
        emit: With "plan", draw the curve of a FeedbackResult's plan instead.

    Raises:
        InputError: The name has another ending, or Matplotlib is not installed.
        OSError: The file cannot be written.
    """
    form = plot_form(os.fspath(path))
    if isinstance(result, VertexAnswer):
        raise InputError("there is no plot of a feedback vertex set")
    if isinstance(result, FeedbackResult | SegmentResult) and result.graph._is_stored:
        result = replace(result, graph=result.graph._loaded("a plot"))
    from dsegcli.api import plots

    if isinstance(result, FeedbackResult) and emit == "plan":
        figure = plots.plan_figure(result)
    elif isinstance(result, FeedbackResult):
        levels = result.level_numbers if plots.is_small(result.graph) else None
        figure = plots.answer_figure(result, result.order_indices, levels)
    elif isinstance(result, RankResult):
        figure = plots.rank_figure(result)
    elif isinstance(result, SegmentResult):
        order = np.argsort(-result.layer_numbers, kind="stable")
        figure = plots.answer_figure(result, order, result.layer_numbers, result.layer_sizes)
    else:
        figure = plots.theory_figure(result)
    with open_sink(os.fspath(path)) as stream:
        plots.save_figure(figure, stream, form, 300 if isinstance(result, RankResult) else 110)
