"""The tokens of Graphviz's DOT language."""

import re

from dsegcli.errors import InputError
from dsegcli.formats.streams.source import Source

_TOKEN = re.compile(
    r"""(?:\s+|(?://|\#)[^\n]*|/\*.*?\*/)*+
    (?: (?P<word>[A-Za-z_\x80-\U0010ffff][\w\x80-\U0010ffff]*+
               | -?(?:\.\d++|\d++(?:\.\d*+)?+)(?![\w.]))
      | "(?P<quoted>(?:[^"\\]++|\\.)*+)"
      | (?P<mark>->|--|/\*|.|\Z) )""",
    re.VERBOSE | re.DOTALL | re.ASCII,
)
_ANGLE = re.compile("[<>]")
_KEYWORDS = {"strict", "graph", "digraph", "subgraph", "node", "edge"}
ID = "an id"


class Tokens:
    """`kind` is ID, a keyword or a mark, and empty at the end."""

    def __init__(self, source: Source, text: str) -> None:
        self._source, self._text, self._end = source, text, 0
        self.kind = self.value = ""
        self.advance()

    def advance(self) -> None:
        match = _TOKEN.match(self._text, self._end)
        assert match and match.lastgroup  # the last alternative takes anything
        self._end, group = match.end(), match.lastgroup
        self.kind, self.value, self.quoted = ID, match[group], group == "quoted"
        if self.quoted:
            if "\\" in self.value:
                self.value = re.sub(r"(?s)\\(.)", _unescaped, self.value)
        elif group == "word":
            if len(self.value) <= 8 and self.value.lower() in _KEYWORDS:
                self.kind = self.value.lower()
        elif self.value == "<":
            self._take_html()
        else:
            self.kind = self.value

    def _take_html(self) -> None:
        depth = 1
        for angle in _ANGLE.finditer(self._text, self._end):
            depth += 1 if angle[0] == "<" else -1
            if depth == 0:
                self.value, self._end = self._text[self._end : angle.start()], angle.end()
                return
        raise self.error("an HTML string is not closed; the file may be cut short")

    def skip(self, kind: str) -> bool:
        if found := self.kind == kind:
            self.advance()
        return found

    def expect(self, kind: str) -> None:
        if not self.skip(kind):
            raise self.unexpected(repr(kind))

    def identifier(self) -> str:
        if self.kind != ID:
            raise self.unexpected(ID)
        pieces, quoted = [self.value], self.quoted
        self.advance()
        while quoted and self.skip("+"):
            if not self.quoted:
                raise self.unexpected("a quoted string")
            pieces.append(self.value)
            self.advance()
        return "".join(pieces)

    def unexpected(self, wanted: str) -> InputError:
        if self.kind in ("", '"', "/*"):
            return self.error("a brace, a quote or a comment is not closed; it may be cut short")
        found = f"DOT needs {wanted} here, not {self.value[:40]!r}"
        return self.error(f"{found}; put quotes round ids that hold more than letters and digits")

    def error(self, message: str) -> InputError:
        return self._source.error(self._text.count("\n", 0, self._end) + 1, message)


def _unescaped(escape: re.Match[str]) -> str:
    return {'"': '"', "\n": ""}.get(escape[1], escape[0])
