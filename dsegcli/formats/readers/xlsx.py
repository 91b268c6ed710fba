"""Workbooks: Excel's, old and new, and OpenDocument's. A sheet is read as a text table is."""

import io
import re
import zipfile
from dataclasses import replace

from dsegcli.errors import InputError, require_extra
from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.readers import auto
from dsegcli.formats.streams.source import Source
from dsegcli.formats.tables.columnar import as_text
from dsegcli.formats.tables.drawn import tab_separated
from dsegcli.formats.tables.names import find_ends, find_name
from dsegcli.runtime import costs
from dsegcli.runtime.memory import require

_FAR_CELL = re.compile(rb"""<(?:\w+:)?c [^>]*?\br=["']([A-Z]{2,3})(\d+)""")
_BYTES_PER_CELL = 100


def read(source: Source, options: ReadOptions) -> LabelledGraph:
    require_extra(f"{source.name}: reading a workbook", "python_calamine", "excel")
    sheets = _sheets(source, options)
    if len(sheets) > 1:
        named = [name for name, rows in sheets.items() if any(map(find_ends, rows[:10]))]
        if len(named) != 1:
            listed = ", ".join(map(repr, list(sheets)[:20]))
            raise source.error(None, f"several sheets hold data: {listed}; choose with --sheet")
        source.notice(None, f"the sheet {named[0]!r} is read; --sheet names another")
        sheets = {named[0]: sheets[named[0]]}
    source.continue_with(tab_separated(next(iter(sheets.values()), [])))
    return auto.read(source, replace(options, delimiter="tab"))


def _sheets(source: Source, options: ReadOptions) -> dict[str, list[list[str]]]:
    """Return the sheet that was asked for, or else all that are not empty."""
    from python_calamine import CalamineWorkbook

    data = source.raw(options.max_memory / costs.PARSING_BYTES)
    try:
        _check_size(data, options.max_memory)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = _wanted(source, book.sheet_names, options.sheet)
        cells = {name: book.get_sheet_by_name(name).to_python(False) for name in names}
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic of the library's Rust is no Exception
        problem = f"this is no workbook, or a damaged one ({str(error)[:200]})"
        raise source.error(None, f"{problem}; save the sheet as CSV") from error
    texts = {
        name: [[as_text(cell).strip() for cell in row] for row in cells[name]] for name in names
    }
    return {name: rows for name, rows in texts.items() if any(map(any, rows))}


def _wanted(source: Source, names: list[str], sheet: str | None) -> list[str]:
    if sheet is None:
        return names
    found = find_name(names, sheet)
    if found is None and sheet in map(str, range(1, len(names) + 1)):
        found = int(sheet) - 1
    if found is None:
        listed = ", ".join(map(repr, names[:20]))
        raise source.error(None, f"--sheet {sheet}: no such sheet; they are {listed}")
    return [names[found]]


def _check_size(data: bytes, memory: float) -> None:
    """The library unpacks every part, and makes room for each cell up to the farthest."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        require(4 * sum(part.file_size for part in archive.infolist()), memory, "this workbook")
        for name in (name for name in archive.namelist() if "worksheets/" in name):
            text = archive.read(name)
            letters = max(
                (len(cell[0]), cell[0]) for cell in [(b"Z", b""), *_FAR_CELL.findall(text)]
            )[1]
            width = sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1]))
            height = max(map(int, re.findall(rb"""row [^>]*?\br=["'](\d{1,9})""", text)), default=0)
            require(_BYTES_PER_CELL * width * height * (width > 26), memory, "this sheet")
