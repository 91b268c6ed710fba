"""Random commands with random faults at random moments. Each must leave an answer that verifies.

None may hang, or leave a process or a partial output.
"""

import argparse
import os
import random
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import psutil

import dsegcli
from benchmarks.harness import (
    COMMAND,
    SCRATCH,
    conclude,
    generated,
    print_header,
    print_row,
    verdict,
)

HANG, LATEST_FAULT, TIME_LIMIT = 90, 1.5, 3
COMMANDS = (
    "fas",
    "fas --method exact",
    "fas --method nbpr --sweeps 30 --emit order",
    "fas --restarts 4 --emit order",
    "segment -D 8",
    "segment -D 8 --method bpd",
    "segment -D 4 --restarts 4",
    "theory er -a 2,3,4 -D 4,8 --beta 2 --population 3000 --sweeps 60",
)
SIGNALS = [getattr(signal, f"SIG{name}") for name in ("INT", "TERM", "HUP", "USR1", "USR2", "XCPU")]
FAULTS = {
    "a signal": 4,
    "a signal, and again to the group": 4,
    "kill -9, and resume": 4,
    "the folder vanishes": 2,
    "a full disk": 2,
    "stderr is closed": 2,
    "little memory": 1,
    "the workers are replaced": 1,
    "the scheduler is lost": 1,
}


class Trial:
    def __init__(self, seed, cleanup):
        self.random, self.cleanup = random.Random(seed), cleanup
        self.fault = self.random.choices(list(FAULTS), list(FAULTS.values()))[0]
        self.clustered = "workers" in self.fault or "scheduler" in self.fault
        shared_out = [line for line in COMMANDS if re.search("restarts|theory", line)]
        self.line = self.random.choice(shared_out if self.clustered else COMMANDS)
        self.folder = SCRATCH / f"trial-{seed}"
        (self.folder / "out").mkdir(parents=True)
        self.answer, self.log = self.folder / "out/answer", []
        self.graph = generated("er", self.random.choice([200, 3000]), 1)
        self.args = [*self.line.split(), "-j", 2, "-v", "--checkpoint", "checkpoint"]
        self.args += ["-o", "/dev/full" if self.fault == "a full disk" else self.answer]
        if not self.line.startswith("theory"):
            self.args += [self.graph, "--time-limit", TIME_LIMIT * (3 if self.clustered else 1)]

    def start(self, command, **options):
        def default_signals():
            for number in SIGNALS:
                signal.signal(number, signal.SIG_DFL)

        options |= {"cwd": self.folder, "start_new_session": True, "preexec_fn": default_signals}
        process = subprocess.Popen(list(map(str, command)), **options)
        self.cleanup.callback(process.wait)
        self.cleanup.callback(process.kill)
        return process

    def start_dask(self, role, *args):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--host", "127.0.0.1"]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0", *args]
        return self.start([*command, "--scheduler-file", "dask.json"], stderr=subprocess.DEVNULL)

    def run(self):
        """Return what went wrong, if anything."""
        env, expected = dict(os.environ), {0}
        if self.clustered:
            scheduler = self.start_dask("scheduler", "--port", 0)
            worker = self.start_dask("worker", "--no-nanny", "--nthreads", 2)
            self.args += ["--scheduler", "dask.json"]
        if self.fault == "little memory":
            env["SLURM_MEM_PER_NODE"] = "300"
        process = self.start([*COMMAND, *self.args], stderr=subprocess.PIPE, env=env)
        watchdog = threading.Timer(HANG, process.kill)
        watchdog.start()
        self.cleanup.callback(watchdog.cancel)
        ready = b"on workers" if self.clustered else b"] " if "theory" in self.line else b": read "
        for line in process.stderr:
            self.log.append(line.decode())
            if ready in line:
                break
        time.sleep(self.random.uniform(0, LATEST_FAULT))
        if "signal" in self.fault:
            number = self.random.choice(SIGNALS)
            process.send_signal(number)
            expected.add(128 + number)
            if "group" in self.fault:
                time.sleep(self.random.uniform(0, 0.3))
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, number)
        elif "kill" in self.fault:
            process.kill()
            expected.add(-signal.SIGKILL)
        elif "folder" in self.fault:
            with suppress(OSError):  # unless the answer is in it already
                self.answer.parent.rmdir()
                expected = {3}
        elif "stderr" in self.fault:
            process.stderr.close()
        elif "workers" in self.fault:
            worker.kill()
            self.start_dask("worker", "--no-nanny", "--nthreads", 2)
            expected.add(3)  # if the new one is too late
        elif "scheduler" in self.fault:
            scheduler.kill()
            expected.add(3)
        said = "".join(self.log) + ("" if process.stderr.closed else process.stderr.read().decode())
        process.stderr.close()
        if process.wait() not in ({3} if "disk" in self.fault else expected):
            return f"exit status {process.returncode}: {said[-300:]}"
        return self.survivor(process.pid) or self.check(said)

    def survivor(self, session):
        for _ in range(100):
            if not any(_lives_in(process, session) for process in psutil.process_iter()):
                return None
            time.sleep(0.02)
        return "a process is left"

    def check(self, said):
        if "kill" in self.fault:
            saved = self.cost(self.folder / "checkpoint", "order")
            resumed = self.start([*COMMAND, *self.args], stderr=subprocess.DEVNULL)
            if resumed.wait(HANG) or (saved and not self.cost(self.answer) <= saved):
                return "it did not resume to an answer as good"
        elif list(self.folder.rglob("*.part")):  # which only kill -9 may leave
            return "a partial file is left"
        rescued = re.search("saved as (.*) instead", said)
        cost = self.cost(self.folder / rescued[1] if rescued else self.answer)
        return None if cost is not None and cost >= 0 else f"no valid answer: {said[-300:]}"

    def cost(self, path, form=None):
        """Return an answer's weight, NaN if it is wrong, and None if there is none."""
        if not path.exists():
            return None
        if "theory" in self.line:
            text = path.read_text()
            whole = (
                text.endswith("\n") and len({line.count("\t") for line in text.splitlines()}) == 1
            )
            return 0 if whole else float("nan")
        form = (
            "layers"
            if "segment" in self.line
            else form or ("order" if "order" in self.line else "arcs")
        )
        return dsegcli.verify(dsegcli.read_graph(self.graph), **{form: path}).feedback_weight


def _lives_in(process, session):
    try:
        return os.getsid(process.pid) == session and process.status() != psutil.STATUS_ZOMBIE
    except (OSError, psutil.Error):
        return False


def attempt(seed):
    with ExitStack() as cleanup:
        trial = Trial(seed, cleanup)
        problem = trial.run()
    if problem:
        print(f"Run {seed}, `{trial.line}`, {trial.fault}: {problem}", file=sys.stderr, flush=True)
    shutil.rmtree(trial.folder)
    return trial.fault, problem


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first run's seed")
    parser.add_argument("--at-once", type=int, default=2)
    options = parser.parse_args()
    dsegcli.warmup()
    for vertices in (200, 3000):
        generated("er", vertices, 1)
    with ThreadPoolExecutor(options.at_once) as pool:
        outcomes = list(pool.map(attempt, range(options.first, options.first + options.runs)))
    runs, failed = Counter(f for f, _ in outcomes), Counter(f for f, problem in outcomes if problem)
    print_header("Fault", "Annealer", "Failed", "")
    for fault in FAULTS:
        print_row(fault, runs[fault], failed[fault], verdict(not failed[fault]))


if __name__ == "__main__":
    conclude(main)
