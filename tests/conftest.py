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
