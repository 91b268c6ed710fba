import numpy as np
import pytest

import dsegcli
from dsegcli import plots
from tests.support import cli


@pytest.mark.parametrize(
    ("args", "name", "start"),
    [
        ("fas", "a.png", b"\x89PNG"),
        ("segment -D 2 --method bpr", "a.SVG", b"<?xml"),
        ("theory --graph - -D 2 --beta 1,2", "a.pdf", b"%PDF"),
        ("theory brr -a 1", "a.png", b"\x89PNG"),
    ],
)
def test_each_command_draws(args, name, start, tmp_path):
    assert cli(*args.split(), "--plot", tmp_path / name, stdin="a b\nb c\nc a\n")[0] == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_an_unknown_form_fails_before_the_work():
    status, out, error = cli("fas", "--plot", "a.gif", stdin="a b\n")
    assert (status, out, "read 2" in error) == (2, "", False)


def test_feedback_arcs_lie_below_the_diagonal():
    result = dsegcli.feedback_arc_set(dsegcli.generate("er", 40, 3, seed=1))
    images = plots.answer_figure(result, result.order_indices).axes[0].images
    kept, feedback = (np.asarray(image.get_array())[..., 3] > 0 for image in images)
    assert np.tril(feedback).sum() == feedback.sum() == len(result.arcs)
    assert np.triu(kept).sum() == kept.sum() == 120 - len(result.arcs)
