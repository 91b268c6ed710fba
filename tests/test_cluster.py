"""A real scheduler and two worker processes, on loopback."""

import json
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import distributed
import numpy as np
import pytest

from dsegcli.graph.ensembles import random_graph
from tests.support import cli


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    file = folder / "scheduler.json"

    def start(role, *args):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--host", "127.0.0.1"]
        command += [
            "--scheduler-file",
            file,
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        return subprocess.Popen([*command, *args], cwd=folder, stderr=subprocess.DEVNULL)

    processes = [start("scheduler", "--port", "0")]
    processes += [start("worker", "--no-nanny", "--nthreads", "1") for _ in range(2)]
    try:
        with distributed.Client(scheduler_file=str(file), timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            yield file, client, processes[1]
    finally:
        for process in processes:
            process.kill()
            process.wait()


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


def test_a_worker_may_die_in_mid_run(cluster, components):
    file, client, victim = cluster
    args = ("fas", "--effort", "fast", "--restarts", 8, "-q")
    address = json.loads(file.read_text())["address"]
    with ThreadPoolExecutor(1) as pool:
        remote = pool.submit(cli, *args, "--scheduler", address, stdin=components)
        while not all(client.processing().values()) and not remote.done():
            time.sleep(0.02)
        assert not remote.done()
        victim.kill()
        assert remote.result() == cli(*args, stdin=components)
    assert remote.result()[0] == 0


def test_an_unreachable_scheduler():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        status, out, error = cli("fas", "--scheduler", f"127.0.0.1:{unused.getsockname()[1]}")
    assert (status, out) == (3, "")
    assert "cannot reach" in error
