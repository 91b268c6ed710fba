"""The values of `--format`, a row each. Free of NumPy, so that `--help` can list them.

The module of this folder that has a format's name holds its `read(source, options)`.
"""

from typing import NamedTuple


class Reader(NamedTuple):
    signature: bytes | None = None  # a pattern that matches the start of the text, and no other's
    suffixes: tuple[str, ...] = ()  # count only where no signature matches


READERS = {
    "edges": Reader(),
    "counted": Reader(),
    "adjlist": Reader(suffixes=("adjlist",)),
    "sif": Reader(suffixes=("sif",)),
    "metis": Reader(),
    "dimacs": Reader(
        rb"(?:\s+|c(?:[ \t][^\r\n]*)?(?=[\r\n]))*+p[ \t]+\S+[ \t]+\d+[ \t]+\d+\s*(?:\s[acen]\s|\Z)"
    ),
    "mtx": Reader(rb"(?i)\s*%+[ \t]*matrixmarket\b"),
}
