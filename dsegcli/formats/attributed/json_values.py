"""Parsing JSON with numbers kept as text, and laying its records out as columns."""

import json
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from dsegcli.formats.attributed.records import MAX_DEPTH, too_deep
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.streams.messages import Messages
from dsegcli.formats.tables.columnar import Columnar, Values
from dsegcli.formats.tables.names import find_ends, find_name
from dsegcli.formats.text.strings import from_texts

Json: TypeAlias = "str | bool | list[Json] | dict[str, Json] | None"

_NOT_BRACKETS = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++', re.DOTALL)
_SPACE = re.compile(r"\s*")
_MOST_KEYS = 1000


def is_scalar(value: Json) -> bool:
    return not isinstance(value, list | dict)


def text_of(value: Json) -> str:
    if isinstance(value, str):
        return value
    return "" if value is None else json.dumps(value)


def parse_json(messages: Messages, text: str) -> Json:
    """Return the value, or a list of them for JSON Lines."""
    brackets = np.frombuffer(_NOT_BRACKETS.sub("", text).encode(), np.uint8)
    if np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1)).max(initial=0) > MAX_DEPTH:
        raise messages.error(None, too_deep("lists and objects"))

    def unique(pairs: list[tuple[str, Json]]) -> dict[str, Json]:
        if len(found := dict(pairs)) < len(pairs):
            twice = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise messages.error(
                None, f"the key {twice[:40]!r} comes twice in one object; merge them"
            )
        return found

    decoder = json.JSONDecoder(
        parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=unique, strict=False
    )
    values, at = [], 0
    try:
        while (space := _SPACE.match(text, at)) and space.end() < len(text):
            value, at = decoder.raw_decode(text, space.end())
            values.append(value)
    except json.JSONDecodeError as error:
        problem = f"the JSON is damaged or cut short: {error.msg}"
        raise messages.error(error.lineno, f"{problem}; correct it, or see --format") from None
    return values[0] if len(values) == 1 else values


class ListColumns(Columnar):
    """Columns of text. Without names, they are numbered."""

    def __init__(self, names: list[str], columns: Sequence[Sequence[str]]) -> None:
        self.names = names or list(map(str, range(1, len(columns) + 1)))
        self._columns, self.rows = columns, len(columns[0]) if columns else 0

    def column(self, number: int, rows: int | None = None) -> Values:
        return Values(from_texts(self._columns[number][:rows]))

    @staticmethod
    def of_records(
        messages: Messages, records: list[dict[str, Any]], options: ReadOptions
    ) -> "ListColumns":
        """A record with a list of successors becomes a row for each of them."""
        if all(isinstance(record.get("data"), dict) for record in records):  # Cytoscape's
            records = [record["data"] for record in records]
        names = list(dict.fromkeys(name for record in records for name in record))[:_MOST_KEYS]
        lists = {
            name for each in records for name, value in each.items() if isinstance(value, list)
        }
        ends = [find_name(names, end) for end in (options.source, options.target) if end]
        ends = ends if options.target else [*ends, *(find_ends(names) or range(len(names)))]
        spread = sorted(lists.intersection(names[end] for end in ends if end is not None))
        if len(spread) > 1:
            listed = ", ".join(map(repr, spread[:20]))
            raise messages.error(
                None, f"{listed} all hold lists; name the successors' with --target"
            )
        for name in spread:
            records = [
                {**record, name: item}
                for record in records
                for item in _as_list(record.get(name)) or [None]
            ]
        return ListColumns(names, [[text_of(each.get(name)) for each in records] for name in names])


def _as_list(value: Json) -> list[Json]:
    return value if isinstance(value, list) else [value]
