"""A real scheduler and two worker processes, on loopback."""

import json
import os
import re
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import distributed
import numpy as np
import pytest

import dsegcli
from benchmarks.cluster import DASK, ROOT, Processes, counted
from dsegcli.api.graphs import labelled_by
from dsegcli.api.options import Resources
from dsegcli.api.running.job import job_for
from dsegcli.graph.arcs import make_graph
from dsegcli.graph.ensembles import random_graph
from tests.support import cli, late_report, running, wait_until

pytestmark = [pytest.mark.slow, pytest.mark.system]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with closing(Processes(tmp_path_factory.mktemp("cluster"))) as processes:
        processes.start("scheduler", "--port", "0")
        processes.worker(), processes.worker()
        with distributed.Client(scheduler_file=str(processes.file), timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            yield processes.file, client, processes


@pytest.fixture(scope="module")
def components():
    pieces = [random_graph("brr", 150, 4, np.random.default_rng(seed)) for seed in range(4)]
    return "".join(
        f"{i}.{u} {i}.{v}\n"
        for i, piece in enumerate(pieces)
        for u, v in np.c_[piece.source, piece.target]
    )


@pytest.mark.parametrize(
    "args",
    [
        "fas --effort fast",
        "fas --method nbpr -D 2",
        "fvs --effort fast --method anneal --restarts 3",
        "segment -D 4 --method bpr --restarts 3",
        "theory er -a 3 -D 3,4 --beta 1,2 --population 500 --sweeps 20",
    ],
)
def test_workers_give_the_same_bytes(cluster, components, args):
    file, client, _ = cluster

    def tasks_done():
        return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    before = tasks_done()
    remote = cli(*args.split(), "--scheduler", file, "-q", stdin=components)
    assert remote == cli(*args.split(), "-q", stdin=components)
    assert remote[0] == 0
    assert tasks_done() >= before + 3


def test_a_task_plans_for_its_worker_and_may_hand_in_late(cluster, monkeypatch):
    monkeypatch.setattr("dsegcli.api.running.job.available_memory", lambda: 3e8)
    with job_for(Resources(time_limit=2, threads=1, scheduler=str(cluster[0]))) as job:
        results = [result for _, result in job.run_tasks(late_report, None, [0, 1])]
    assert [memory for memory, _ in results] == [2**30] * 2
    assert all(0 <= seconds < 2.5 for _, seconds in results)


def test_every_worker_may_be_replaced_in_mid_run(cluster, components):
    file, client, processes = cluster
    args = ("fas", "--effort", "fast", "--restarts", 6, "-q")
    address = json.loads(file.read_text())["address"]
    with ThreadPoolExecutor(1) as pool:
        remote = pool.submit(cli, *args, "--scheduler", address, stdin=components)
        wait_until(lambda: all(client.processing().values()) or remote.done())
        assert not remote.done()
        for worker in processes.started[1:]:
            worker.kill()
        processes.worker(), processes.worker()
        assert remote.result() == cli(*args, stdin=components)
    assert remote.result()[0] == 0


def test_a_scheduler_that_comes_late_and_is_then_lost(hard_graph, tmp_path):
    answer, checkpoint, report = (tmp_path / name for name in ("answer", "checkpoint", "report"))
    args = ("fas", hard_graph, "--effort", "fast", "--restarts", 99, "--checkpoint", checkpoint)
    with closing(Processes(tmp_path)) as processes:
        args += ("--scheduler", processes.file, "-o", answer, "--report", report)
        with running(*args, until="read") as process:
            scheduler, _ = processes.start("scheduler", "--port", "0"), processes.worker()
            wait_until(lambda: checkpoint.exists() or process.poll() is not None)
            scheduler.kill()
            assert (process.wait(120), b"scheduler" in process.stderr.read()) == (3, True)
    keys = json.loads(report.read_text())
    assert (keys["stopped"], keys["fraction"] < 0.21) == ("workers", True)
    assert int(cli("verify", hard_graph, "--arcs", answer)[1]) == keys["feedback_weight"]


def test_one_component_on_workers_that_cannot_hold_it(tmp_path):
    """The arcs take 320 MB as slots, beside a base of 250 MB. One worker is killed on the way."""
    graph, memory = tmp_path / "graph.dsg", 400_000_000
    rng, vertices = np.random.default_rng(0), 400_000
    arcs = make_graph(
        vertices, *rng.integers(vertices, size=(2, 20_000_000)), rng.integers(1, 4, 20_000_000)
    )
    dsegcli.convert(labelled_by(arcs, range(vertices), True), graph)
    args = ("fas", graph, "--emit", "order", "--bound-share", 0, "--max-memory", memory, "--param")
    args += ("streamed.sweeps=2", "--report", tmp_path / "report")
    with closing(Processes(tmp_path)) as processes:
        scheduler = processes.start("scheduler", "--port", "0")
        doomed, *others = (processes.worker(str(memory)) for _ in range(3))
        with distributed.Client(scheduler_file=str(processes.file), timeout=60) as client:
            client.wait_for_workers(3, timeout=60)
        shared = ("--scheduler", processes.file, "-o", tmp_path / "order")
        with running(*args, *shared, until="tasks on workers") as process:
            wait_until(
                lambda: list(tmp_path.glob(".dsegcli-*/step-70-*")) or process.poll() is not None
            )
            assert counted(process, "status", "VmHWM") < memory / 1024
            doomed.kill()
            assert process.wait(200) == 0
        assert all(
            counted(each, "status", "VmHWM") < memory / 1024 for each in (scheduler, *others)
        )
    assert json.loads((tmp_path / "report").read_text())["stopped"] == "done"
    assert not list(tmp_path.glob(".dsegcli-*"))
    assert (tmp_path / "order").read_text() == cli(*args)[1]


def test_the_wait_for_a_scheduler_file_ends(monkeypatch, tmp_path):
    monkeypatch.setattr("dsegcli.runtime.cluster.FILE_SECONDS", 0.2)
    with pytest.raises(dsegcli.WorkerError, match="did not appear within"):
        dsegcli.feedback_arc_set([(0, 1)], scheduler=str(tmp_path / "absent.json"))


@pytest.mark.parametrize("number", [0, 1], ids=["Slurm array", "Dask"])
def test_the_scripts_of_the_manual(number, tmp_path):
    """`srun` runs its command here, and `dask` keeps to loopback."""
    script = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/clusters.md").read_text(), re.DOTALL)[
        number
    ]
    dask = " ".join(DASK).format("$1")
    shims = {
        "srun": 'exec "$@"',
        "dask": f'[ $1 = scheduler ] && port="--port 0"; exec {dask} $port "${{@:2}}"',
    }
    for name, text in shims.items():
        (tmp_path / name).write_text(f"#!/bin/bash\n{text}\n")
        (tmp_path / name).chmod(0o755)
    graph = dsegcli.generate("er", 40, 3, seed=1)
    for name in ("graph.tsv", "graph-7.tsv.gz"):
        dsegcli.write_graph(graph, tmp_path / name)
    path = os.pathsep.join([str(tmp_path), str(Path(sys.executable).parent), os.environ["PATH"]])
    env = {**os.environ, "PATH": path, "SLURM_ARRAY_TASK_ID": "7", "SLURM_MEM_PER_NODE": "2048"}
    done = subprocess.run(
        ["bash", "-c", script], cwd=tmp_path, env=env, capture_output=True, timeout=200
    )
    assert done.returncode == 0, done.stderr
    (answer,) = tmp_path.glob("feedback*.tsv")
    assert (
        dsegcli.verify(graph, arcs=answer).feedback_weight
        == dsegcli.feedback_arc_set(graph).lower_bound
    )


def test_an_unreachable_scheduler():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        status, out, error = cli("fas", "--scheduler", f"127.0.0.1:{unused.getsockname()[1]}")
    assert (status, out) == (3, "")
    assert "cannot reach" in error
