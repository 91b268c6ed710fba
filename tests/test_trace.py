import csv
import itertools
import json
import math

import numpy as np
import pytest

import dsegcli
from tests.support import cli

SOLVERS = {
    "fas": dsegcli.feedback_arc_set,
    "fvs": dsegcli.feedback_vertex_set,
    "segment": lambda graph, **options: dsegcli.segment(graph, 4, **options),
}


def two_components():
    """With decimal weights and a self-loop, so that the solvers' units are not the input's."""
    pieces = [dsegcli.generate("brr", 150, 4, seed=seed) for seed in (1, 2)]
    arcs = [(u + 150 * i, v + 150 * i, 0.25) for i in (0, 1) for u, v in pieces[i].pairs()]
    return [*arcs, (0, 0, 7.0)]


@pytest.mark.parametrize("command", SOLVERS)
@pytest.mark.slow
def test_the_table_follows_the_run_and_accounts_for_its_time(command, hard_graph, tmp_path):
    trace, report = tmp_path / "trace.tsv", tmp_path / "report.json"
    args = ("--effort", "fast", "--trace", trace, "--report", report, "--param", "steps.pack=off")
    assert cli(command, hard_graph, *args, *["-D", 4] * (command == "segment"))[0] == 0
    rows = list(csv.DictReader(trace.read_text().splitlines(), delimiter="\t"))
    said = json.loads(report.read_text())
    assert list(rows[0])[:7] == ["round", "step", "work", "seconds", "cost", "bound", "note"]
    assert (rows[0]["step"], rows[-1]["step"]) == ("read", "write")
    assert float(rows[-1]["cost"]) == said["feedback_weight"]
    assert sum(float(row["seconds"]) for row in rows) == pytest.approx(said["seconds"], rel=0.2)
    assert {row["note"] for row in rows if row["step"] == "pack"} == {
        "passed over: it is turned off"
    }
    assert said["options"]["param"] == ["steps.pack=off"]


@pytest.mark.parametrize("command", SOLVERS)
def test_costs_and_bounds_are_the_whole_graph_s_and_only_improve(command):
    result = SOLVERS[command](two_components(), effort="fast")
    for earlier, later in itertools.pairwise(result.trace):
        assert later.cost <= earlier.cost * (1 + 1e-12)
        assert earlier.bound * (1 - 1e-12) <= later.bound <= result.lower_bound * (1 + 1e-12)
    last_step = result.trace[-2]
    assert (last_step.cost, last_step.bound) == (result.feedback_weight, result.lower_bound)
    assert command == "segment" or {row.subproblem for row in result.trace} == {0, 1, 2}
    passed = [row for row in result.trace if row.note.startswith("passed over")]
    assert all(row.work == 0 and len(row.note) > 20 for row in passed)


def test_all_but_the_seconds_repeat_on_any_threads_and_each_restart_has_its_rows():
    def rows(threads):
        found = dsegcli.feedback_arc_set(
            two_components(), effort="fast", restarts=2, threads=threads
        )
        return [
            row._replace(seconds=0, note=row.note.replace("compiled kernels", ""))
            for row in found.trace
        ]

    assert rows(1) == (three := rows(3))
    assert np.bincount([row.restart for row in three]).min() > 10


@pytest.mark.parametrize("arcs", [[], [(1, 2)], [(1, 2), (2, 1)]])
def test_the_function_writes_a_trace_of_the_smallest_graphs(arcs, tmp_path):
    result = dsegcli.feedback_arc_set(arcs, trace=tmp_path / "trace.tsv")
    assert len((tmp_path / "trace.tsv").read_text().splitlines()) == 1 + len(result.trace)
    assert (result.trace[0].cost, result.trace[-1].cost) == (math.inf, len(arcs) // 2)


def test_a_trace_is_guarded_as_other_outputs_are(hard_graph, tmp_path):
    assert "cannot both go to stdout" in cli("fas", hard_graph, "--trace", "-")[2]
    assert "would replace" in cli("fvs", hard_graph, "--trace", hard_graph)[2]
    with pytest.raises((OSError, dsegcli.InputError)):
        dsegcli.feedback_arc_set([(1, 2)], trace=tmp_path / "absent" / "trace.tsv")
