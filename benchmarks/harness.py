"""What the benchmarks share: running whole commands, checking answers, and printing tables."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

ENSEMBLES = ("er", "rr", "brr")
SEEDS = (1, 2, 3)
COMMAND = (sys.executable, "-m", "dsegcli")

_scratch = tempfile.TemporaryDirectory(prefix="dsegcli-benchmark-")
SCRATCH = Path(_scratch.name)
_verdicts = []


def own_file(name):
    """Return a scratch path that no other thread uses."""
    return SCRATCH / f"{threading.get_ident()}-{name}"


def run(*args, stdin=None, threads=2):
    """Run dsegcli. Returns its report, with `wall` seconds and `peak` bytes."""
    report = own_file("report.json")
    command = [*COMMAND, *map(str, args), "-q", "-j", str(threads), "--report", str(report)]
    started = time.perf_counter()
    process = subprocess.Popen(command, stdin=stdin, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    wall = time.perf_counter() - started
    if status:
        sys.exit(f"failed: {' '.join(command)}")
    return {**json.loads(report.read_text()), "wall": wall, "peak": usage.ru_maxrss * 1024}


def generated(ensemble, vertices, seed, alpha=5):
    """Return the path of a random graph."""
    path = SCRATCH / f"{ensemble}-{vertices}-{alpha}-{seed}.tsv"
    if not path.exists():
        run("generate", ensemble, "-n", vertices, "-a", alpha, "--seed", seed, "-o", path)
    return path


def solve(command, graph, *args, threads=2):
    """Run a solver, and exit unless `verify` agrees with its answer and its cost."""
    answer = own_file("answer.tsv")
    report = run(command, graph, *args, "-o", answer, threads=threads)
    form = {"fas": "--arcs", "fvs": "--vertices", "segment": "--layers"}[command]
    checked = run("verify", graph, form, answer)
    if not report["lower_bound"] <= report["feedback_weight"] == checked["feedback_weight"]:
        sys.exit(f"{graph}: the reported cost or bound is wrong")
    return report


def warm_up():
    """Compile the kernels, so that timings are of a warm cache."""
    subprocess.run([*COMMAND, "warmup", "-q"], check=True)


def with_error(row, key, digits=4):
    value = float(row[key])
    return (
        "inf" if value == float("inf") else f"{value:.{digits}f} ± {row[f'{key}_err']:.{digits}f}"
    )


def print_header(*titles):
    print_row(*titles)
    print("|---" * len(titles) + "|", flush=True)


def print_row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def verdict(*met):
    _verdicts.append(all(met))
    return "met" if all(met) else "MISSED"


def conclude(main):
    """Run a benchmark to its end, and exit 1 if it missed a target."""
    main()
    if not all(_verdicts):
        sys.exit(f"{_verdicts.count(False)} of {len(_verdicts)} targets missed")
