"""`--preset paper` and `--history`."""

import csv
import json

import numpy as np
import pytest

import dsegcli
from dsegcli.api import plots
from dsegcli.bp.propagation import Propagation
from dsegcli.graph.arcs import make_graph
from dsegcli.problems.arcs import nested
from tests.support import brute_force, cli, with_kept_arcs

RING = "a b 2\nb c 3\nc a 1.5\nc c 4\n"


@pytest.fixture
def sweeps(monkeypatch):
    """Every call of `sweep`, as (sweeps, damping, eta)."""
    calls, sweep = [], Propagation.sweep

    def spy(self, count, damping=0.0, eta=0.0):
        calls.append((count, damping, eta))
        sweep(self, count, damping, eta)

    monkeypatch.setattr(Propagation, "sweep", spy)
    return calls


def test_bpr_takes_the_papers_steps_to_the_end_even_on_brr(sweeps):
    result = dsegcli.segment(dsegcli.generate("brr", 1000, 5, 1), 8, preset="paper", history=True)
    steps = len(result.steps) - 1
    assert sweeps[1:] == [(9, 0, 0), (1, 0, 0.05)] * steps
    costs = np.array(result.steps)[:, 1] / 5000
    assert costs[20] > 0.3 > 0.215 > result.fraction  # the plateau, and the fall from it
    assert len(set(costs[-12:-1])) == 1
    assert steps < 400


def test_bpd_takes_the_papers_steps(sweeps):
    graph = dsegcli.generate("er", 2000, 3, 1)
    result = dsegcli.segment(graph, 2, method="bpd", preset="paper", history=True)
    assert sweeps[1:] == [(100, 0, 0)] + [(10, 0, 0)] * 500
    assert len(result.steps) == 501


def test_bpd_does_not_suffer_from_a_large_beta():
    graph = dsegcli.generate("er", 1000, 5, 1)
    options = {"method": "bpd", "preset": "paper", "fraction": 0.005}
    warm, cold = (dsegcli.segment(graph, 50, beta=beta, **options).fraction for beta in (8, 16))
    assert cold < 1.03 * warm


@pytest.mark.slow
def test_given_settings_win(sweeps, tmp_path):
    dsegcli.segment([(0, 1), (1, 2), (2, 0)], 2, preset="paper", damping=0.3, sweeps=3, eta=0.2)
    assert set(sweeps[1:]) == {(2, 0.3, 0), (1, 0.3, 0.2)}
    report = tmp_path / "report.json"
    names = ["method", "beta", "eta", "sweeps", "damping", "fraction"]
    for args, expected in (
        ("fas --preset paper", ["nbpr", 10, 0.05, 10, 0, 0.001]),
        ("segment -D 2 --preset paper --damping 0.3 --beta 4", ["bpr", 4, 0.05, 10, 0.3, 0.001]),
        ("fas --method nbpd", ["nbpd", None, None, None, 0.3, 0.001]),
    ):
        assert cli(*args.split(), "--report", report, stdin=RING)[0] == 0
        assert [json.loads(report.read_text())["options"][name] for name in names] == expected


def test_a_preset_is_refused_where_it_means_nothing():
    status, _, error = cli("fas", "--preset", "paper", "--method", "anneal", stdin=RING)
    assert (status, "nbpr or nbpd" in error) == (2, True)
    for bad in ({"preset": "paper", "method": "exact"}, {"preset": "book"}):
        with pytest.raises(dsegcli.InputError, match="preset"):
            dsegcli.feedback_arc_set([(0, 1)], **bad)


@pytest.mark.slow
def test_nothing_is_added_to_nested_bpr(monkeypatch):
    monkeypatch.delattr(nested, "solve_easy")
    monkeypatch.delattr(nested, "split_components")
    graph = dsegcli.generate("er", 2000, 5, 1)
    result = dsegcli.feedback_arc_set(graph, preset="paper", layers=4)
    assert 0.148 < result.fraction < 0.165  # the paper has 0.150 for a graph fifty times the size
    assert not result.minimal
    asked = dsegcli.feedback_arc_set(graph, preset="paper", layers=4, minimal=True)
    assert asked.minimal
    assert asked.feedback_weight < result.feedback_weight


@pytest.mark.parametrize("method", ["nbpr", "nbpd"])
@pytest.mark.slow
def test_the_preset_orders_any_multigraph(method):
    for seed in range(24):
        core = with_kept_arcs(seed, 7)
        arcs = list(zip(core.source.tolist(), core.target.tolist(), core.weight, strict=True))
        result = dsegcli.feedback_arc_set(arcs, method=method, preset="paper", layers=2 + seed % 3)
        assert dsegcli.verify(arcs, order=result.order).feedback_weight == result.feedback_weight
        assert result.lower_bound * (1 - 1e-9) <= brute_force(make_graph(*core))


@pytest.mark.parametrize("preset", [None, "paper"])
@pytest.mark.slow
def test_the_steps_of_all_levels_add_up_and_change_nothing(preset):
    graph = dsegcli.generate("er", 600, 5, 1)
    arcs = [(*pair, 0.5) for pair in graph.pairs()] + [(0, 0, 70)]
    options = {"method": "nbpr", "layers": 4, "preset": preset, "effort": "fast"}
    result = dsegcli.feedback_arc_set(arcs, history=True, threads=2, **options)
    assert result.order == dsegcli.feedback_arc_set(arcs, **options).order
    seconds, costs, bounds = np.array(result.steps).T
    assert (np.diff(seconds) >= 0).all()
    assert (costs[-1], set(bounds)) == (result.feedback_weight, {result.lower_bound})
    assert costs[-2] == pytest.approx(costs[-1], rel=0 if preset else 0.05)


def test_steps_are_drawn():
    result = dsegcli.segment(dsegcli.generate("er", 200, 3, 1), 4, method="bpr", history=True)
    course = plots.answer_figure(result, np.arange(200), None, result.layer_sizes).axes[1]
    expected = [[step, cost] for step, (_, cost, _) in enumerate(result.steps, 1)]
    assert (course.get_xlabel(), course.lines[0].get_xydata().tolist()) == ("step", expected)


@pytest.mark.parametrize(
    ("args", "columns", "cost"),
    [
        ("fas", "seconds cost bound", 5.5),
        ("segment -D 3 --effort fast", "seconds cost bound", 1.5),
        ("fas --preset paper --restarts 4", "seconds cost bound step", 5.5),
        ("segment -D 3 --method bpr", "seconds cost bound step", 1.5),
    ],
)
@pytest.mark.slow
def test_the_history_file(args, columns, cost, tmp_path):
    assert cli(*args.split(), "--history", tmp_path / "h.tsv", stdin=RING)[0] == 0
    rows = list(csv.DictReader((tmp_path / "h.tsv").read_text().splitlines(), delimiter="\t"))
    assert (list(rows[0]), float(rows[-1]["cost"])) == (columns.split(), cost)
    assert float(rows[-1]["bound"]) <= cost
    if "step" in columns:
        assert [int(row["step"]) for row in rows] == list(range(1, max(3, len(rows) + 1)))


def test_a_history_that_cannot_be_written_fails_before_the_work(tmp_path):
    (graph := tmp_path / "graph.txt").write_text(RING)
    for path in (tmp_path / "absent" / "h.tsv", graph, "-"):
        status, out, error = cli("fas", graph, "--history", path)
        assert (status, out, "read 3" in error) == (2, "", False)
    with pytest.raises(dsegcli.InputError, match="cannot write"):
        dsegcli.segment([(0, 1)], 2, history=tmp_path / "absent" / "h.tsv")
    dsegcli.segment([(0, 1)], 2, history=tmp_path / "h.tsv")
    assert (tmp_path / "h.tsv").read_text().endswith("\t0\t0\n")
