"""Phrases that the notes and the error messages share."""

from collections.abc import Sequence


def option(name: str, example: object) -> str:
    """An option as Python and as the command line spell it."""
    return f"{name}={example!r} (--{name.replace('_', '-')} {example!r})"


def quoted(cell: object) -> str:
    """A cell on one short line."""
    text = str(cell).strip()
    return repr(text if len(text) <= 60 else text[:57] + "...")


def some(things: Sequence[object], most: int = 8) -> str:
    """The first few of a list that may be very long."""
    more = f" and {len(things) - most:,} more" if len(things) > most else ""
    return ", ".join(map(str, things[:most])) + more
