"""Start-up, scaling, and answers to signals."""

import argparse
import os
import signal
import subprocess
import sys
import time
from statistics import median

import numpy as np

from benchmarks.harness import (
    COMMAND,
    SCRATCH,
    conclude,
    generated,
    print_header,
    print_row,
    run,
    verdict,
    warm_up,
)

# The stages of each command, in the words of its log.
STAGES = {
    "fas": ("annealing", "vertices decided"),
    "fas --method exact": ("annealing", "bound"),
    "fas --method nbpr": ("vertices decided",),
    "segment -D 16": ("annealing", "vertices decided"),
}
COMPILING_IMPORTS = 36  # the most that compiling may take, in imports of Numba; it takes 24 to 30


def seconds_of(*command):
    started = time.perf_counter()
    subprocess.run(list(map(str, command)), capture_output=True)
    return time.perf_counter() - started


def start_up():
    small, large = SCRATCH / "small.txt", generated("er", 100_000, 1)
    small.write_text("".join(f"{v} {(v + step) % 5}\n" for v in range(5) for step in (1, 2)))
    numba = median(seconds_of(sys.executable, "-c", "import numba") for _ in range(7))
    print_header("Run", "Seconds", "Target", "")
    print_row('`python -c "import numba"`', f"{numba:.2f}", "", "")
    os.environ["DSEGCLI_CACHE_DIR"] = str(SCRATCH / "cache")
    for name, args, repeats, limit in (
        ("First ever `fas`, 10 arcs", ("fas", small), 1, 1.3 * numba),
        ("`fas`, 10 arcs, again", ("fas", small), 7, 1.3 * numba),
        ("`--help`", ("--help",), 7, 0.4 * numba),
        ("A usage error", ("segment",), 7, 0.4 * numba),
    ):
        seconds = median(seconds_of(*COMMAND, *args) for _ in range(repeats))
        print_row(name, f"{seconds:.2f}", f"{limit:.2f}", verdict(seconds <= limit))
    pairs = []
    for attempt in range(2):  # other work on the host only ever adds time
        os.environ["DSEGCLI_CACHE_DIR"] = str(SCRATCH / f"cache-{attempt}")
        pairs.append([seconds_of(*COMMAND, "fas", large) for _ in range(2)])
    cold, warm = np.min(pairs, axis=0)
    limit = COMPILING_IMPORTS * numba
    cells = (f"{cold - warm:.1f}", f"{limit:.1f}", verdict(cold - warm <= limit))
    print_row("Compiling, in the first ever `fas` on 500,000 arcs", *cells)


def scaling():
    warm_up()
    print_header("Command", "Seconds", "Ratio", "Peak MB", "Ratio", "Fraction at 5M arcs", "")
    for line in ("fas --effort fast", "fas", "segment -D 16"):
        small, large = (run(*line.split(), generated("er", n, 1)) for n in (100_000, 1_000_000))
        times, peaks = large["wall"] / small["wall"], large["peak"] / small["peak"]
        print_row(
            f"`{line}`",
            f"{small['wall']:.1f}, {large['wall']:.1f}",
            f"{times:.1f}",
            f"{small['peak'] / 1e6:.0f}, {large['peak'] / 1e6:.0f}",
            f"{peaks:.1f}",
            f"{large['fraction']:.4f}",
            verdict(times <= 11, peaks <= 10),
        )


def band_graph(vertices):
    """A ring with random arcs across 2 to 5 steps. Its short cycles bring HiGHS in early."""
    first = np.repeat(np.arange(vertices), 5)
    steps = np.tile(np.arange(1, 6), vertices)
    arcs = np.stack((first, (first + steps) % vertices), axis=1)
    arcs[steps > 1] = np.random.default_rng(0).permuted(arcs[steps > 1], axis=1)
    np.savetxt(SCRATCH / "band.txt", arcs, "%d")
    return SCRATCH / "band.txt"


def wait_after_signal(args, stage, delay):
    """Send SIGTERM `delay` seconds after the log names this stage, and time the exit."""
    command = [*COMMAND, *args, "-v", "-o", SCRATCH / "answer"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert any(stage in line for line in process.stderr), f"{args} never logged {stage}"
        time.sleep(delay)
        process.send_signal(signal.SIGTERM)
        started = time.perf_counter()
        assert process.wait() == 128 + signal.SIGTERM
        return time.perf_counter() - started


def stopping():
    warm_up()
    graph, band = generated("er", 200_000, 1), band_graph(200_000)
    print_header("Command, a million arcs", "Signals", "Longest wait, s", "")
    for line, stages in STAGES.items():
        waits = [
            wait_after_signal([*line.split(), band if "exact" in line else graph], stage, delay)
            for stage in ("read", *stages)
            for delay in (0.05, 1)
        ]
        print_row(f"`{line}`", len(waits), f"{max(waits):.2f}", verdict(max(waits) <= 2))
    print()
    print_header("Command, a million arcs", "Seconds with `--time-limit 6`", "")
    for line in ("fas", "segment -D 16"):
        seconds = run(*line.split(), graph, "--time-limit", 6)["wall"]
        print_row(f"`{line}`", f"{seconds:.2f}", verdict(abs(seconds - 6) <= 1))


def main():
    sets = {"start-up": start_up, "scaling": scaling, "stopping": stopping}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=sets)
    sets[parser.parse_args().set]()


if __name__ == "__main__":
    conclude(main)
