"""Start-up, scaling, answers to signals, and a graph of 100 million arcs."""

import argparse
import os
import signal
import subprocess
import time
from statistics import median

from benchmarks.harness import (
    COMMAND,
    SCRATCH,
    generated,
    print_header,
    print_row,
    run,
    verdict,
    warm_up,
)


def seconds_of(*args):
    started = time.perf_counter()
    subprocess.run([*COMMAND, *map(str, args)], capture_output=True)
    return time.perf_counter() - started


def start_up():
    small, hard = SCRATCH / "small.txt", generated("er", 200, 0)
    small.write_text("".join(f"{v} {(v + step) % 5}\n" for v in range(5) for step in (1, 2)))
    os.environ["DSEGCLI_CACHE_DIR"] = str(SCRATCH / "cache")
    print_header("Run", "Seconds", "Target", "")
    for name, args, repeats, limit in (
        ("First ever `fas`, 10 arcs", ("fas", small), 1, 45),
        ("`--help`", ("--help",), 5, 0.2),
        ("A usage error", ("segment",), 5, 0.2),
        ("`fas`, 10 arcs, warm", ("fas", small), 5, 1.2),
        ("First ever `fas`, 1,000 arcs", ("fas", hard), 1, 45),
    ):
        if args[-1] == hard:
            os.environ["DSEGCLI_CACHE_DIR"] += "2"
        seconds = median(seconds_of(*args) for _ in range(repeats))
        print_row(name, f"{seconds:.2f}", limit, verdict(seconds <= limit))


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
            verdict(times <= 15, peaks <= 10),
        )


def stopping():
    warm_up()
    graph = generated("er", 200_000, 1)
    print_header("Command, a million arcs", "Longest wait after a signal, s", "")
    for line in ("fas", "fas --method exact", "fas --method nbpr", "segment -D 16"):
        waits = []
        for delay in (0.05, 1, 3):
            command = [*COMMAND, *line.split(), graph, "-o", SCRATCH / "answer"]
            with subprocess.Popen(command, stderr=subprocess.PIPE) as process:
                process.stderr.readline()  # says that the graph is read
                time.sleep(delay)
                process.send_signal(signal.SIGTERM)
                started = time.perf_counter()
                assert process.wait() == 128 + signal.SIGTERM
                waits.append(time.perf_counter() - started)
        print_row(f"`{line}`", f"{max(waits):.2f}", verdict(max(waits) <= 2))
    print()
    print_header("Command, a million arcs", "Seconds with `--time-limit 6`", "")
    for line in ("fas", "segment -D 16"):
        seconds = run(*line.split(), graph, "--time-limit", 6)["wall"]
        print_row(f"`{line}`", f"{seconds:.2f}", verdict(abs(seconds - 6) <= 1))


def huge():
    warm_up()
    line = ["generate", "er", "-n", "20000000", "-a", "5", "--seed", "1", "-q"]
    with subprocess.Popen([*COMMAND, *line], stdout=subprocess.PIPE) as producer:
        report = run("fas", "--effort", "fast", stdin=producer.stdout)
    minutes, peak, fraction = report["wall"] / 60, report["peak"] / 1e9, report["fraction"]
    print_header("Minutes", "Peak GB", "Fraction", "")
    met = verdict(minutes <= 15, peak <= 10, fraction <= 0.160)
    print_row(f"{minutes:.1f}", f"{peak:.1f}", f"{fraction:.4f}", met)


def main():
    sets = {"start-up": start_up, "scaling": scaling, "stopping": stopping, "huge": huge}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=sets)
    sets[parser.parse_args().set]()


if __name__ == "__main__":
    main()
