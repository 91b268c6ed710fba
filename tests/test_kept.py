"""Arcs of infinite weight."""

import threading

import numpy as np
import pytest

import dsegcli
from dsegcli.choices import FAS_METHODS
from tests.support import brute_force, multigraph


def with_kept_arcs(seed, most):
    graph, rng = multigraph(4 * seed + 1, most), np.random.default_rng(seed)
    place = rng.permutation(graph.vertices)
    kept = (place[graph.source] < place[graph.target]) & (rng.random(graph.arcs) < 0.5)
    rows = zip(graph.source, graph.target, np.where(kept, np.inf, graph.weight), strict=True)
    return graph._replace(weight=np.where(kept, 1e6, graph.weight)), list(rows)


def test_the_answer_is_the_best_that_cuts_no_kept_arc():
    for seed in range(200):
        heavy, rows = with_kept_arcs(seed, 7)
        result = dsegcli.feedback_arc_set(rows)
        assert result.feedback_weight == result.lower_bound == brute_force(heavy)


@pytest.mark.parametrize("method", FAS_METHODS)
def test_no_method_cuts_one_even_if_stopped_at_once(method):
    stop = threading.Event()
    stop.set()
    for seed in range(6):
        rows = with_kept_arcs(seed, 60)[1]
        result = dsegcli.feedback_arc_set(
            rows, method=method, effort="fast", stop=seed % 2 and stop
        )
        assert dsegcli.verify(rows, order=result.order).feedback_weight == result.feedback_weight
        assert 0 <= result.fraction <= 1


def test_what_cannot_be_kept():
    with pytest.raises(dsegcli.InputError, match="form a cycle: b -> a -> b"):
        dsegcli.feedback_arc_set([("a", "b", np.inf), ("b", "a", np.inf)])
    with pytest.raises(dsegcli.InputError, match="finite"):
        dsegcli.segment([("a", "b", np.inf)], 2)
    assert "must be kept" in dsegcli.verify([("a", "b", np.inf)], order=["b", "a"]).reason
