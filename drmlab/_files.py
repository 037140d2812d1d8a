"""Where the notebooks and their data live: inside a wheel, or beside the package in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent


def data_path(name: str) -> Path:
    """The path of a bundled table, such as "ieee33.csv" or "results/table1.csv"."""
    path = ROOT / "data" / name
    if not path.exists():
        tables = sorted(
            p.relative_to(ROOT / "data").as_posix() for p in ROOT.glob("data/**/*.csv*")
        )
        raise ValueError(f"no bundled table is named {name!r}; choose from {', '.join(tables)}")
    return path
