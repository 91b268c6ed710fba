import numpy as np
import pytest
from scipy import stats

from dsegcli.errors import InputError
from dsegcli.graph.ensembles import random_graph


def checked_degrees(ensemble, vertices, alpha, seed=0):
    graph = random_graph(ensemble, vertices, alpha, np.random.default_rng(seed))
    pairs = {frozenset(pair) for pair in zip(graph.source, graph.target, strict=True)}
    assert len(pairs) == graph.arcs == round(alpha * vertices)
    assert all(len(pair) == 2 for pair in pairs)
    out, into = (np.bincount(ends, minlength=vertices) for ends in (graph.source, graph.target))
    if ensemble != "er":
        assert (out + into == 2 * alpha).all()
    if ensemble == "brr":
        assert (out == into).all()
    return out, into


@pytest.mark.parametrize("ensemble", ["er", "rr", "brr"])
def test_every_possible_small_size(ensemble):
    for vertices in range(1, 20):
        for degree in range(vertices):
            if degree % 2 == 0 or (ensemble != "brr" and vertices % 2 == 0):
                checked_degrees(ensemble, vertices, degree / 2, seed=degree)


@pytest.mark.parametrize("ensemble", ["er", "rr", "brr"])
@pytest.mark.parametrize("alpha", [75, 76, 149, 150])
def test_dense_corners(ensemble, alpha):
    checked_degrees(ensemble, 301, alpha)


@pytest.mark.parametrize(
    ("ensemble", "law"), [("er", stats.poisson(3)), ("rr", stats.binom(6, 0.5))]
)
def test_degree_laws(ensemble, law):
    for degrees in checked_degrees(ensemble, 30_000, 3):
        found = np.bincount(degrees, minlength=8)[:8] / degrees.size
        assert found == pytest.approx(law.pmf(np.arange(8)), abs=0.008)


def test_brr_has_as_many_directed_triangles_as_chance_gives():
    counts = []
    for seed in range(100):
        graph = random_graph("brr", 200, 3, np.random.default_rng(seed))
        matrix = np.zeros((200, 200))
        matrix[graph.source, graph.target] = 1
        counts.append(np.trace(matrix @ matrix @ matrix) / 3)
    assert np.mean(counts) == pytest.approx(3**3 / 3, abs=1)


@pytest.mark.parametrize(
    ("ensemble", "vertices", "alpha", "words"),
    [
        ("er", 10, 4.6, "up to 4.5"),
        ("rr", 10, 1.2, "multiple of 0.5"),
        ("rr", 11, 1.5, "even"),
        ("brr", 10, 1.5, "integer"),
        ("er", 10, float("nan"), "finite"),
        ("er", 10**9, 5, "at most"),
    ],
)
def test_impossible_parameters(ensemble, vertices, alpha, words):
    with pytest.raises(InputError, match=words):
        random_graph(ensemble, vertices, alpha, np.random.default_rng(0))
