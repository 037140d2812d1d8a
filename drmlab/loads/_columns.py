"""Choose the column for each quantity, and its unit."""

import re

from drmlab.loads._demand import SENSE
from drmlab.loads._header import BASE, is_rate, key, parse_unit, understand
from drmlab.loads._table import Table
from drmlab.loads._words import option, quoted, some

LABELS = {
    "name": "name", "p": "P", "q": "Q", "s": "apparent power", "pf": "power factor",
    "value": "value", "scaling": "scaling", "in_service": "in service", "sign": "sign",
    "lead": "lead or lag",
}  # fmt: skip
_NO_SENSE = {"", "-", "unity"}
_KILO = {"m": 1e-6, "": 1e-3, "k": 1.0, "M": 1e3, "G": 1e6}


def choose_columns(table: Table, asked: dict[str, str], has_factor: bool) -> dict[str, int]:
    """Role -> column. `asked` maps a role to the caller's heading, or to "" for none."""
    given = {role: _named(table, role, heading) for role, heading in asked.items() if heading}
    if len(set(given.values()) - {given.get("value")}) < len(given) - ("value" in given):
        raise ValueError("one column was given for two quantities; give each its own")
    meanings = [understand(heading) for heading in table.headings]
    taken = {k for role, k in given.items() if role != "value"}
    found = {role: [(9, k)] for role, k in given.items()}
    for k, meaning in enumerate(meanings):
        if meaning.role and meaning.role not in asked and k not in taken:
            found.setdefault(meaning.role, []).append((meaning.rank, k))
    if any(meaning.tool == "PyPSA" for meaning in meanings):
        if "active" in (keys := [key(heading) for heading in table.headings]):
            found["in_service"] = [(3, keys.index("active"))]
    else:
        found.pop("sign", None)
    rank = {role: max(found.get(role, [(0, 0)]))[0] for role in LABELS}

    # Two of P, Q, S and the power factor fix a demand. Take the surest pair; P and Q on a tie.
    rank["pf"] = 10 if has_factor else rank["pf"]
    pairs = [("p", "q"), ("p", "pf"), ("s", "pf"), ("p", "s")]
    pair = max(pairs, key=lambda pair: all(map(rank.get, pair)) * sum(rank[r] for r in pair))
    if rank["p"] and rank["q"] and not {"s", "pf"} & given.keys() and not has_factor:
        pair = ("p", "q") if pair == ("p", "s") else pair  # kVA beside them is often a rating
    if pair == ("s", "pf") and rank["p"] > 1 and "s" not in given:
        p, s = (table.headings[max(found[role])[1]] for role in "ps")
        choice = f"{option('p_column', p)} or {option('s_column', s)}"
        raise ValueError(f"two columns could each be the size of the demand; choose {choice}")
    if not all(map(rank.get, pair)):
        pair = _lone_power(table, rank, "p" in found and meanings[max(found["p"])[1]].tool)

    columns = {}
    for role in ("name", *pair, "value", "scaling", "in_service", "sign"):
        if best := [k for level, k in found.get(role, []) if level == rank[role]]:
            if role != "name" and any(table.column(k) != table.column(best[0]) for k in best[1:]):
                raise _competing(table, role, best)
            if role in BASE and len({meanings[k].prefix for k in best}) > 1:
                raise _competing(table, role, best)
            columns[role] = best[0]
    if "value" in columns and "value" not in given and is_rate(table.headings[columns["value"]]):
        raise ValueError(
            f"{table.title(columns['value'])} is a rate, but value is each load's whole worth; "
            f"multiply it out, or ignore it with {option('value_column', '')}"
        )
    return columns


def choose_by_content(table: Table, chosen: dict[str, int], guess_name: bool) -> dict[str, int]:
    """Whatever their headings: a column that says leading or lagging, and one of names."""
    found: dict[str, int] = {}
    for k in sorted(set(range(len(table.headings))) - set(chosen.values())):
        top = [str(row[k]).strip().lower() for row in table.rows[:20]]
        if top[0] in _NO_SENSE or SENSE.fullmatch(top[0]):
            words = {str(cell).strip().lower() for cell in table.column(k)} - _NO_SENSE
            titled = re.search(r"(?i)pf|factor|cos|lead|lag", table.headings[k])
            # Under any other heading, "ind" alone may as well be a class of customer.
            sure = titled or (all(map(SENSE.fullmatch, words)) and words != {"ind"})
            if sure and any(map(SENSE.fullmatch, words)):
                found.setdefault("lead", k)
        elif guess_name and len(set(top)) == len(top) and re.search(r"[^\W\de]", top[0]):
            found.setdefault("name", k)
    return found


def _named(table: Table, role: str, heading: str) -> int:
    exact = [k for k, h in enumerate(table.headings) if h == heading.strip()]
    near = [k for k, h in enumerate(table.headings) if key(h) == key(heading)]
    # A row of units under the header has been joined to the headings.
    loose = [k for k, h in enumerate(table.headings) if key(h.split(" (")[0]) == key(heading)]
    if len(matches := exact or near or loose) > 1:
        raise ValueError(f"{len(matches)} columns are headed {quoted(heading)}; rename all but one")
    if not matches:
        raise ValueError(f"{role}_column: no heading is {quoted(heading)}; {_found(table)}")
    return matches[0]


def _found(table: Table) -> str:
    return f"the headings are {some([quoted(h) for h in table.headings if h], 20) or 'blank'}"


def _competing(table: Table, role: str, columns: list[int]) -> ValueError:
    titles = [table.headings[k] for k in columns]
    remedy = "rename all but one"
    if len(set(titles)) == len(titles) and role in (*BASE, "pf", "value"):
        remedy = f"choose one, as {option(f'{role}_column', titles[0])}"
    return ValueError(
        f"columns {some([*map(quoted, titles)])} could each be {LABELS[role]}; {remedy}"
    )


def _lone_power(table: Table, rank: dict[str, int], tool: object) -> tuple[str, str]:
    if tool == "PyPSA":
        table.notes.append("There is no q_set, so Q is 0, which is PyPSA's default.")
        return "p", "q"
    if rank["p"] or rank["s"]:
        raise ValueError(
            f"reactive power is missing: {_found(table)}. Add q_kvar or a power factor column, "
            f"name it with {option('q_column', 'HEADING')}, or give all loads one factor, as "
            f"{option('power_factor', 0.9)}; 1 means no reactive power"
        )
    also = "" if rank["q"] or rank["pf"] else " and reactive power (such as q_kvar, or a PF)"
    raise ValueError(
        f"missing: active power (such as p_kw){also}; {_found(table)}. "
        f"Add or rename columns, or name them, as {option('p_column', 'HEADING')}"
    )


def choose_unit(table: Table, role: str, column: int, unit: str | None) -> tuple[float, str]:
    """What turns a power column into kW, kvar or kVA, and its unit in words."""
    meaning = understand(table.headings[column])
    if unit is not None:
        units = [parse_unit(word) for word in re.split(r"[,\s]+", str(unit).strip())]
        if not all(units):
            raise ValueError(f"unknown unit {unit!r}; use W, kW, MW, or one each, as 'kW,Mvar'")
        prefixes = dict(filter(None, units))
        prefix = prefixes.get(role, next(iter(prefixes.values())))
        return _KILO[prefix], f"{prefix}{BASE[role]}, as asked"
    if meaning.prefix is None or meaning.prefix == "m":
        problem = "could be milli or mega" if meaning.prefix else "has no clear unit"
        example = ("M" if meaning.prefix else "k") + BASE[role]
        raise ValueError(
            f"{table.title(column)} {problem}; head it '{role.upper()} ({example})' or the like, "
            f"or set {option('unit', example)}"
        )
    by_tool = f", as {meaning.tool} writes it" if meaning.tool else ""
    return _KILO[meaning.prefix], meaning.prefix + BASE[role] + by_tool
