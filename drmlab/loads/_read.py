"""`read_loads`: from a table as people keep it to name, p_kw, q_kvar and value."""

import os
import re
import sys
import unicodedata
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from drmlab.loads._columns import LABELS, choose_by_content, choose_columns, choose_unit
from drmlab.loads._demand import SENSE, demand
from drmlab.loads._header import BASE
from drmlab.loads._numbers import read_numbers
from drmlab.loads._sources import Source, open_sheet
from drmlab.loads._table import Table
from drmlab.loads._totals import find_totals
from drmlab.loads._words import quoted, some
from drmlab.model import Mask

_TRUTH = dict.fromkeys(["true", "yes", "y", "on", "1", "1.0", "wahr", "vrai"], True)
_TRUTH |= dict.fromkeys(["false", "no", "n", "off", "0", "0.0", "falsch", "faux"], False)


def read_loads(
    source: Source,
    *,
    name_column: str | None = None,
    p_column: str | None = None,
    q_column: str | None = None,
    s_column: str | None = None,
    pf_column: str | None = None,
    value_column: str | None = None,
    unit: str | None = None,
    power_factor: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    quiet: bool = False,
) -> pd.DataFrame:
    """Read a CSV, TSV or Excel file, or a DataFrame, into the columns name, p_kw, q_kvar, value.

    Prints how the table was understood, unless `quiet`, and keeps those lines in
    `.attrs["notes"]`. Whatever is ambiguous or bad raises a ValueError with the remedy.

    *_column      The heading to use (s is apparent power), or "" to use none.
    unit          Of the power columns, whatever their headings say: "MW", or "kW,Mvar".
    power_factor  One for all loads, in place of Q. Negative means leading.
    decimal       "." or ",".
    encoding      Of a text file, such as "cp1250".
    sheet         The name of a workbook's sheet.

    >>> read_loads(pd.DataFrame({"Name": ["mill"], "P (MW)": [0.4], "PF": [0.8]}), quiet=True)
       name   p_kw  q_kvar  value
    0  mill  400.0   300.0  400.0
    """
    headings = (name_column, p_column, q_column, s_column, pf_column, value_column)
    asked = {role: str(h) for role, h in zip(LABELS, headings, strict=False) if h is not None}
    _check_options(asked, power_factor, decimal)
    wanted, title = [heading for heading in asked.values() if heading], _title(source)
    try:
        rows = open_sheet(source, wanted, encoding, sheet)
        table = Table(rows, wanted)
        columns = choose_columns(table, asked, power_factor is not None)
        table.tidy(list(columns.values()), next(columns[role] for role in BASE if role in columns))
        columns |= choose_by_content(table, columns, "name" not in asked | columns)
        loads, meanings = _loads(table, columns, unit, power_factor, decimal)
    except ValueError as error:
        raise ValueError(f"{title}: {error}") from None
    p, q = loads["p_kw"].sum(), loads["q_kvar"].sum()
    loads.attrs["notes"] = notes = [
        f"{title}: {len(loads):,} load{'s' * (len(loads) != 1)}, {p:.8g} kW and {q:.8g} kvar.",
        *([] if table.is_frame else [f"Read as {rows.form}."]),
        *meanings,
        *table.notes,
    ]
    if not quiet:  # Jupyter paints stderr as an error; elsewhere stdout belongs to the caller
        in_jupyter = type(sys.stderr).__module__.startswith("ipykernel")
        print(*notes, sep="\n  ", file=sys.stdout if in_jupyter else sys.stderr)
    return loads


def _check_options(asked: dict[str, str], factor: object, decimal: object) -> None:
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    if factor is not None and not (isinstance(factor, Real) and 0 < abs(float(factor)) <= 1):
        raise ValueError(f"power_factor must be above 0 and at most 1 in size, not {factor!r}")
    given = {role for role in (*BASE, "pf") if asked.get(role)}
    if factor is not None and "pf" in given:
        raise ValueError("give power_factor or pf_column, not both")
    given |= set() if factor is None else {"pf"}
    if len(given) > 2 or ("q" in given and given - {"p", "q"}):
        raise ValueError("give P with one of Q, S and a power factor, or S with a power factor")


def _title(source: Any) -> str:
    if isinstance(source, pd.DataFrame):
        return "DataFrame"
    path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", "table")
    return Path(str(path)).name or str(path)


def _loads(
    table: Table, at: dict[str, int], unit: str | None, factor: float | None, decimal: str | None
) -> tuple[pd.DataFrame, list[str]]:
    """The loads, and a line on each column. `at` says which column plays each role."""
    units = {role: choose_unit(table, role, at[role], unit) for role in BASE if role in at}
    power = at[next(iter(units))]
    numeric = [role for role in (*BASE, "pf", "value", "scaling", "sign") if role in at]
    cells = {at[role]: _undressed(role, table.column(at[role])) for role in numeric}
    parsed = read_numbers(table, cells, decimal)
    x = {role: parsed[at[role]] for role in numeric}

    names = _texts(table.column(at["name"])) if "name" in at else [""] * len(table.rows)
    amounts = np.column_stack([x[role] for role in (*BASE, "value") if role in x])
    live = ~find_totals(table, names, amounts.clip(-1e100, 1e100), power)
    if "in_service" in at:
        live &= _in_service(table, at["in_service"], live)
    for role in numeric:
        table.require(at[role], ~live | (abs(x[role]) <= 1e90), "is not a number; type one")
        x[role] = np.where(live, x[role], 1.0) * (units[role][0] if role in units else 1)
    for role in {"s", "value", "scaling"} & x.keys():
        table.require(at[role], ~live | (x[role] >= 0), "is negative; it must be 0 or more")
    if not live.any():
        raise ValueError("no load is left once totals and loads out of service are left out")

    p, q = demand(table, at, x, live, factor)
    scale = x.get("scaling", 1.0) * -x.get("sign", -1.0)  # PyPSA gives a consumer the sign -1
    p, q = p * scale + 0.0, q * scale + 0.0
    loads = pd.DataFrame(
        {"name": _named(table, names), "p_kw": p, "q_kvar": q, "value": x.get("value", abs(p))}
    )
    loads = loads[live].reset_index(drop=True)
    if repeated := [*map(quoted, loads["name"][loads["name"].duplicated()].unique()[:99])]:
        table.notes.append(f"Each row is a load, though names repeat: {some(repeated, 3)}.")
    if hashed := re.search(r"\n(?:# |//).*", "\n".join(["", *names])):
        table.notes.append(f"Rows with numbers are loads, not comments, even {quoted(hashed[0])}.")
    return loads, _describe(table, at, {role: words for role, (_, words) in units.items()})


def _undressed(role: str, cells: list[Any]) -> list[Any]:
    """Take "lag" and "%" off power factors, and the column's currency sign off values."""
    text = "".join([c for c in cells if isinstance(c, str)]) if role in ("pf", "value") else ""
    if role == "value" and (sign := re.search("[$€£¥₹]", text)):
        return [c.replace(sign[0], "") if isinstance(c, str) else c for c in cells]
    if role == "pf" and re.search("[%a-zA-Z]", text):
        return [SENSE.sub("", c).replace("%", "") if isinstance(c, str) else c for c in cells]
    return cells


def _in_service(table: Table, column: int, live: Mask) -> Mask:
    states = [_TRUTH.get(str(cell).strip().lower()) for cell in table.column(column)]
    known = np.array([state is not None for state in states])
    table.require(column, ~live | known, "is neither true nor false; type one of them")
    on = np.array(states, dtype=bool)
    table.leave_out(table.marked(live & ~on), "out of service")
    return on


def _texts(cells: list[Any]) -> list[str]:
    """Cells as names: a spreadsheet's 7.0 is "7", and look-alike spellings become one."""
    texts = [(f"{c:.15g}" if isinstance(c, float) else str(c)).strip() for c in cells]
    return [
        t if t.isascii() else unicodedata.normalize("NFC", t.replace("\xa0", " ")) for t in texts
    ]


def _named(table: Table, names: list[str]) -> list[str]:
    """Fill the gaps from an index column, which has no heading, or else with the row's number."""
    if all(names):
        return names
    index = table.is_frame or not table.headings[0]
    spare = _texts(table.column(0)) if index else [""] * len(names)
    how = "the index" if any(spare) else "their row"
    table.notes.append(f"Loads without a name are named after {how}.")
    return [a or b or f"row {n}" for a, b, n in zip(names, spare, table.numbers, strict=True)]


def _describe(table: Table, at: dict[str, int], units: dict[str, str]) -> list[str]:
    extra = {role: f", in {words}" for role, words in units.items()}
    extra |= {"scaling": ", multiplies P and Q", "sign": ", where 1 means generation"}
    lines = [f"{LABELS[role]}: {table.title(k)}{extra.get(role, '')}." for role, k in at.items()]
    if "value" not in at:
        lines.append("value: no column, so each load's value is the magnitude of its P in kW.")
    if unused := [quoted(h) for k, h in enumerate(table.headings) if h and k not in at.values()]:
        lines.append(f"Columns not used: {some(unused, 20)}.")
    return lines
