"""Whatever the encoding, the rest of the reader sees UTF-8."""

import codecs
import re
from contextlib import suppress

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Windows-1252, with its five unused bytes as in Latin-1, so that distinct labels stay distinct.
_LEGACY = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
# Accented letters in UTF-8. Real text in Windows-1252 does not have these pairs.
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]")
_XML_ENCODING = re.compile(rb"""<\?xml[^>]{0,99}encoding=["']([\w.-]{1,30})""")


class BadText(Exception):
    """`lines` whole lines of the block come before the bytes that cannot be decoded."""

    def __init__(self, message: str, before: bytes) -> None:
        super().__init__(message)
        self.lines = before.count(b"\n")


def marked_encoding(head: bytes) -> str | None:
    """Return the encoding that a byte-order mark, the zeros of UTF-16 or XML's first line show."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[:2000:2], head[1:2000:2]
    for low, high, encoding in ((even, odd, "utf-16-le"), (odd, even, "utf-16-be")):
        if 2 * high.count(0) > len(high) and 20 * low.count(0) <= len(low):
            return encoding
    if declared := _XML_ENCODING.match(head):
        with suppress(LookupError, UnicodeError):
            # A declaration that could be read as ASCII is not in UTF-16, whatever it says.
            if "<?".encode(declared[1].decode()) == b"<?":
                return declared[1].decode()
    return None


class Transcoder:
    """With no encoding given, text is UTF-8 until its first other byte shows that it is not."""

    def __init__(self, encoding: str | None) -> None:
        self.legacy = False
        self._name = codecs.lookup(encoding or "utf-8").name
        self._open_minded = encoding is None
        self._decoder = codecs.getincrementaldecoder(self._name)()

    def convert(self, block: bytes) -> bytes:
        """Convert the next block; an empty one ends the input."""
        held = self._decoder.getstate()[0]
        if self._name == "utf-8" and not held and block.isascii():
            return block
        if self.legacy:
            return self._convert_legacy(block)
        try:
            text = self._decoder.decode(block, final=not block)
        except UnicodeDecodeError as error:
            before = error.object[: error.start]
            if self._open_minded and before.isascii():
                self.legacy = True
                self._decoder.reset()
                return self._convert_legacy(held + block)
            problem = f"the text is not valid {self._name.upper()} here, or is cut short"
            raise BadText(f"{problem}; name its encoding with --encoding", before) from None
        except UnicodeError as error:
            raise BadText(f"{error}; name the right encoding with --encoding", b"") from None
        self._open_minded &= text.isascii()
        return text.encode(errors="replace")

    def _convert_legacy(self, block: bytes) -> bytes:
        if mixed := _UTF8_LETTER.search(block):
            problem = "UTF-8 here, but another encoding elsewhere in the file"
            raise BadText(f"{problem}; save it in one, or pass --encoding", block[: mixed.start()])
        return codecs.charmap_decode(block, "strict", _LEGACY)[0].encode()
