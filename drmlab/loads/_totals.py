"""Tell a row of totals from a load that is called "Total Oil"."""

import re

import numpy as np

from drmlab.loads._table import Table
from drmlab.loads._words import quoted
from drmlab.model import Floats, Mask

_WORD = r"(?:sub\W?)?total[es]?|totaal|sum|summe|suma|somme|gesamt\w*|razem|итого|всего|合计|合計"
_MENTIONS = re.compile(rf"\b(?:{_WORD})\b")
_SAYS_ONLY = re.compile(rf"\W*(?:grand\W*)?(?:{_WORD})(?:\W+(?:loads?|demand|power))?\W*")
_ROUNDING = 0.005  # a total may differ by this share from the sum of the rounded cells above it


def find_totals(table: Table, labels: list[str], amounts: Floats, column: int) -> Mask:
    """Mark the rows that sum others. `amounts` has a row a load: power (`column`) comes first."""
    totals, last = np.zeros(len(labels), dtype=bool), len(labels) - 1
    if not labels[last]:  # the word may stand in any column
        words = (c.strip() for c in table.rows[last] if isinstance(c, str))
        labels = [*labels[:last], next((w for w in words if _MENTIONS.search(w.lower())), "")]
    lower = (
        [label.lower() for label in labels] if _MENTIONS.search(" ".join(labels).lower()) else []
    )
    suspects = {i for i, label in enumerate(lower) if _MENTIONS.search(label)} | {last}
    running = np.vstack([np.zeros(amounts.shape[1]), np.nancumsum(amounts, axis=0)])
    subtotals, start = np.zeros(amounts.shape[1]), 0
    for i in sorted(suspects):
        label, row = labels[i].lower(), amounts[i]
        sums = [(running[i] - running[start], i - start), (running[i] - subtotals, i)]
        if i == 0:
            sums = [(running[-1] - running[1], last)]
        agree = [(np.isclose(row, total, rtol=_ROUNDING, atol=0), rows) for total, rows in sums]
        adds_up = any(n > 1 and same[0] and all(same | np.isnan(row)) for same, n in agree)
        if _SAYS_ONLY.fullmatch(label):
            closing = i == last > 0 or "sub" in label  # elsewhere, Total may be the oil company
            agrees = any(same[0] and (n > 1 or all(same | np.isnan(row))) for same, n in agree)
            totals[i] = np.isnan(row[0]) or (agrees if closing else adds_up)
            if closing and not totals[i]:
                raise table.error(
                    i, column,
                    f"{quoted(labels[i])} does not add up: the rows above come to "
                    f"{sums[-1][0][0]:.8g}; delete the row if it is a total, rename it if a load",
                )  # fmt: skip
        elif _MENTIONS.search(label) or (not label and any(labels[:i])):
            totals[i] = adds_up
        if totals[i]:
            subtotals, start = subtotals + np.nan_to_num(row), i + 1
        elif adds_up or _SAYS_ONLY.fullmatch(label) or (i == last and label.startswith("total")):
            table.notes.append(f"Taken as a load: {table.place(i)}. Delete it if it is a total.")
    table.leave_out(table.marked(totals), "totals")
    return totals
