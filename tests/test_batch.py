"""Signals, checkpoints, full disks and memory limits."""

import json
import os
import resource
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np
import pytest

from dsegcli.feedback.request import Request
from dsegcli.feedback.solve import solve_feedback
from dsegcli.graph.arcs import make_graph, order_cost
from dsegcli.graph.ensembles import random_graph
from dsegcli.runtime import costs
from dsegcli.runtime.job import Callbacks, Job
from dsegcli.runtime.pool import ThreadPool
from tests.support import cli, data_lines, multigraph

COMMAND = [sys.executable, "-m", "dsegcli"]
SAVED_BY_VERSION_1 = (
    "# dsegcli checkpoint v1 graph=5eb6307a1da23db24ea8dbabbd54c0fa "
    "order=0db201e8371010e5cd3b719cf6c131ce\nc\na\nb\n"
)


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    path = tmp_path_factory.mktemp("batch") / "graph.tsv"
    cli("generate", "brr", "-n", 1500, "-a", 4, "--seed", 1, "-o", path)
    return path


@contextmanager
def running(*args, until):
    """Start a verbose run, and wait until it logs a line with these words."""
    command = [*COMMAND, *map(str, args), "-v"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            assert any(until.encode() in line for line in process.stderr)
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("args", "stage", "number"),
    [
        ("fas --time-limit 3000", "annealing", signal.SIGINT),
        ("fas --method exact", "bound", signal.SIGTERM),
        ("fas --method nbpd --sweeps 5000", "vertices fixed", signal.SIGTERM),
        ("segment -D 8 --time-limit 3000", "annealing", signal.SIGINT),
    ],
)
def test_a_signal_gives_the_best_answer_and_the_report(graph, tmp_path, args, stage, number):
    answer, report = tmp_path / "answer", tmp_path / "report"
    with running(*args.split(), graph, "-o", answer, "--report", report, until=stage) as process:
        process.send_signal(number)
        assert process.wait(120) == 128 + number
    keys = json.loads(report.read_text())
    cost = cli("verify", graph, "--arcs" if "fas" in args else "--layers", answer)[1]
    assert (keys["stopped"], keys["feedback_weight"]) == ("signal", int(cost))
    assert keys["fraction"] < 0.35


def test_a_second_signal_ends_a_run_that_cannot_write(graph, tmp_path):
    os.mkfifo(tmp_path / "unread")
    with running(
        "fas", graph, "--method", "exact", "-o", tmp_path / "unread", until="anneal"
    ) as process:
        process.send_signal(signal.SIGINT)
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.5)
        process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 128 + signal.SIGTERM


def test_theory_keeps_its_finished_rows():
    args = (
        "theory",
        "er",
        "-a",
        "2,900",
        "-D",
        4,
        "--beta",
        0.1,
        "--population",
        100,
        "--sweeps",
        3000,
    )
    with running(*args, until="rho =") as process:
        process.send_signal(signal.SIGTERM)
        rows = data_lines(process.stdout.read().decode())
        assert (process.wait(), [row[1] for row in rows]) == (143, ["alpha", "2"])


def test_a_killed_run_resumes(graph, tmp_path):
    checkpoint = tmp_path / "checkpoint"
    args = ("fas", graph, "--checkpoint", checkpoint)
    with running(*args, "--time-limit", 3000, until="annealing"):
        while not checkpoint.exists():
            time.sleep(0.05)
    saved = int(cli("verify", graph, "--order", checkpoint)[1])
    status, arcs, notices = cli(*args, "--effort", "fast")
    assert (status, "resuming" in notices) == (0, True)
    assert int(cli("verify", graph, "--order", checkpoint)[1]) == len(data_lines(arcs)) <= saved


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


def test_a_full_disk_leaves_the_old_file(tmp_path):
    path = tmp_path / "graph.tsv"
    path.write_text("kept")
    done = subprocess.run(
        [*COMMAND, "generate", "er", "-n", "9000", "-a", "3", "-o", path],
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)),
    )
    assert (done.returncode, path.read_text(), os.listdir(tmp_path)) == (3, "kept", ["graph.tsv"])
    assert b"graph.tsv: " in done.stderr


def test_links_pipes_and_stdout_stay_what_they_are(tmp_path):
    make = f"'{sys.executable}' -m dsegcli generate er -n 3 -a 1 --seed 1 -q -o"
    script = f"""set -e; ln -s real link; mkfifo pipe; echo first > log
        {make} link; {make} /dev/stdout >> log; cat pipe > piped & {make} pipe; wait"""
    subprocess.run(script, shell=True, cwd=tmp_path, check=True)
    text = (tmp_path / "real").read_text()
    assert len(data_lines(text)) == 3
    assert [(tmp_path / name).read_text() for name in ("log", "piped")] == [f"first\n{text}", text]
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "pipe").is_fifo()


@pytest.mark.parametrize(
    ("args", "words"),
    [
        ("segment -D 1500 --method bpr --max-memory 300M", "would fit"),
        ("fas --max-memory 1M", "--max-memory"),
        ("theory er -a 3 --population 100000000 --max-memory 4G", "--population"),
        ("generate er -n 100000000 -a 5 --max-memory 4G", "limit is 4.0G"),
    ],
)
def test_what_cannot_fit_is_refused(graph, args, words):
    status, out, error = cli(*args.split(), stdin=graph.read_text())
    assert (status, out) == (3, "")
    assert words in error


def test_auto_takes_the_low_memory_plan_when_it_must():
    def solve(graph):
        size = (graph.vertices, graph.arcs)
        between = (costs.low_memory_bytes(*size) + costs.portfolio_bytes(*size)) / 3
        job = Job(memory=costs.BASE_BYTES + between)
        return solve_feedback(graph, Request(effort="fast"), job)

    graph = random_graph("er", 3000, 5, np.random.default_rng(0))
    answer = solve(graph)
    assert answer.lower_bound == 0 < answer.weight < 0.155 * graph.arcs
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
    graph = random_graph("er", 2000, 5, np.random.default_rng(0))
    request = Request("anneal", "fast")
    reports, weight = len(watched(graph, request)), solve_feedback(graph, request, Job()).weight
    second_run = watched(graph, Request("anneal", "fast", restarts=2))[reports:]
    assert max(cost for _, cost in second_run) == weight


def test_a_good_start_is_refined_and_not_melted():
    graph = random_graph("er", 5000, 5, np.random.default_rng(0))
    start = solve_feedback(graph, Request("anneal", "fast"), Job())
    again = solve_feedback(graph, Request("anneal", "fast", start.order), Job(seed=(1,)))
    assert again.weight < 0.998 * start.weight
