"""Going through an XML file with Expat. No entity is ever expanded or fetched."""

import re
from collections.abc import Callable
from xml.parsers import expat

from dsegcli.errors import InputError
from dsegcli.formats.attributed.records import MAX_DEPTH, too_deep
from dsegcli.formats.streams.source import Source

_ENTITY = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos);)[^\s&;#<]{1,99};")
_NO_ENTITIES = "XML entities are never expanded; write their values out"


class XmlEvents:
    """A reader's `start(tag, attributes)` must add 1 to `started`, and `release` any capture.

    Those two duties are left to it because a wrapper would double the calls for each element.
    """

    def __init__(self, source: Source) -> None:
        self._source, self._parser = source, expat.ParserCreate("utf-8")
        self.started, self.capturing = 0, False
        self.ended: list[str] = []
        self._has_doctype = False

    def depth(self) -> int:
        """Return that of the element that has just started. The root's is 1."""
        depth = self.started - len(self.ended)
        if depth > MAX_DEPTH:
            raise self.error(too_deep("elements"))
        return depth

    def capture(self, texts: list[str]) -> None:
        """Add to `texts` what lies between here and the next element's start. See `captured`."""
        texts.append("\0")
        self._parser.CharacterDataHandler, self.capturing = texts.append, True

    def release(self) -> None:
        self._parser.CharacterDataHandler, self.capturing = None, False

    def error(self, message: str) -> InputError:
        return self._source.error(self._parser.CurrentLineNumber, message)

    def run(self, start: Callable[[str, dict[str, str]], None], check: Callable[[], None]) -> None:
        """`check` is called after each block."""
        parser, tail = self._parser, b""
        parser.StartElementHandler, parser.EndElementHandler = start, self.ended.append
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._refuse_entity
        parser.StartDoctypeDeclHandler = self._note_doctype
        try:
            for number, block in enumerate(self._source.blocks()):
                parser.Parse(block if number else block.lstrip())
                # With a DTD that it has not read, Expat drops unknown entities from attributes.
                if self._has_doctype and _ENTITY.search(tail + block):
                    self._refuse_entity()
                self.started, tail = self.started - len(self.ended), block[-100:]
                self.ended.clear()
                self.depth()
                check()
            parser.Parse(b"", True)
            check()
        except expat.ExpatError as error:
            problem = f"the XML is damaged or cut short: {expat.ErrorString(error.code)}"
            raise self._source.error(error.lineno, f"{problem}; export it again") from None
        except KeyError as error:
            raise self.error(f"an element lacks its attribute {error}; add it") from None

    def _note_doctype(self, *_: object) -> None:
        self._has_doctype = True

    def _refuse_entity(self, *_: object) -> None:
        raise self.error(_NO_ENTITIES)


def captured(texts: list[str]) -> list[str]:
    """Return the text of each capture, which can come in pieces. XML holds no zero byte."""
    return list(map(str.strip, "".join(texts).split("\0")[1:]))
