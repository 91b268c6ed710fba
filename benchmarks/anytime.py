"""More time never gives a worse answer, and a run that is stopped early has used its time."""

import argparse
import itertools
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

from benchmarks.harness import (
    COMMAND,
    SCRATCH,
    conclude,
    generated,
    print_header,
    print_row,
    solve,
    verdict,
    warm_up,
)

LIMITS, EFFORTS, ALPHAS = (2, 4, 8, 15, 30, 60), ("fast", "normal", "high"), (3, 5, 8)
MOST_RISE = 0.0002
SIGNALS, SIGNAL_MARGIN = (15, 60), 1.01  # seconds into a run of 600, and the most over that limit
# Efforts give the same answer under any of these, so they are run under the first alone.
CONDITIONS = {"free": (2, False), "one-thread": (1, False), "busy": (2, True)}


def fractions(graph, option, values, threads):
    return [solve("fas", graph, option, value, threads=threads)["fraction"] for value in values]


def never_rise(series):
    return all(later <= earlier + MOST_RISE for earlier, later in itertools.pairwise(series))


def after_signal(graph, seconds):
    report = SCRATCH / "stopped.json"
    command = [*COMMAND, "fas", graph, "-qj2", "--time-limit", "600", "--report", report]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        time.sleep(seconds)
        process.send_signal(signal.SIGTERM)
    return json.loads(report.read_text())["fraction"]


def keep_cores_busy(cleanup):
    for _ in range(os.cpu_count()):
        process = cleanup.enter_context(subprocess.Popen([sys.executable, "-c", "while 1: pass"]))
        cleanup.callback(process.kill)


def show(name, condition, series, met):
    print_row(name, condition, ", ".join(f"{value:.4f}" for value in series), verdict(met))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*", help="graphs to run beside the random ones")
    parser.add_argument("--alphas", type=int, nargs="*", default=ALPHAS)
    parser.add_argument("--under", choices=CONDITIONS, nargs="+", default=CONDITIONS)
    options = parser.parse_args()
    graphs = {f"RR, alpha = {a}": generated("rr", 100_000, 1, a) for a in options.alphas}
    graphs |= {path.name.split(".")[0]: path for path in options.files}
    warm_up()
    print_header("Graph", "Runs", "Fractions", "")
    for (name, graph), condition in itertools.product(graphs.items(), options.under):
        threads, busy = CONDITIONS[condition]
        with ExitStack() as cleanup:
            if busy:
                keep_cores_busy(cleanup)
            limited = fractions(graph, "--time-limit", LIMITS, threads)
        show(name, f"limits, {condition}", limited, never_rise(limited))
        if condition == "free":
            efforts = fractions(graph, "--effort", EFFORTS, threads)
            show(name, "efforts", efforts, never_rise(efforts))
            stopped = {limit: after_signal(graph, limit) for limit in SIGNALS}
            near = (stopped[at] <= SIGNAL_MARGIN * limited[LIMITS.index(at)] for at in SIGNALS)
            show(name, "signals", stopped.values(), all(near))


if __name__ == "__main__":
    conclude(main)
