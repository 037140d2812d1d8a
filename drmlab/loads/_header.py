"""Find the header among a sheet's rows, and tell what each heading means."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

Row = Sequence[Any]

SEARCHED_ROWS = 200
BASE = {"p": "W", "q": "var", "s": "VA"}
_POWER_OF = {base.lower(): role for role, base in BASE.items()}
_PREFIXES = {"": "", "k": "k", "kilo": "k", "m": "M", "mega": "M", "g": "G"}
_UNIT = re.compile(r"(kilo|mega|[kmg]?)(w|var|va)(?:atts?|s)?", re.IGNORECASE)
_MONEY = r"(?:[$€£¥₹]|eur|usd|gbp|chf)"
_NO_QUANTITY = rf"-*|[–—%]|{_MONEY}(?:/\w+)?|units?|text|p\.?u\.?"

# Headings are compared in lower case, without spaces or punctuation. Earlier names win.
_NAMES = "name loadname customername customer consumer loadid customerid id label load"
_WORDS = {
    "p": "p pd pload pset active activepower activepowerp real realpower activeload",
    "q": "q qd qload qset reactive reactivepower reactivepowerq reactiveload",
    "s": "s apparent apparentpower apparentpowers",
    "pf": "pf powerfactor cosphi cosφ cosϕ cos powerfactorpf pflead pfleading leadingpf "
    "pflag pflagging laggingpf",
    "value": "value valuation bid utility compensation cost",
    "scaling": "scaling",
    "in_service": "inservice",
    "sign": "sign",
}
_ROLE_OF = {word: role for role, words in _WORDS.items() for word in words.split()}
_ANY_POWER = ("", "power", "load", "demand")
_TOOLS = {  # these write MW and Mvar without saying so
    "pLoad": "SimBench", "qLoad": "SimBench", "p_set": "PyPSA", "q_set": "PyPSA",
}  # fmt: skip


class Sheet(NamedTuple):
    """Cells as they were found, and in words what they came from."""

    rows: list[Row]
    form: str
    separator: str = ""


class Heading(NamedTuple):
    role: str = ""
    rank: int = 0
    """How sure the role is. Among headings of one role the highest rank wins."""
    prefix: str | None = None
    """Of the unit: "", "k", "M", "G", or "m" for the doubtful mW. None if there is no unit."""
    tool: str = ""


def parse_unit(text: str) -> tuple[str, str] | None:
    """The role and the prefix of a unit.

    >>> parse_unit("kVAr"), parse_unit("mw"), parse_unit("mW"), parse_unit("kWh")
    (('q', 'k'), ('p', 'M'), ('p', 'm'), None)
    """
    if not (match := _UNIT.fullmatch(text)):
        return None
    milli = match[1] == "m" and match[2][0].isupper()
    return _POWER_OF[match[2].lower()], "m" if milli else _PREFIXES[match[1].lower()]


def key(text: object) -> str:
    return "".join(_tokens(str(text))).lower()


def _tokens(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text))


def understand(cell: object) -> Heading:
    """What a heading says about its column."""
    text = unicodedata.normalize("NFKC", str(cell).strip()[:200])
    if tool := next((t for word, t in _TOOLS.items() if word.lower() == text.lower()), ""):
        return Heading(text[0].lower(), 3, "M", tool)
    bare = key(re.sub(rf"(?i)\(.*?\)|\[.*?\]|{_MONEY}$", "", text))
    text = re.sub(r"(?i)\b([km])[ _](?=(?:w|var?)\b)", r"\1", text)  # "K W"
    tokens = _tokens(re.sub(r"(?<=[a-z])(?<![kK]ilo)(?=[kKM](?:W|V[Aa][Rr]?|var)$)", " ", text))
    units = {token: unit for token in tokens if (unit := parse_unit(token))}
    word = "".join(t for t in tokens if t not in units and t.lower() != "in").lower()
    named = _ROLE_OF.get(word) or _ROLE_OF.get(bare) or _ROLE_OF.get(key(text), "")
    if named and named not in BASE and (not units or is_rate(text)):
        return Heading(named, 3)
    if len(set(units.values())) == 1 and not is_rate(text):
        token, (role, prefix) = units.popitem()
        if named == "q" or "reactive" in word:  # often labelled kW or kVA; only the prefix counts
            role = "q"
        if named in ("p", "s") and named != role:
            return Heading(named, 2)
        if word in _ANY_POWER or _ROLE_OF.get(word) in BASE:
            return Heading(role, 3, prefix)
        if prefix or re.search(rf"[(\[]\s*{token}\s*[)\]]|_{token}$", text):  # not "Phase W"
            return Heading(role, 2, prefix)
    if named in BASE:
        return Heading(named, 2)
    if key(text) in (names := _NAMES.split()):
        return Heading("name", len(names) - names.index(key(text)))
    return Heading("p", 1) if bare and bare in _ANY_POWER else Heading()


def is_rate(heading: str) -> bool:
    """Whether a heading speaks of an amount per kW or per kWh."""
    return bool(re.search(r"(?i)(?:[$€£¥₹]|eur|usd|gbp|ct|cost|price|bid|value)\W*/\s*[km]?[wv]"
                          r"|(?<![a-z])per[\s_]*[km]?[wv]|/\s*[km]?wh", heading))  # fmt: skip


class Header(NamedTuple):
    score: int
    start: int
    stop: int
    """The header is rows[start:stop]: one row, or two if the second holds units."""
    headings: list[str]


def find_header(rows: Sequence[Row], asked: Sequence[str]) -> Header:
    """The row above the data that names the most columns; its score is 0 if none names any.

    `asked` are the headings that the caller gave, which count for more than any guess.
    """
    best, power, above = Header(0, 0, 0, []), list[int](), list[str]()
    for i, row in enumerate(rows[:SEARCHED_ROWS]):
        cells = [str(cell).strip() for cell in row]
        header = Header(0, i, i + 1, cells)
        if _holds_units(cells, above):
            units = [u.strip("()[]-–— ") for u in cells] + [""] * len(above)
            joined = [f"{a} ({u})" if u else a for a, u in zip(above, units, strict=False)]
            header = Header(0, i - 1, i + 1, joined)
        elif above and not all(cells):  # headings in cells that are merged with those above
            tall = [a if understand(a).role in ("name", "pf", "value") else "" for a in above]
            joined = [c or a for c, a in zip(cells, tall + [""] * len(cells), strict=False)]
            header = header._replace(headings=joined) if any(cells) else header
        above = cells
        if any(k < len(cells) and _is_number(cells[k]) for k in power):
            break
        meanings = [understand(cell) for cell in header.headings]
        ranks = {m.role: min(m.rank, 3) for m in sorted(meanings) if m.role}
        wanted = [k for k, cell in enumerate(header.headings) if key(cell) in map(key, asked)]
        score = sum(ranks.values()) + 10 * len(wanted)
        better = score >= best.score if score else not best.score and _fuller(cells, best.headings)
        if better or header.start == best.start:  # the latter: its row of units belongs to it
            best = header._replace(score=score)
            power = wanted + [k for k, m in enumerate(meanings) if m.role in BASE]
            power = power if len(ranks) > 1 or wanted else []
    return best


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[\d.,]+", cell))


def _fuller(cells: list[str], others: list[str]) -> bool:
    return sum(map(bool, cells)) > sum(map(bool, others))


def _holds_units(cells: list[str], above: list[str]) -> bool:
    """Whether a row only gives the units of the headings above it."""
    pairs = list(zip(cells, above + [""] * len(cells), strict=False))
    return any(cells) and all(
        (heading or not cell)
        and (parse_unit(unit := cell.strip("()[] ")) or re.fullmatch(_NO_QUANTITY, unit, re.I))
        for cell, heading in pairs
    )
