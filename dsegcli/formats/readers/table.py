"""The values of `--format`, a row each. Free of NumPy, so that `--help` can list them.

The module of this folder that has a format's name holds its `read(source, options)`.
"""

from typing import NamedTuple


class Reader(NamedTuple):
    signature: bytes | None = None  # a pattern that matches the start of the text, and no other's
    suffixes: tuple[str, ...] = ()  # count only where no signature matches
    magic: bytes | None = None  # like a signature, for the bytes of a binary format
    takes: tuple[str, ...] = ()  # of the options that only some formats can follow


_ROWS = ("where", "sides", "winner", "scores", "margin")
TABLE_OPTIONS = (*_ROWS, "transpose", "unranked")
_ATTRIBUTES = ("where",)

TABLE_KINDS = ("edges", "matrix", "ranks", "ballots")
"""These formats say what a table holds, so they also go with Parquet, JSON and workbooks."""


_C_COMMENTS = rb"(?:\s+|(?:#|//)[^\r\n]*|/\*.*?\*/)*+"
_XML = rb"(?s)(?:\s+|<!--.*?-->|<!DOCTYPE[^>\[]*(?:\[.*?\]\s*)?>|<\?[^>]*>)*+<(?:\w+:)?"
_QUOTED = rb'"(?:[^"\\]|\\.)*+"'


READERS = {
    "edges": Reader(takes=_ROWS),
    "counted": Reader(takes=_ATTRIBUTES),
    "adjlist": Reader(suffixes=("adjlist",)),
    "sif": Reader(suffixes=("sif",), takes=_ATTRIBUTES),
    "metis": Reader(),
    "dimacs": Reader(rb"(?:\s+|c[^\r\n]*+)*+p[ \t]+\S+[ \t]+\d+[ \t]+\d+\s*(?:\s[acen]\s|\Z)"),
    "mtx": Reader(rb"(?i)\s*%+[ \t]*matrixmarket\b"),
    "dot": Reader(
        rb"(?is)%s(?:strict\b%s)?(?:di)?graph\b%s(?:%s|[^\s{,;|]*+)%s\{(?!'|\}\s*\n\S)"
        % (_C_COMMENTS, _C_COMMENTS, _C_COMMENTS, _QUOTED, _C_COMMENTS),
        ("gv",),
        takes=_ATTRIBUTES,
    ),
    "graphml": Reader(_XML + rb"graphml\b", ("graphml",), takes=_ATTRIBUTES),
    "gexf": Reader(_XML + rb"gexf\b", ("gexf",), takes=_ATTRIBUTES),
    "gml": Reader(
        rb'(?i)(?:\s+|#.*|(?!graph\b)\w+[ \t]+(?:"[^"]*"|[\d.]+))*+graph\s*\[',
        ("gml",),
        takes=_ATTRIBUTES,
    ),
    "pajek": Reader(rb"(?i)(?:[^\r\n]*+[\r\n]){0,200}?[ \t]*\*vertices[ \t]+\d", ("paj",)),
    "json": Reader(
        rb"\s*(?:\{\s*(?:%s\s*:|\}\s*\Z)|\[\s*(?:[\[{]|\]\s*\Z)"
        rb"|\[\s*(?:%s|-?[\d.]+)\s*,[^\]]*\][ \t]*(?:\Z|[\r\n]))" % (_QUOTED, _QUOTED),
        ("json", "jsonl", "ndjson", "cyjs"),
        takes=TABLE_OPTIONS,
    ),
    "matrix": Reader(takes=("transpose",)),
    "ranks": Reader(takes=("where", "transpose", "unranked")),
    "ballots": Reader(takes=("where", "unranked")),
    "preflib": Reader(
        rb"\s*(?:#.*\n)*?# (?:DATA TYPE: *(?:[st]o[ci]|cat)\b|NUMBER ALTERNAT.*\n(?:#.*\n)*+\d+:)"
        rb"|\d+\r?\n1, ?[^\d\s].*\n2,.*\n(?:\d+,.*\n)*?\d+,\d+,\d+\r?\n\d+,[\d{]",
        ("soc", "soi", "toc", "toi"),
        takes=("unranked",),
    ),
    "store": Reader(magic=rb"\x89DSG"),
    "parquet": Reader(magic=rb"PAR1\x15", takes=TABLE_OPTIONS),
    "arrow": Reader(
        magic=rb"(?s)ARROW1\x00|FEA1\x00|\xff\xff\xff\xff..\x00\x00", takes=TABLE_OPTIONS
    ),
    "xlsx": Reader(
        magic=rb"(?s)PK\x03\x04.*?(?:\[Content_Types\]\.xml|xl/|opendocument\.spreadsheet)"
        rb"|\xd0\xcf\x11\xe0",
        takes=TABLE_OPTIONS,
    ),
}
