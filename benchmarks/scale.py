"""Stores of up to a billion arcs, on one machine and on workers. Run each part alone.

A child's peak begins at its parent's, so large libraries are imported by the parts that need them.
"""

import argparse
import subprocess
from contextlib import closing
from pathlib import Path

from benchmarks.cluster import Processes, counted
from benchmarks.harness import (
    SCRATCH,
    conclude,
    generated,
    own_file,
    print_header,
    print_row,
    run,
    solve,
    verdict,
    warm_up,
)

GB = 1e9
WORKER_MEMORY, WORKER_SWEEPS = 500e6, 32


def store(arcs, seed):
    path = SCRATCH / f"rr-{arcs}-{seed}.dsg"
    if not path.exists():
        made = run("generate", "rr", "-n", arcs // 5, "-a", 5, "--seed", seed, "-o", path)
        print(f"{arcs:,} arcs: made in {made['wall']:.0f} s and {made['peak'] / GB:.1f} GB", end="")
        print(f", as a store of {path.stat().st_size / GB:.1f} GB", flush=True)
    return path


def solved(arcs, options):
    """Return the reports of `fas` and of `verify`, and delete the files."""
    graph, answer, limit = store(arcs, options.seed), own_file("answer"), ("--max-memory", "18G")
    found = run(
        "fas", graph, "--effort", "fast", "-o", answer, *limit, "--trace", own_file("trace")
    )
    checked = run("verify", graph, "--arcs", answer, *limit)
    rows = [line.split("\t") for line in own_file("trace").read_text().splitlines()[1:]]
    print("; ".join(f"{row[1]} {float(row[3]):.0f} s" for row in rows), flush=True)
    verdict(found["feedback_weight"] == checked["feedback_weight"])
    graph.unlink(), answer.unlink()
    return found, checked


def large(options):
    """100 million arcs, and with --billion ten times as many."""
    from benchmarks.peer import eades

    peer = eades(generated("rr", 100_000, options.seed))[2]
    sizes = [10**8, *[10**9] * options.billion]
    reports = [solved(arcs, options) for arcs in sizes]
    print(f"igraph takes T = {peer:.1f} s")
    print_header("Arcs", "Fraction", "`fas`, s", "In T", "GB", "`verify`, s", "GB", "")
    limits = [(2.2 * GB, 16 * peer), (20 * GB, 13 * reports[0][0]["wall"])]
    for arcs, (found, checked), (memory, seconds) in zip(sizes, reports, limits, strict=False):
        peak = max(found["peak"], checked["peak"])
        met = verdict(found["fraction"] <= 0.142, peak <= memory, found["wall"] <= seconds)
        cells = (f"{found['fraction']:.4f}", f"{found['wall']:.0f}", f"{found['wall'] / peer:.1f}")
        sizes_in_gb = (f"{each['peak'] / GB:.2f}" for each in (found, checked))
        print_row(
            f"{arcs:,}", *cells, next(sizes_in_gb), f"{checked['wall']:.0f}", *sizes_in_gb, met
        )


def layers(options):
    """The paper's BPR with few layers. Memory is the whole process's, over the arcs."""
    arcs = options.arcs or 10_000_000
    graph = store(arcs, options.seed)
    print_header("Command", "Fraction", "Seconds", "Bytes an arc", "")
    for line, most in (
        (f"segment -D 2 --effort fast --max-memory {50 * arcs}", 40),
        ("fas --method nbpr -D 2", 40),
        ("fas --method nbpr -D 4", 80),
    ):
        command, *args = line.split()
        report = solve(command, graph, *args)
        cells = (
            f"{report['fraction']:.4f}",
            f"{report['wall']:.0f}",
            f"{report['peak'] / arcs:.1f}",
        )
        print_row(f"`{line}`", *cells, verdict(report["peak"] <= most * arcs))


def loopback_bytes():
    lines = Path("/proc/net/dev").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.split()[0] == "lo:")


def workers(options):
    """Four workers, each allowed less memory than the arcs take, beside one machine."""
    import distributed

    arcs = options.arcs or 80_000_000
    graph, same = (
        store(arcs, options.seed),
        ("--effort", "fast", "--param", f"streamed.sweeps={WORKER_SWEEPS}"),
    )
    alone = solve("fas", graph, *same, "--param", "streamed.hurried_arcs=0")
    with closing(Processes(SCRATCH)) as processes:
        scheduler = processes.start("scheduler", "--port", "0")
        four = [processes.worker(str(int(WORKER_MEMORY))) for _ in range(4)]
        with distributed.Client(scheduler_file=str(processes.file), timeout=60) as client:
            client.wait_for_workers(4, timeout=60)
        before = [(counted(each, "io", "rchar"), counted(each, "io", "wchar")) for each in four]
        messages = loopback_bytes()
        shared = solve("fas", graph, *same, "--scheduler", processes.file)
        messages = loopback_bytes() - messages
        read = max(
            counted(each, "io", "rchar") - at for each, (at, _) in zip(four, before, strict=True)
        )
        written = sum(
            counted(each, "io", "wchar") - at for each, (_, at) in zip(four, before, strict=True)
        )
        peaks = [1024 * counted(each, "status", "VmHWM") for each in (scheduler, *four)]
    print_header("Run", "Fraction", "Seconds", "Client, MB", "Scheduler, MB", "A worker, MB", "")
    for name, report, others in (
        ("One machine", alone, ["", ""]),
        ("Four workers", shared, [peaks[0], max(peaks[1:])]),
    ):
        met = verdict(
            report["feedback_weight"] <= 1.02 * alone["feedback_weight"],
            max(peaks) <= WORKER_MEMORY,
        )
        memory = (each and f"{each / 1e6:.0f}" for each in (report["peak"], *others))
        print_row(name, f"{report['fraction']:.6f}", f"{report['wall']:.0f}", *memory, met)
    each = WORKER_SWEEPS * arcs / 5
    print(f"Bytes for a vertex in a sweep: a worker reads {read / each:.2f}", end="")
    print(f", and all write {written / each:.2f}, with the slots that they write once.")
    print(f"Dask's messages are {messages / WORKER_SWEEPS / 1e3:.0f} kB a sweep.")


def converting(options):
    """Text with long labels, in a third of the memory that the file takes."""
    text, path = SCRATCH / "pages.tsv", SCRATCH / "pages.dsg"
    page = '"https://example.org/a/long/way/down/" $%d ".html"'
    with text.open("wb") as file:
        program = f'!/^#/ {{ print {page % 1} "\\t" {page % 2} }}'
        subprocess.run(
            ["awk", program, generated("er", 2_000_000, options.seed)], stdout=file, check=True
        )
    print_header("Text, MB", "Limit, MB", "Peak, MB", "Seconds", "")
    for limit in (2 * GB, text.stat().st_size // 3):
        report = run("convert", text, "-o", path, "--max-memory", int(limit))
        sizes = (f"{each / 1e6:.0f}" for each in (text.stat().st_size, limit, report["peak"]))
        print_row(*sizes, f"{report['wall']:.1f}", verdict(report["peak"] <= limit))


def main():
    parts = {part.__name__: part for part in (large, layers, workers, converting)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--billion", action="store_true", help="it needs 20 GB of disk in TMPDIR")
    parser.add_argument("--arcs", type=int, help="for layers and workers")
    parser.add_argument("--seed", type=int, default=2, help="tuning used 1, 7 and 9")
    options = parser.parse_args()
    warm_up()
    parts[options.part](options)


if __name__ == "__main__":
    conclude(main)
