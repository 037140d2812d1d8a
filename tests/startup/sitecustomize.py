"""Python runs this file as it starts, in every process of a test run, as conftest.py arranges."""

import atexit
import gc
import sys

# By default, Python looks for cyclic garbage after every 700 new objects.
gc.set_threshold(100_000)
# It looks once more as it ends, which takes a quarter of a second among large libraries.
atexit.register(gc.freeze)
# jsonschema would take a second to import this grammar of web addresses, which we never use.
sys.modules.setdefault("rfc3987_syntax", None)
