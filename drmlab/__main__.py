"""`python -m drmlab` is the `drmlab` command."""

from drmlab.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
