"""The values and defaults that the commands and the functions share. Free of NumPy."""

from dsegcli import graph, methods
from dsegcli.formats import options
from dsegcli.formats.readers.table import READERS
from dsegcli.formats.text import delimiters
from dsegcli.parameters import paper

APPROXIMATIONS = ("rs", "1rsb", "bound")
EFFORTS = ("fast", "normal", "high")
ENSEMBLES = graph.ENSEMBLES
FAS_METHODS, SEGMENT_METHODS = tuple(methods.FAS_METHODS), tuple(methods.SEGMENT_METHODS)
_OF_ARCS, _OF_VERTICES = ("arcs", "dag", "reversed"), ("order", "levels", "components")
FAS_OUTPUTS = (*_OF_ARCS, *_OF_VERTICES, "cycles", "plan", "dot", "alternatives")
FVS_METHODS, FVS_OUTPUTS = tuple(methods.FVS_METHODS), ("vertices", "dag", "order")
SEGMENT_OUTPUTS = ("layers", "arcs", "dot")
STREAMED_OUTPUTS = (*_OF_ARCS, "order", "layers", "vertices")  # writing these loads no store
ALTERNATIVES = 10
RULES, RANK_ORDERS = ("cycles", "order"), ("upsets", "score")
EXPORTS = ("edges", "csv", "dot", "graphml", "parquet", "store")
FORMATS, DELIMITERS = ("auto", *READERS), tuple(delimiters.DELIMITERS)
DAMPING, FRACTION, BPD_SWEEPS = paper.DAMPING, paper.FRACTION, paper.BPD_SWEEPS
PRESETS, PRESET_METHODS, tuning_for = paper.PRESETS, methods.PRESET_METHODS, paper.tuning_for
TUNING_OPTIONS, UNRANKED = paper.TUNING_OPTIONS, options.UNRANKED
