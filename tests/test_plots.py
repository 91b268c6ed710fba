import re

import numpy as np
import pytest
from matplotlib import image
from matplotlib.colors import to_hex, to_rgb
from matplotlib.patches import FancyArrowPatch

import dsegcli
from dsegcli.api import plots
from dsegcli.api.plots.drawing import FEEDBACK, FORWARD
from tests.support import cli


@pytest.mark.parametrize(
    ("args", "words"),
    [
        ("fas", ["3 arcs among 3 vertices", "Feedback weight 1, optimal"]),
        ("segment -D 3 --method bpr", ["Feedback weight 1, optimal"]),
        ("theory --graph - -D 2 --beta 1,2", ["Entropy", "alpha = 1, D = 2"]),
        ("theory brr -a 1", ["Ground state", "alpha = 1"]),
    ],
)
@pytest.mark.slow
def test_each_command_draws_its_own_result(args, words, tmp_path):
    assert cli(*args.split(), "--plot", tmp_path / "a.SVG", stdin="a b\nb c\nc a\n")[0] == 0
    texts = re.findall("<!-- (.*) -->", (tmp_path / "a.SVG").read_text())
    assert set(words) <= set(texts)


@pytest.mark.slow
def test_the_pictures_hold_both_kinds_of_arc(tmp_path):
    result = dsegcli.feedback_arc_set(dsegcli.generate("er", 41, 3, seed=1))
    for name in ("a.png", "a.pdf"):
        dsegcli.plot(result, tmp_path / name)
    matrix = image.imread(tmp_path / "a.png")[40:400, :520, :3]
    kept, feedback = (
        np.isclose(matrix, to_rgb(colour), atol=0.01).all(axis=2).sum()
        for colour in (FORWARD, FEEDBACK)
    )
    assert feedback / (kept + feedback) == pytest.approx(result.fraction, abs=0.04)
    assert re.search(rb"(?s)^%PDF.*/Subtype /Image.*%%EOF", (tmp_path / "a.pdf").read_bytes())


def test_the_curves_are_the_history_and_the_rows():
    result = dsegcli.segment(dsegcli.generate("er", 200, 3, 1), 4, effort="fast", history=True)
    matrix, course = plots.answer_figure(result, np.arange(200), None, result.layer_sizes).axes
    assert sorted({line.get_xydata().max() for line in matrix.lines}) == [50, 100, 150]
    curves = [line.get_ydata().tolist() for line in course.lines]
    assert curves == np.array(result.history).T[1:].tolist()
    rows = dsegcli.theory("er", 2, 3, [2, 1], population=100, sweeps=10)
    for axes, key in zip(plots.theory_figure(rows).axes, ("rho", "entropy"), strict=True):
        expected = [[row.beta, getattr(row, key)] for row in rows[::-1]]
        assert axes.lines[0].get_xydata().tolist() == expected


def test_an_unknown_form_fails_before_the_work():
    status, out, error = cli("fas", "--plot", "a.gif", stdin="a b\n")
    assert (status, out, "read 2" in error) == (2, "", False)


def test_feedback_arcs_lie_below_the_diagonal():
    result = dsegcli.feedback_arc_set(dsegcli.generate("er", 40, 3, seed=1))
    images = plots.answer_figure(result, result.order_indices, None).axes[0].images
    kept, feedback = (np.asarray(image.get_array())[..., 3] > 0 for image in images)
    assert np.tril(feedback).sum() == feedback.sum() == len(result.arcs)
    assert np.triu(kept).sum() == kept.sum() == 120 - len(result.arcs)


def test_an_unproven_answer_shows_its_bound(tmp_path):
    graph = dsegcli.generate("er", 200, 4, seed=1)
    result = dsegcli.feedback_arc_set(graph, method="greedy", effort="fast")
    dsegcli.plot(result, tmp_path / "a.svg")
    assert f"lower bound {result.lower_bound:g}" in (tmp_path / "a.svg").read_text()


@pytest.mark.slow
def test_a_small_graph_is_drawn_with_its_labels(tmp_path):
    result = dsegcli.feedback_arc_set(
        [("a", "$b^{$", 2), ("$b^{$", "c", 2), ("c", "a", 1), ("c", "c", 1)]
    )
    axes = plots.answer_figure(result, result.order_indices, result.level_numbers).axes[0]
    assert [text.get_text() for text in axes.texts] == result.order
    arrows = [patch for patch in axes.patches if isinstance(patch, FancyArrowPatch)]
    assert (
        sorted(to_hex(arrow.get_edgecolor()) for arrow in arrows) == [FORWARD] * 2 + [FEEDBACK] * 2
    )
    dsegcli.plot(result, tmp_path / "a.svg")
    assert "<!-- $b^{$ -->" in (tmp_path / "a.svg").read_text()
