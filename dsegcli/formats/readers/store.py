"""Our own binary format. A file is mapped where it lies, and any other stream is copied first."""

import os
from dataclasses import replace

import numpy as np

from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.store import BadStore, read_store
from dsegcli.formats.streams.source import Source
from dsegcli.graph.streamed.blocks import unit_weights
from dsegcli.runtime.mapped import map_file, spooled

_FOR_TABLES = ("source", "target", "weight", "header", "delimiter", "decimal")


def read(source: Source, options: ReadOptions) -> LabelledGraph:
    for name in _FOR_TABLES:
        if getattr(options, name) is not None:
            advice = "drop it, or give it to `convert` when the store is made"
            raise source.error(None, f"--{name} does not apply to a store; {advice}")
    if source.file:
        data = map_file(source.file, os.path.abspath(source.name))
    else:
        data = spooled((np.frombuffer(each, np.uint8) for each in source.raw_blocks()), np.uint8)
    try:
        labelled = read_store(data)
    except BadStore as problem:
        raise source.error(None, str(problem)) from problem
    labelled.notices, labelled.warnings = source.notices, source.warnings
    if options.unweighted:
        graph = labelled.graph._replace(weight=unit_weights(labelled.graph.arcs))
        labelled = replace(labelled, graph=graph, weights_from=None)
    return labelled
