"""Reading and writing 10 million arcs among 2 million vertices, beside pandas."""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import SCRATCH, conclude, print_header, print_row, verdict
from dsegcli.formats.reader import read_graph
from dsegcli.formats.streams.sink import open_sink
from dsegcli.formats.text.numbers import format_numbers
from dsegcli.formats.text.strings import string_array
from dsegcli.formats.writer import write_graph
from dsegcli.graph.ensembles import random_graph

VERTICES, ALPHA, MOST_BYTES = 2_000_000, 5, 60
SHARE_OF_PANDAS = {"integer": 1.0, "text": 0.7}  # text takes 0.3 to 0.5, by machine
MOST_WRITING = 2  # over reading; it takes 0.5 to 1.5, by machine and disk


def make_file(path, kind, vertices):
    """Write a bare tab-separated file, without our header."""
    graph = random_graph("er", vertices, ALPHA, np.random.default_rng(1))
    if kind == "integer":
        labels = format_numbers(np.arange(vertices))
    else:
        labels = string_array(b"neuron_%x_L" % (v * 2654435761 % 2**32) for v in range(vertices))
    with open(path, "wb") as stream:
        write_graph(stream, graph, labels, weighted=False, isolated=False)
    path.write_bytes(path.read_bytes().split(b"\n", 1)[1])


def ours(path, small):
    """Return the seconds to read, the peak bytes an arc beyond the labels, and seconds to write."""
    warm = read_graph(str(small))
    with open_sink(f"{path}.out") as stream:
        write_graph(stream, warm.graph, warm.labels, weighted=False)
    before = int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    started = time.perf_counter()
    labelled = read_graph(str(path))
    read = time.perf_counter() - started
    peak = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024
    started = time.perf_counter()
    with open_sink(f"{path}.out") as stream:
        write_graph(stream, labelled.graph, labelled.labels, weighted=False)
    written = time.perf_counter() - started
    return read, (peak - before - labelled.labels.data.size) / labelled.graph.arcs, written


def peer(path):
    started = time.perf_counter()
    table = pd.read_csv(path, sep="\t", header=None)
    pd.factorize(pd.concat([table[0], table[1]], ignore_index=True))
    return time.perf_counter() - started


def in_new_process(function, *args):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *args).result()


def main():
    print_header("Labels", "pandas, s", "Read, s", "Write, s", "Peak bytes an arc", "")
    path, small = SCRATCH / "large.tsv", SCRATCH / "small.tsv"
    for kind, share in SHARE_OF_PANDAS.items():
        make_file(path, kind, VERTICES)
        make_file(small, kind, 100)
        read, memory, written = in_new_process(ours, path, small)
        pandas = in_new_process(peer, path)
        met = verdict(read <= share * pandas, written <= MOST_WRITING * read, memory <= MOST_BYTES)
        print_row(kind, f"{pandas:.2f}", f"{read:.2f}", f"{written:.2f}", f"{memory:.0f}", met)


if __name__ == "__main__":
    conclude(main)
