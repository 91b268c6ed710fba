import os

import pytest

import dsegcli
from dsegcli.runtime.interpreter import always_compile

# Test processes run side by side, so each takes one thread unless a test asks for more.
os.environ["SLURM_CPUS_PER_TASK"] = "1"
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # hundreds of processes import the same modules
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
always_compile()  # test_interpreter.py and the commands' own processes cover the other way


@pytest.fixture(scope="session")
def hard_graph(tmp_path_factory):
    """A file of a graph that no method proves."""
    path = tmp_path_factory.mktemp("graphs") / "graph.tsv"
    dsegcli.write_graph(dsegcli.generate("brr", 1500, 4, seed=1), path)
    return path


@pytest.fixture
def small_blocks(monkeypatch):
    """Have small graphs take the ways of large ones: many blocks, shards, files and passes."""
    for name, value in {
        "runtime.mapped.BLOCK": 512,
        "runtime.mapped.SPOOL_BYTES": 64,
        "formats.builder._ALWAYS_HELD": 0,
        "formats.text.fetching._LABELS_AT_ONCE": 100,
        "formats.text.overflow._LEAST_ROOM": 10_000,
        "formats.writer._ROWS_PER_BLOCK": 50,
        "graph.streamed.pairs._LEAST_ROOM": 10_000,
        "ordering.sharded.moves._RUN_ROWS": 50,
        "ordering.sharded.slots._LEAST_ROOM": 1000,
        "ordering.sharded.plan._LEAST_ITEMS": 4000,
    }.items():
        monkeypatch.setattr(f"dsegcli.{name}", value)
