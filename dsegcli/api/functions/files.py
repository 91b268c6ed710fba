"""`read_graph` and `write_graph`."""

import os
from typing import IO

from dsegcli.api import checks
from dsegcli.api.adapters.conversion import GraphLike, as_graph
from dsegcli.api.graphs import Graph, warn, write_arcs
from dsegcli.api.options import Column, Path, Reading, picked
from dsegcli.choices import FORMATS
from dsegcli.formats import reader
from dsegcli.formats.options import ReadOptions
from dsegcli.runtime.machine import available_memory


def read_graph(
    path: Path | IO[bytes] | IO[str],
    *,
    format: str = "auto",
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | None = None,
    unweighted: bool = False,
    header: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    comments: bool = True,
    ids: bool = False,
    ignore_loops: bool = False,
    sheet: str | int | None = None,
    all_columns: bool = False,
    max_memory: float | None = None,
) -> Graph:
    """Read a graph from a file. Whatever is left as None is detected.

    Args:
        path: The file, which may be compressed; "-" for stdin; or an open file, binary or text.
        format: One of the values of `--format`.
        source: The column of the arcs' sources: a name, or a number from 1.
        target: The column of their targets, likewise.
        weight: The column of their weights, likewise, or the attribute that holds them.
        unweighted: Ignore weights, so that every arc weighs 1.
        header: Whether a row names the columns.
        delimiter: A character, or "tab", "semicolon", "bar", "comma" or "space".
        encoding: Such as "utf-8" or "cp1250".
        decimal: The weights' decimal mark, "point" or "comma".
        comments: Whether lines that start with # or % are comments.
        ids: Call the vertices by their ids, where a format gives them labels too.
        ignore_loops: Drop self-loops, and keep their vertices.
        sheet: A workbook's sheet: a name, or a number from 1.
        all_columns: Keep all the columns of a table, to be written with the arcs of answers.
        max_memory: Bytes; by default what the job or the machine allows.

    Returns:
        The graph, with labels that are text. Its `notices` and `warnings` say how it was read,
        and each warning is also issued as an InputWarning.

    Raises:
        InputError: The file cannot be read, or holds no directed graph.
        MemoryError: The graph would not fit.
    """
    checks.one_of("format", format, FORMATS)
    checks.one_of("decimal", decimal or "point", ("point", "comma"))
    tail, head, load = (None if given is None else str(given) for given in (source, target, weight))
    memory = max_memory or available_memory()
    options = ReadOptions(
        format,
        tail,
        head,
        load,
        unweighted,
        header,
        delimiter,
        encoding,
        decimal,
        comments,
        memory,
        ids,
        ignore_loops,
        None if sheet is None else str(sheet),
        all_columns,
    )
    graph = Graph(
        reader.read_graph(os.fspath(path) if isinstance(path, str | os.PathLike) else path, options)
    )
    graph._read_options = options
    warn(graph.warnings)
    return graph


def write_graph(
    graph: GraphLike,
    path: Path,
    *,
    weight: Column | None = "weight",
    source: Column | None = None,
    target: Column | None = None,
    ignore_loops: bool = False,
) -> None:
    """Write an edge list that `read_graph` reads back, vertices without arcs included.

    A graph that was read with `all_columns` is written as a table with those columns.

    Args:
        graph: A Graph; pairs or triples, or a NumPy array of them; a dictionary of successors; a
            pandas, Polars or Arrow table; a SciPy sparse matrix; or a NetworkX or igraph digraph.
        path: The file, or "-" for stdout. It is written whole or not at all, and names that end
            in .gz, .bz2 or .xz are compressed. Labels are written as `str` gives them.
        weight: The attribute or the column that holds the weights. None ignores all weights.
        source: A table's column of sources. By default it is found by names and labels.
        target: Its column of targets, likewise.
        ignore_loops: Drop self-loops, and keep their vertices.

    Raises:
        InputError: `graph` is no directed graph, or two of its labels are the same as text.
        OSError: The file cannot be written.
    """
    write_arcs(as_graph(graph, picked(Reading, locals())), path, isolated=True)
