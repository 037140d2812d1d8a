"""P and Q from whichever two quantities a table gives."""

import re
from typing import Any

import numpy as np

from drmlab.loads._table import Table
from drmlab.model import Floats, Mask

_LEAD, _LAG = r"lead(?:ing|s)?|cap(?:acitive)?", r"lag(?:ging|s)?|ind(?:uctive)?"
SENSE = re.compile(rf"\(?(?:{_LEAD}|{_LAG})\.?\)?", re.IGNORECASE)


def demand(
    table: Table, at: dict[str, int], x: dict[str, Floats], live: Mask, factor: float | None
) -> tuple[Floats, Floats]:
    """`at` holds each role's column and `x` its numbers. Only the `live` rows are checked."""
    cos = x.get("pf", np.full(len(live), factor or 1.0))
    words = {role: table.column(at[role]) for role in ("pf", "lead") if role in at}
    heading = table.headings[at["pf"]].lower() if "pf" in at else ""
    leading = (cos < 0) | ("lead" in heading and "lag" not in heading)
    for cells in words.values():
        leading = (leading | _has(cells, _LEAD)) & ~_has(cells, _LAG)
    sign = np.where(leading, -1, 1)
    if rows := table.marked(leading & live):
        table.notes.append(f"Leading (Q < 0), being so marked or negative: {table.places(rows)}.")
    lagging = ", and the other loads lag (Q > 0)" if rows else ", taken as lagging (Q > 0)"

    if "p" in x and "s" in x:
        fits = abs(x["p"]) <= x["s"] * (1 + 1e-9)
        table.require(at["s"], ~live | fits, "is below the active power; correct one of them")
        table.notes.append(f"Q follows from P and the apparent power{lagging}.")
        return x["p"], sign * np.sqrt((x["s"] ** 2 - x["p"] ** 2).clip(0))
    if "pf" not in x and factor is None:
        q = x.get("q", np.zeros(len(live)))
        return x["p"], np.where(leading, -abs(q), q)
    if "pf" in x:
        percent = _has(words["pf"], "%") | ("%" in heading and abs(cos).max() > 1)
        cos = np.where(percent & live, cos / 100, cos)
        table.require(at["pf"], abs(cos) <= 1, "is above 1; write 95% as 0.95 or '95%'")
        table.require(at["pf"], (cos != 0) | ("s" in x), "leaves Q unknown; correct it")
    told = "the power factor" if factor is None else f"the power factor of {factor:g} you gave"
    table.notes.append(f"Q follows from {told}{lagging}.")
    cos, sin = abs(cos), sign * np.sqrt(1 - cos**2)
    return (x["s"] * cos, x["s"] * sin) if "s" in x else (x["p"], x["p"] * sin / cos)


def _has(cells: list[Any], pattern: str) -> Any:
    marked = {cell for cell in set(cells) if re.search(pattern, str(cell), re.IGNORECASE)}
    return np.array([cell in marked for cell in cells]) if marked else np.False_
