"""`read_graph`, `write_graph` and `convert`."""

import os
from dataclasses import fields, replace
from typing import IO, cast

from dsegcli.api import checks
from dsegcli.api.adapters.conversion import GraphLike, as_graph
from dsegcli.api.adapters.keywords import explaining_reading, table_options
from dsegcli.api.graphs import Graph, warn, write_arcs
from dsegcli.api.options import Column, Columns, Groups, Path, Reading, Where, picked
from dsegcli.api.process import converting
from dsegcli.choices import EXPORTS
from dsegcli.formats import reader
from dsegcli.formats.exports import export, export_for
from dsegcli.formats.options import ReadOptions
from dsegcli.runtime.machine import available_memory


@explaining_reading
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
    all_columns: bool | None = False,
    sides: Columns | None = None,
    winner: Column | None = None,
    scores: Columns | None = None,
    margin: bool = False,
    where: Where | None = None,
    unranked: str | None = None,
    transpose: bool = False,
    fold_case: bool = False,
    absolute: bool = False,
    strict: bool = False,
    group_depth: int | None = None,
    group_separator: str | None = None,
    groups: Groups | None = None,
    max_memory: float | None = None,
) -> Graph:
    """Read a graph from a file. Whatever is left as None is detected.

    Args:
        path: The file, which may be compressed; a folder of Parquet files; "-" for stdin; or an
            open file, binary or text. A store is mapped. An edge list or Parquet that is too large
            for the memory becomes a temporary store.

    Returns:
        The graph, with labels that are text. Its `notices` and `warnings` say how it was read,
        and each warning is also issued as an InputWarning.

    Raises:
        InputError: The file cannot be read, or holds no directed graph.
        MemoryError: The graph would not fit.
    """
    given = locals()
    checks.one_of("decimal", decimal or "point", ("point", "comma"))
    texts = {
        key: str(given[key])
        for key in ("source", "target", "weight", "sheet")
        if given[key] is not None
    }
    table = table_options(picked(Reading, given))
    plain = {
        each.name: given[each.name]
        for each in fields(ReadOptions)
        if given.get(each.name) is not None
    }
    plain |= {
        **texts,
        **table,
        "all_columns": all_columns,
        "max_memory": max_memory or available_memory(),
    }
    options = ReadOptions(**plain)
    graph = Graph(
        reader.read_graph(os.fspath(path) if isinstance(path, str | os.PathLike) else path, options)
    )
    warn(graph.warnings)
    return graph


@explaining_reading
def write_graph(
    graph: GraphLike,
    path: Path,
    *,
    weight: Column | None = "weight",
    source: Column | None = None,
    target: Column | None = None,
    ignore_loops: bool = False,
    format: str = "auto",
    sides: Columns | None = None,
    winner: Column | None = None,
    scores: Columns | None = None,
    margin: bool = False,
    where: Where | None = None,
    unranked: str | None = None,
    transpose: bool = False,
    fold_case: bool = False,
    absolute: bool = False,
    strict: bool = False,
    group_depth: int | None = None,
    group_separator: str | None = None,
    groups: Groups | None = None,
) -> None:
    """Write an edge list that `read_graph` reads back, vertices without arcs included.

    A graph that was read with `all_columns` is written as a table with those columns.

    Args:
        graph: A Graph; pairs or triples, or a NumPy array of them; a dictionary of successors; a
            pandas, Polars or Arrow table; a SciPy sparse matrix; or a NetworkX or igraph digraph.
        path: The file, or "-" for stdout. It is written whole or not at all, and names that end
            in .gz, .bz2 or .xz are compressed. One in .dsg gives a store. Labels are written as
            `str` gives them.
        weight: The attribute or the column that holds the weights. None ignores all weights.
        source: A table's column of sources. By default it is found by names and labels.
        target: Its column of targets, likewise.
        ignore_loops: Drop self-loops, and keep their vertices.

    Raises:
        InputError: `graph` is no directed graph, or two of its labels are the same as text.
        OSError: The file cannot be written.
    """
    given = as_graph(graph, picked(Reading, locals()), stored=True)
    _write(given, path, "store" if export_for(os.fspath(path)) == "store" else "edges")


@explaining_reading
def convert(
    graph: GraphLike | Path | IO[bytes] | IO[str],
    output: Path = "-",
    *,
    to: str | None = None,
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
    all_columns: bool | None = False,
    sides: Columns | None = None,
    winner: Column | None = None,
    scores: Columns | None = None,
    margin: bool = False,
    where: Where | None = None,
    unranked: str | None = None,
    transpose: bool = False,
    fold_case: bool = False,
    absolute: bool = False,
    strict: bool = False,
    group_depth: int | None = None,
    group_separator: str | None = None,
    groups: Groups | None = None,
    max_memory: float | None = None,
) -> Graph:
    """Write a graph as it is read, in a format that `read_graph` reads back.

    Args:
        graph: A file, as for `read_graph`; or a graph, as for `write_graph`.
        output: The file, or "-" for stdout.
        to: "edges", "csv", "dot", "graphml", "parquet" or "store". By default the suffix of
            `output` says, and any other suffix gives our edge list.

    Returns:
        The graph.

    Raises:
        InputError: The graph cannot be read, or the format cannot hold one of its labels.
        OSError: The file cannot be written.
    """
    keywords = {
        key: value for key, value in locals().items() if key not in ("graph", "output", "to")
    }
    form = to or export_for(os.fspath(output))
    checks.one_of("to", form, EXPORTS)
    if isinstance(graph, str | os.PathLike) or hasattr(graph, "read"):
        with converting(os.fspath(output), form):
            given = read_graph(cast(Path, graph), **keywords)
    else:
        keywords["weight"] = None if unweighted else weight or "weight"
        given = as_graph(cast(GraphLike, graph), picked(Reading, keywords), stored=True)
    _write(given, output, form)
    return given


def _write(graph: Graph, path: Path, form: str) -> None:
    if form == "edges":
        return write_arcs(graph, path, isolated=True)
    labelled = replace(graph._labelled, labels=graph._spelled, recipe=graph.recipe)
    export(os.fspath(path), form, labelled)
