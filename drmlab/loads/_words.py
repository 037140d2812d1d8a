"""How texts are compared, and phrases that the notes and the messages share."""

import re
import unicodedata
from functools import lru_cache

_AMOUNT = re.compile(
    r"\s*([-+]?[.,]?\d[\d.,'\s]*?)\s*((?:kilo|mega|[kmg])?(?:w|watts?|var?))\s*", re.I
)


def tokens(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text))


def key(text: object) -> str:
    """Only the letters and digits, in lower case."""
    return "".join(tokens(str(text))).lower()


@lru_cache(maxsize=4096)  # each heading is compared with many lists of words
def bare(heading: str) -> str:
    """The key of a heading without what stands in brackets.

    >>> key("Critical? (Y/N)"), bare("Critical? (Y/N)")
    ('criticalyn', 'critical')
    """
    return key(re.sub(r"\(.*?\)|\[.*?\]", "", heading).replace("%", "pct"))


def word(cell: object) -> str:
    """A cell as the vocabulary spells it. Numbers and ticks keep their signs.

    >>> word("Out of service"), word(1.0), word("-1"), word("✓"), word(" - ")
    ('outofservice', '1', '-1', '✓', '')
    """
    text = str(cell).strip()
    if is_number(text):
        return re.sub(r"[.,]0*$", "", text)
    return key(text) or text.strip("-–—\ufe0f")


def is_number(cell: object) -> bool:
    return bool(re.fullmatch(r"[-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?", str(cell).strip()))


def split_unit(cell: object) -> tuple[object, str]:
    """The number and the unit of a cell such as "12 kW". Any other cell has no unit."""
    match = _AMOUNT.fullmatch(cell) if isinstance(cell, str) and len(cell) < 50 else None
    return (match[1], match[2]) if match else (cell, "")


def option(name: str, example: object) -> str:
    """An option as Python and as the command line spell it."""
    return f"{name}={example!r} (--{name.replace('_', '-')} {example!r})"


def quoted(cell: object) -> str:
    """A cell on one short line."""
    text = str(cell).strip()
    return repr(text if len(text) <= 60 else text[:57] + "...")
