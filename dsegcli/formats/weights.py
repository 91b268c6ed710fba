"""Reading weights: decimal marks, grouped digits, and NetworkX's attribute dictionaries."""

import re

import numpy as np

from dsegcli.formats.numbers import parse_numbers
from dsegcli.formats.source import Source
from dsegcli.formats.texts import Texts, containing
from dsegcli.runtime.jit import inline, kernel

_GROUPED = {
    mark: re.compile(rf"\+?[1-9]\d{{0,2}}([{other} '\u00a0\u202f]\d{{3}})+([{char}]\d*)?", re.ASCII)
    for mark, char, other in (("point", ".", ","), ("comma", ",", "."))
}
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_NUMBER = re.compile(r"[-+]?(\d[\d.,' \u00a0\u202f]*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_MISSING = {"nan", "na", "n/a", "inf", "-inf", "infinity", "null", "none"}
_EVIDENCE = 200  # fields looked at to tell the decimal mark
_SPACE, _SINGLE, _DOUBLE, _COLON, _COMMA, _BACKSLASH = b" '\":,\\"
_OPEN, _CLOSE, _OPEN_BRACE, _BRACE = b"(){}"


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def could_be_weight(text: str) -> bool:
    return is_number(text) or text.lower() in _MISSING


class WeightReader:
    """A file has one decimal mark: the one given, or else the first that the weights show."""

    def __init__(self, source: Source, mark: str | None, semicolons: bool = False) -> None:
        self._source, self._mark, self._semicolons = source, mark, semicolons

    def read(self, texts: Texts, lines: np.ndarray) -> np.ndarray:
        self._mark = self._mark or self._find_mark(texts, lines)
        weights = parse_numbers(texts, self._mark == "comma")
        for i in np.flatnonzero(~np.isfinite(weights) | (weights < 0)).tolist():
            text = texts.text(i)
            if not _GROUPED[self._mark or "point"].fullmatch(text):
                raise self._source.error(lines[i], self._complaint(text, weights[i]))
            digits = re.sub(r"[^\d,]" if self._mark == "comma" else r"[^\d.]", "", text)
            weights[i] = float(digits.replace(",", "."))
        return weights + 0.0  # turns -0 into 0

    def _complaint(self, text: str, value: float) -> str:
        if value < 0:
            problem = f"the weight {text[:40]} is negative; correct it"
        elif is_number(text) and np.isnan(value):
            problem = (
                f"the weight {text[:40]} has no decimal {self._mark or 'point'}; see --decimal"
            )
        else:
            problem = f"the weight {text[:40]!r} is not a finite number; correct it"
        return f"{problem}, or pass --unweighted to ignore the weights"

    def _find_mark(self, texts: Texts, lines: np.ndarray) -> str | None:
        marked = np.flatnonzero(containing(texts, b".,"))[:_EVIDENCE].tolist()
        for text in filter(is_number, map(texts.text, marked)):
            if not _EITHER.fullmatch(text):
                last = max(".,", key=text.rfind)
                return "comma" if (last == ",") == (text.count(last) == 1) else "point"
        if not marked:
            return None
        text = texts.text(marked[0])
        mark = "comma" if self._semicolons and "," in text else "point"
        if _EITHER.fullmatch(text) and (self._semicolons or "," in text):
            other = "point" if mark == "comma" else "comma"
            taken = f"{text} is read as in a file with a decimal {mark}"
            self._source.warn(lines[marked[0]], f"{taken}; --decimal {other} changes that")
        return mark


def attribute_values(dictionaries: Texts, key: str) -> Texts:
    """Return the text of each dictionary's value for `key`, empty where it has none.

    Nothing is evaluated. A wrapper such as np.float64(2.5), or quotes, are taken off.
    """
    values = Texts(dictionaries.data, dictionaries.begin.copy(), dictionaries.end.copy())
    _narrow_to_values(values, np.frombuffer(bytearray(key.encode()), np.uint8))
    return values


@inline
def _is_quote(byte: int) -> bool:
    return byte == _SINGLE or byte == _DOUBLE


@inline
def _after_key(data: np.ndarray, at: int, end: int, key: np.ndarray) -> int:
    """Return the place after `'key':`, or `end`. Strings and inner dictionaries are passed."""
    depth = 0
    while at < end:
        depth += int(data[at] == _OPEN_BRACE) - int(data[at] == _BRACE)
        if _is_quote(data[at]):
            close = at + 1
            while close < end and data[close] != data[at]:
                close += 2 if data[close] == _BACKSLASH else 1
            found = depth == 1 and close == at + 1 + key.size and close + 1 < end
            for i in range(key.size if found else 0):
                found &= data[at + 1 + i] | 32 == key[i] | 32  # in any letter case
            if found and data[close + 1] == _COLON:
                return close + 2
            at = close
        at += 1
    return end


@kernel
def _narrow_to_values(texts: Texts, key: np.ndarray) -> None:
    data = texts.data
    for i in range(texts.begin.size):
        begin = at = _after_key(data, texts.begin[i], texts.end[i], key)
        while (
            at < texts.end[i] and data[at] != _COMMA and data[at] != _CLOSE and data[at] != _BRACE
        ):
            begin = at + 1 if data[at] == _OPEN else begin
            at += 1
        while begin < at and (data[begin] == _SPACE or _is_quote(data[begin])):
            begin += 1
        while at > begin and (data[at - 1] == _SPACE or _is_quote(data[at - 1])):
            at -= 1
        texts.begin[i], texts.end[i] = begin, at
