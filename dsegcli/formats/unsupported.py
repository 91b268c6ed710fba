"""Files that we refuse, each by its name and with a way forward."""

import re

from dsegcli.formats.streams.source import Source

_EXPORT = "export an edge list, one `source target [weight]` on each line"
_FROM_NETWORKX = "load it in NetworkX and save it with write_edgelist"

_BINARY = (
    (rb"PK\x03\x04", "an Excel workbook or a zip archive", "save the sheet as CSV, or unzip it"),
    (rb"\xd0\xcf\x11\xe0", "an Excel workbook", "save the sheet as CSV"),
    (rb"\x28\xb5\x2f\xfd", "compressed with zstd", "pipe it in through zstdcat"),
    (rb"(?s:.){257}ustar[ \x00]", "a tar archive", "unpack it"),
    (rb"PAR1\x15", "a binary Parquet file", "save the table as CSV"),
    (rb"ARROW1\x00", "a binary Arrow or Feather file", "save the table as CSV"),
    (rb"\x89HDF", "a binary HDF5 file", _EXPORT),
    (rb"\x93NUMPY", "a binary NumPy array", "save it with numpy.savetxt"),
    (rb"\x80[\x02-\x05]", "a binary Python pickle", _EXPORT),
    (rb"SQLite format 3\x00", "a binary SQLite database", "save the table as CSV"),
    (rb"%PDF-\d", "a PDF document", _EXPORT),
)

_PREAMBLE = re.compile(rb"(?:\s+|(?:#|%|// )[^\r\n]*|/\*.*?\*/)*+", re.DOTALL)
_TEXT = (
    (
        rb"""(?://[^\n]*\n\s*)*+(strict\s+)?(di)?graph\b\s*("[^"]*"|[\w.]*)\s*\{(?!['}])""",
        "a Graphviz DOT file",
        """convert it with gvpr 'E { print(tail.name, "\\t", head.name) }'""",
    ),
    (rb"((creator|version)\s[^\n]*\n\s*)*graph\s*\[\s", "a GML file", _FROM_NETWORKX),
    (rb"(<[?!][^>]*>\s*)*<graphml", "a GraphML file", _FROM_NETWORKX),
    (rb"(<[?!][^>]*>\s*)*<gexf", "a GEXF file", _FROM_NETWORKX),
    (rb"<!doctype html|<html[\s>]", "an HTML page", "download the data file itself"),
    (rb"<\?xml", "an XML file", _EXPORT),
    (rb"\*(vertices|network|arcs|edges)\b", "a Pajek file", _FROM_NETWORKX),
    (rb'\{\s*("[^"]*"\s*:|\}\s*\Z)|\[\s*[\[{]|\[\s*\]\s*\Z', "a JSON file", _EXPORT),
    (rb'\[\s*("[^"]*"|\d+)\s*,[^\]]*\][ \t]*(\Z|[\r\n])', "a JSON file", _EXPORT),
    (rb"version https://git-lfs", "a Git LFS pointer", "fetch the data with git lfs pull"),
)
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")


def refuse_binary(source: Source) -> None:
    if refusal := _refusal(_BINARY, source.raw_head, 0):
        raise source.error(None, refusal)


def text_format(head: bytes) -> str | None:
    """Return why text is no graph that we read."""
    if _CONTROL.search(head):
        return f"this is binary data, not text; {_EXPORT}, or pass --encoding"
    preamble = _PREAMBLE.match(head)
    return _refusal(_TEXT, head[preamble.end() if preamble else 0 :][:4096], re.IGNORECASE)


def undirected(evidence: str, way_out: str = "") -> str:
    advice = "feedback arcs need directions, so export a directed graph"
    return f"{evidence}, so the graph is undirected; {advice}{way_out and ', or ' + way_out}"


def _refusal(table: tuple[tuple[bytes, str, str], ...], head: bytes, flags: int) -> str | None:
    for pattern, name, advice in table:
        if re.match(pattern, head, flags):
            return f"this is {name}, which dsegcli does not read; {advice}"
    return None
