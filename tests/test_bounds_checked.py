"""What `make bounds-check` runs beside test_steps.py, with Numba's bounds checks on."""

import os

import numpy as np
import pytest

import dsegcli
from dsegcli.parameters.params import declared
from dsegcli.runtime.jit import kernel
from dsegcli.runtime.rows import LANES, aligned_rows
from dsegcli.runtime.vectors import gather, load, store

pytestmark = pytest.mark.skipif(
    not os.environ.get("NUMBA_BOUNDSCHECK"), reason="the checks are off"
)
GRAPH = dsegcli.generate("er", 60, 3, seed=1)

# These make a record's step suit the small graphs.
EAGER = {
    "bpr": {"bpr.least_vertices": 1, "rounds.short_cycles": 1, "rounds.short_loops": 1},
    "islands": {"islands.least_effort": 0},
    "multilevel": {"multilevel.least_vertices": 1, "multilevel.least_stretch": 0},
    "scales": {"scales.least_spread": 1},
}


@kernel
def look_up(rows, column, index):
    rows[0, 0] = rows[0, index]
    store(rows, 0, 0, gather(rows, load(rows, 0, column)))


@pytest.mark.parametrize(
    ("fill", "column", "index"), [(0, 1, 0), (0, -1, 0), (LANES, 0, 0), (0, 0, LANES)]
)
def test_the_checks_catch_a_vector_and_an_index(fill, column, index):
    look_up(aligned_rows(1, LANES, np.int32, LANES - 1), 0, LANES - 1)
    with pytest.raises(IndexError):
        look_up(aligned_rows(1, LANES, np.int32, fill), column, index)


@pytest.mark.parametrize("end", ["least", "most"])
def test_any_parameter_at_the_end_of_its_range_leaves_a_valid_answer(end):
    dense = dsegcli.generate("er", 30, 13, seed=1)
    for name, about in declared().items():
        record, value = name.split(".")[0], getattr(about, end)
        options = {"effort": "fast", "param": EAGER.get(record, {}) | {name: value}}
        if record in ("segment", "steps"):
            assert dsegcli.verify(GRAPH, layers=dsegcli.segment(GRAPH, 3, **options).layers), name
        if record == "bp":
            for method in ("bpr", "bpd"):
                found = dsegcli.segment(GRAPH, 3, method=method, **options)
                assert dsegcli.verify(GRAPH, layers=found.layers), name
        if record in ("fvs", "vertex_annealing", "covering", "steps", "multilevel", "scales"):
            found = dsegcli.feedback_vertex_set(GRAPH, **options)
            assert dsegcli.verify(GRAPH, vertices=found.vertices), name
        if record not in ("segment", "fvs", "vertex_annealing"):
            graph = dense if record in ("dense", "islands") else GRAPH
            method = "anneal" if record in ("islands", "population", "annealing") else "auto"
            found = dsegcli.feedback_arc_set(graph, method=method, **options)
            assert dsegcli.verify(graph, order=found.order), name
