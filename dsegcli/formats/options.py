"""What the user can say about an input file. Free of NumPy, for the commands' sake."""

import codecs
import math
from dataclasses import dataclass

from dsegcli.errors import InputError
from dsegcli.formats.text.delimiters import DELIMITERS

_ALIASES = {"\\t": "tab", " ": "space", "blank": "space", "blanks": "space", "pipe": "bar"}
_ALIASES |= {"whitespace": "space"}


@dataclass(frozen=True)
class ReadOptions:
    """None leaves a matter to detection. A column is a name, or a number from 1."""

    format: str = "auto"
    source: str | None = None
    target: str | None = None
    weight: str | None = None
    unweighted: bool = False
    header: bool | None = None
    delimiter: str | None = None
    encoding: str | None = None
    decimal: str | None = None  # "point" or "comma"
    comments: bool = True
    max_memory: float = math.inf  # bytes
    ids: bool = False
    ignore_loops: bool = False
    sheet: str | None = None
    all_columns: bool = False
    partial: bool = False  # some arcs of a graph that is known, so they need share no label

    def __post_init__(self) -> None:
        if self.weight is not None and self.unweighted:
            raise InputError("--weight and --unweighted contradict each other; give one")
        try:
            if self.encoding is not None:
                "".encode(codecs.lookup(self.encoding).name)  # refuses codecs that are not for text
        except (LookupError, UnicodeError):
            raise InputError(f"unknown encoding {self.encoding!r}; try utf-8 or cp1252") from None
        self.delimiter_byte()

    @property
    def names_columns(self) -> bool:
        return bool(self.source or self.target or self.weight)

    def delimiter_byte(self) -> int | None:
        if self.delimiter is None:
            return None
        name = _ALIASES.get(self.delimiter.lower(), self.delimiter.lower())
        if name in DELIMITERS:
            return DELIMITERS[name]
        if len(name) != 1 or not name.isascii() or name in '"\r\n\0':
            raise InputError(f"--delimiter takes one ASCII character, or {', '.join(DELIMITERS)}")
        return ord(self.delimiter)
