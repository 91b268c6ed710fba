"""More time never gives a worse answer, and a run that is stopped early has used its time."""

import argparse
import functools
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
SERIES = ("limits", "efforts", "signals", "one-thread", "busy")  # the last two are of limits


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


@functools.cache
def measure(graph, series):
    """Return the fractions of a series of runs, and whether they are as they should be."""
    if series == "signals":
        limited = dict(zip(LIMITS, measure(graph, "limits")[0], strict=True))
        stopped = {at: after_signal(graph, at) for at in SIGNALS}
        return stopped.values(), all(stopped[at] <= SIGNAL_MARGIN * limited[at] for at in SIGNALS)
    option, values = ("--effort", EFFORTS) if series == "efforts" else ("--time-limit", LIMITS)
    with ExitStack() as cleanup:
        if series == "busy":
            keep_cores_busy(cleanup)
        found = fractions(graph, option, values, 1 if series == "one-thread" else 2)
    return found, never_rise(found)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*", help="graphs to run beside the random ones")
    parser.add_argument("--alphas", type=int, nargs="*", default=ALPHAS)
    parser.add_argument("--series", choices=SERIES, nargs="+", default=SERIES)
    options = parser.parse_args()
    graphs = {f"RR, alpha = {a}": generated("rr", 100_000, 1, a) for a in options.alphas}
    graphs |= {path.name.split(".")[0]: path for path in options.files}
    warm_up()
    print_header("Graph", "Series", "Fractions", "")
    for series, (name, graph) in itertools.product(options.series, graphs.items()):
        found, met = measure(graph, series)
        print_row(name, series, ", ".join(f"{value:.4f}" for value in found), verdict(met))


if __name__ == "__main__":
    conclude(main)
