"""Run the benchmarks: python -m benchmarks [NAME ...]"""

import sys
from importlib import import_module

NAMES = ("scenarios", "collection", "heuristics", "scale", "widgets", "dynamics", "loads")

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"unknown benchmark {unknown.pop()!r}; choose from {', '.join(NAMES)}")
for name in sys.argv[1:] or NAMES:
    print(f"== {name}", flush=True)
    import_module(f"benchmarks.{name}").main()
