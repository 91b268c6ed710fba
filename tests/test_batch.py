"""Restarts, checkpoints and memory limits."""

import json
import threading
from dataclasses import asdict
from functools import partial

import numpy as np
import pytest

import dsegcli
from dsegcli.graph.arcs import make_graph, order_cost
from dsegcli.graph.ensembles import random_graph
from dsegcli.problems.arcs.solve import solve_feedback
from dsegcli.runtime import costs
from dsegcli.runtime.job import Callbacks, Job
from dsegcli.runtime.pool import ThreadPool
from dsegcli.search.request import Request
from tests.support import cli, multigraph, running, wait_until

SAVED_BY_VERSION_1 = (
    "# dsegcli checkpoint v1 graph=5eb6307a1da23db24ea8dbabbd54c0fa "
    "order=0db201e8371010e5cd3b719cf6c131ce\nc\na\nb\n"
)

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("command", "option", "stage"),
    [
        ("fas", "--order", "annealing"),
        ("segment -D 8", "--layers", "annealing"),
        ("segment -D 8 --method bpd --sweeps 5000", "--layers", "vertices fixed"),
    ],
)
def test_a_killed_run_resumes(hard_graph, tmp_path, command, option, stage):
    checkpoint, report = tmp_path / "checkpoint", tmp_path / "report"
    args = (*command.split(), hard_graph, "--checkpoint", checkpoint)
    with running(*args, "--time-limit", 3000, until=stage):
        wait_until(checkpoint.exists)
    graph, given = dsegcli.read_graph(hard_graph), {option[2:]: checkpoint}
    saved = dsegcli.verify(graph, **given).feedback_weight
    status, _, notices = cli(*args, "--time-limit", 0.01, "--report", report)
    assert (status, "resuming" in notices) == (0, True)
    weight = json.loads(report.read_text())["feedback_weight"]
    assert dsegcli.verify(graph, **given).feedback_weight == weight <= saved


def test_only_a_whole_checkpoint_of_the_same_layers_is_used(tmp_path):
    path, graph = tmp_path / "checkpoint", dsegcli.generate("er", 60, 3, seed=1)
    best = dsegcli.segment(graph, 3, effort="fast", checkpoint=path).feedback_weight
    text = path.read_text()
    assert text.startswith("# dsegcli layers checkpoint v1 ")
    assert (
        dsegcli.segment(graph, 3, method="bpd", beta=0.01, checkpoint=path).feedback_weight == best
    )
    for changed, call, words in (
        (text, lambda: dsegcli.segment(graph, 4, checkpoint=path), "another D"),
        (text, lambda: dsegcli.feedback_arc_set(graph, checkpoint=path), "another command"),
        (
            text.replace("\t1\n", "\t2\n", 1),
            lambda: dsegcli.segment(graph, 3, checkpoint=path),
            "damaged",
        ),
    ):
        path.write_text(changed)
        with pytest.raises(dsegcli.InputError, match=words):
            call()
        assert path.read_text() == changed


@pytest.mark.parametrize("beta", [None, [1, 2]])
def test_theory_resumes_from_its_finished_rows(tmp_path, beta):
    options, stages = {"population": 100, "sweeps": 10, "checkpoint": tmp_path / "rows"}, set()
    dsegcli.theory("er", 2, 3, beta, **options)
    rows = dsegcli.theory(
        "er", 2, [3, 4], beta, progress=lambda s, *_: stages.add(s[:5]), **options
    )
    fresh = dsegcli.theory("er", 2, [3, 4], beta, population=100, sweeps=10)
    assert (stages, repr(list(map(asdict, rows)))) == ({"D = 4"}, repr(list(map(asdict, fresh))))
    with pytest.raises(dsegcli.InputError, match="other settings"):
        dsegcli.theory("er", 2, 3, beta, seed=1, **options)


@pytest.mark.parametrize(
    ("old", "new", "arcs", "words"),
    [
        ("", "", "a b\nb c\nc a\n", "resuming"),
        ("", "", "a b\nb c\nc b\n", "another graph"),
        ("\nb\n", "\n", "a b\nb c\nc a\n", "damaged"),
        ("# dsegcli", "", "a b\nb c\nc a\n", "no checkpoint"),
        (" v1 ", " v2 ", "a b\nb c\nc a\n", "upgrade"),
    ],
)
def test_only_a_whole_checkpoint_of_the_graph_is_used(tmp_path, old, new, arcs, words):
    path, text = tmp_path / "checkpoint", SAVED_BY_VERSION_1.replace(old, new)
    path.write_text(text)
    status, _, notices = cli("fas", "--checkpoint", path, stdin=arcs)
    assert (status, path.read_text()) == (0 if words == "resuming" else 2, text)
    assert words in notices


@pytest.mark.parametrize(
    ("args", "words"),
    [
        ("segment -D 1500 --method bpr --max-memory 300M", "would fit"),
        ("fas --max-memory 1M", "--max-memory"),
        ("theory er -a 3 --population 100000000 --max-memory 4G", "--population"),
        ("generate er -n 100000000 -a 5 --max-memory 4G", "limit is 4.0G"),
    ],
)
def test_what_cannot_fit_is_refused(hard_graph, args, words):
    status, out, error = cli(*args.split(), stdin=hard_graph.read_text())
    assert (status, out) == (3, "")
    assert words in error


def test_auto_takes_the_streamed_plan_when_it_must():
    def solve(graph):
        size = (graph.vertices, graph.arcs)
        between = 0.6 * costs.portfolio_bytes(*size)
        job = Job(memory=costs.BASE_BYTES + between)
        return solve_feedback(graph, Request(effort="fast"), job)

    graph = random_graph("er", 3000, 5, np.random.default_rng(0))
    answer = solve(graph)
    assert 0.07 * graph.arcs < answer.lower_bound < answer.weight < 0.155 * graph.arcs
    for seed in range(12):
        graph = multigraph(4 * seed, 40, 30, density=2)
        assert solve(graph).weight <= solve_feedback(graph, Request("exact"), Job()).weight + 2


def test_restarts_keep_the_best():
    graph = random_graph("er", 150, 5, np.random.default_rng(0))
    one, six = (solve_feedback(graph, Request("nbpr", restarts=k), Job()).weight for k in (1, 6))
    assert six < one


def test_runs_and_components_side_by_side_give_the_same_order():
    pieces = [random_graph("er", 150, 5, np.random.default_rng(seed)) for seed in range(6)]
    ends = np.hstack([np.stack((g.source, g.target)) + 150 * i for i, g in enumerate(pieces)])
    for graph, restarts in ((pieces[0], 5), (make_graph(900, *ends), 1)):
        request, stages = Request(effort="fast", restarts=restarts), set()
        job = Job(
            pool=ThreadPool(2), callbacks=Callbacks(lambda stage, *_, seen=stages: seen.add(stage))
        )
        alone, together = (solve_feedback(graph, request, job).order for job in (Job(), job))
        assert "tasks begun" in stages
        assert np.array_equal(alone, together)


def watched(graph, request):
    """Solve, and return each report's steps done, with the cost that a checkpoint would have."""
    looks, seen = [], []

    def progress(stage, done, total):
        seen.append((done, order_cost(graph, looks[-1]())))

    solve_feedback(graph, request, Job(callbacks=Callbacks(progress, looks.append)))
    return seen


def test_a_checkpoint_sees_the_first_anneal_while_it_runs():
    graph = random_graph("er", 2000, 5, np.random.default_rng(0))
    done, cost = np.array(watched(graph, Request("anneal", "fast"))).T
    last_of_first = np.argmax(np.diff(done) < 0)
    assert cost[last_of_first] < 0.9 * cost[0]


def test_a_checkpoint_keeps_a_finished_run_while_the_next_begins():
    graph = random_graph("er", 300, 5, np.random.default_rng(0))
    request = Request("anneal", "fast")
    reports, weight = len(watched(graph, request)), solve_feedback(graph, request, Job()).weight
    second_run = watched(graph, Request("anneal", "fast", restarts=2))[reports:]
    assert max(cost for _, cost in second_run) == weight


def test_a_good_start_is_refined_and_not_melted():
    graph = random_graph("er", 5000, 5, np.random.default_rng(0))
    start = solve_feedback(graph, Request("anneal", "fast"), Job())
    again = solve_feedback(graph, Request("anneal", "fast", start.order), Job(seed=(1,)))
    assert again.weight < 0.998 * start.weight


@pytest.mark.parametrize("solve", ["feedback_arc_set", "feedback_vertex_set", "segment"])
def test_a_worse_run_does_not_replace_the_checkpoint_of_a_better(solve, tmp_path):
    path, graph = tmp_path / "checkpoint", dsegcli.generate("er", 400, 4, seed=1)
    run = partial(getattr(dsegcli, solve), graph, *[8] * (solve == "segment"), checkpoint=path)
    stop, better = threading.Event(), []

    def overtake(*_):
        if not stop.is_set():
            stop.set()
            better.append(run(effort="fast").feedback_weight)

    worse = run(stop=stop, progress=overtake, param={"steps.quick_anneal": False}).feedback_weight
    assert run(stop=stop).feedback_weight <= better[0] < worse
    assert [each.name for each in tmp_path.iterdir()] == ["checkpoint"]


def test_two_runs_of_theory_keep_each_other_s_rows(tmp_path):
    options, stages = {"population": 100, "sweeps": 10, "checkpoint": tmp_path / "rows"}, []
    run = partial(dsegcli.theory, "er", 2, beta=1, **options)
    run([3, 4], on_row=lambda row: row.layers == 3 and run(5))
    assert len(run([3, 4, 5], progress=lambda stage, *_: stages.append(stage))) == 3
    assert not stages
