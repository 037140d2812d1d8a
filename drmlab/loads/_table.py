"""The rows under the header, each knowing its place in the file."""

import re
from collections.abc import Sequence
from operator import itemgetter
from statistics import mode
from typing import Any

import numpy as np

from drmlab.loads._header import Row, Sheet, find_header
from drmlab.loads._words import quoted, some
from drmlab.model import Mask

_COMMENT = re.compile(r"#(?!\d|[A-Z][A-Z/])|//|```")  # not "#1 pump", nor Excel's "#N/A"


class Table:
    """Headings and rows of equal length, and the notes on how they were understood."""

    def __init__(self, sheet: Sheet, asked: Sequence[str]) -> None:
        self.is_frame = sheet.form == "DataFrame"
        header = find_header(sheet.rows[:1] if self.is_frame else sheet.rows, asked)
        if not header.headings:
            raise ValueError("the table is empty; it needs a header, then a row for each load")
        self.headings, self.separator, self._sheet = header.headings, sheet.separator, sheet
        self.notes: list[str] = []
        self.rows: list[Row] = sheet.rows[header.stop :]
        self.numbers: Sequence[int] = range(header.stop + 1, len(sheet.rows) + 1)
        self._start = header.start
        above = [i + 1 for i in range(header.start) if _filled(sheet.rows[i])]
        self.leave_out(above, "above the header")

    def tidy(self, used: Sequence[int], power: int) -> None:
        """Drop the rows that hold no load, and refuse those whose cells have slipped sideways."""
        width, header = len(self.headings), _filled(self._sheet.rows[self._start])
        usual = mode(map(len, self.rows[:1000] or [self.headings]))
        dropped: dict[int, str] = {}
        short = []
        for i, row in enumerate(self.rows):
            if len(row) == width:
                cell = row[power]
                if cell[:1].isdigit() if isinstance(cell, str) else True:
                    continue
            cells = _filled(row[1:] if self.is_frame and not isinstance(row[0], str) else row)
            if not cells:
                dropped[i] = "empty"
            elif _COMMENT.match(cells[0]) and not any(c[0].isdigit() for c in cells[1:]):
                dropped[i] = "comments"
            elif cells == header:
                dropped[i] = "the header again"
            elif len(cells) == 1 and self._is_footnote(i, cells[0], dropped):
                dropped[i] = "notes under the table"
            elif self.separator and len(row) > width and (
                _filled(row[width:]) or (len(row) != usual and width - 1 not in used)
            ):  # fmt: skip
                raise ValueError(
                    f"{self.place(i)} has {len(row)} cells under {width} headings; put quotes "
                    f"round any name or number with {self.separator!r} in it, or add the heading"
                )
            elif len(row) != width:
                if self.separator and len(row) < min(width, usual):
                    short.append(self.numbers[i])
                self.rows[i] = [*row, *[""] * width][:width]
        for reason in dict.fromkeys(dropped.values()):
            self.leave_out([self.numbers[i] for i in dropped if dropped[i] == reason], reason)
        if short:
            self.notes.append(f"Rows with cells missing, taken to be the last ones: {some(short)}.")
        if dropped:
            self.numbers = [n for i, n in enumerate(self.numbers) if i not in dropped]
            self.rows = [row for i, row in enumerate(self.rows) if i not in dropped]
        if not self.rows:
            raise ValueError("there are no loads under the header; add a row for each")

    def _is_footnote(self, i: int, text: str, dropped: dict[int, str]) -> bool:
        """A sentence after a gap, with no more loads below. "bus 9" is a load without numbers."""
        prose = ":" in text or len(text.split()) > 3
        below = self.rows[i + 1 : i + 50]
        return i - 1 in dropped and prose and all(len(_filled(row)) < 2 for row in below)

    def marked(self, rows: Mask) -> list[int]:
        return [self.numbers[i] for i in np.flatnonzero(rows).tolist()]

    def require(self, column: int, good: Mask, problem: str) -> None:
        """Refuse the first row that is not `good`."""
        if (bad := np.flatnonzero(~good)).size:
            cell = str(self.rows[bad[0]][column]).strip()
            if cell.startswith("="):
                problem = "is a formula with no saved result; open and save the file in Excel"
            said = f"{quoted(cell)} {problem}" if cell else "the cell is empty; fill it in"
            more = f" (also {self.places(self.marked(~good)[1:])})" if bad.size > 1 else ""
            raise self.error(bad[0], column, f"{said}, or delete the row{more}")

    def leave_out(self, numbers: Sequence[int], reason: str) -> None:
        if len(numbers):
            self.notes.append(f"Left out, {reason}: {self.places(numbers)}.")

    def places(self, numbers: Sequence[int]) -> str:
        """Rows as a spreadsheet numbers them, or a DataFrame's by their index."""
        shown = [self._sheet.rows[n - 1][0] for n in numbers] if self.is_frame else numbers
        return f"row{'s' * (len(numbers) > 1)} {some(shown)}"

    def place(self, i: int) -> str:
        return self.places([self.numbers[i]])

    def title(self, column: int) -> str:
        heading = self.headings[column]
        if self.is_frame and column == 0:
            return "the index"
        return f"column {quoted(heading) if heading else column + 1}"

    def column(self, column: int) -> list[Any]:
        return list(map(itemgetter(column), self.rows))

    def error(self, i: int, column: int, problem: str) -> ValueError:
        return ValueError(f"{self.place(i)}, {self.title(column)}: {problem}")


def _filled(row: Row) -> list[str]:
    return [text for cell in row if (text := str(cell).strip())]
