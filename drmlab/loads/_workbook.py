"""Find the sheet of loads in a workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Sequence
from typing import Any

from drmlab.loads._header import BASE, Row, Sheet, find_header, understand
from drmlab.loads._words import option, some


def read_workbook(data: bytes, asked: Sequence[str], wanted: str | None) -> Sheet:
    try:
        sheets = _sheets(data)
    except Exception as error:  # the libraries have no common error class
        raise ValueError(f"not a readable workbook ({error}); save it as xlsx or CSV") from None
    if wanted is not None:
        tables = [name for name in sheets if name.strip().lower() == str(wanted).strip().lower()]
        if not tables:
            raise ValueError(
                f"no sheet is named {wanted!r}; there are {some([*map(repr, sheets)])}"
            )
    else:
        headers = {name: find_header(rows, asked) for name, rows in sheets.items()}
        tables = [
            name
            for name, header in headers.items()
            if header.score > 3 and any(understand(h).role in BASE for h in header.headings)
        ] or [max(headers, key=lambda name: headers[name].score)]
        tables = [name for name in tables if name.lower() in ("load", "loads")] or tables
    if len(tables) > 1:
        choice = option("sheet", tables[0])
        raise ValueError(f"sheets {some([*map(repr, tables)])} all hold loads; choose, as {choice}")
    others = [repr(name) for name in sheets if name != tables[0]]
    unread = f"; sheets not read: {some(others)}" if others else ""
    return Sheet(sheets[tables[0]], f"workbook, sheet {tables[0]!r}{unread}")


def _sheets(data: bytes) -> dict[str, list[Row]]:
    """Calamine is quick, but shows errors and uncalculated formulas as empty cells, and fills in
    the whole rectangle out to a stray cell. Workbooks that have any of these go to openpyxl."""
    from python_calamine import CalamineWorkbook

    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            xml = {n: archive.read(n) for n in archive.namelist() if re.match(r"xl/work.*xml$", n)}
        # Some writers store 0 for every formula, and ask the spreadsheet to recalculate.
        stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', xml.get("xl/workbook.xml", b"")))
        unsaved = rb"</f>(?!<v>[^<])" + (rb"|</f><v>0<" if stale else b"")
        odd = (unsaved, rb' t="e"', rb'<c r="[A-Z][A-Z](?:[A-Z]|\d{6})')
        if any(re.search(mark, part) for part in xml.values() for mark in odd):
            return _sheets_with_formulas(data, stale)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return {
        name: list(book.get_sheet_by_name(name).to_python(skip_empty_area=False))
        for name in book.sheet_names
    }


def _sheets_with_formulas(data: bytes, stale: bool) -> dict[str, list[Row]]:
    """Each cell's saved result, or its formula where there is none."""
    from openpyxl import load_workbook

    def cell(result: Any, formula: Any) -> Any:
        if result is None or (stale and result == 0):
            return "" if formula is None else formula
        return result

    sheets: dict[str, list[Row]] = {}
    with warnings.catch_warnings(action="ignore"):  # about styles and other things we do not read
        books = [load_workbook(io.BytesIO(data), True, data_only=only) for only in (True, False)]
        for results, formulas in zip(*(book.worksheets for book in books), strict=True):
            results.reset_dimensions()  # the stated ones may be wrong
            formulas.reset_dimensions()
            pairs = zip(results.values, formulas.values, strict=True)
            sheets[results.title] = [tuple(map(cell, *pair)) for pair in pairs]
    return sheets
