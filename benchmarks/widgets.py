"""How long each control takes in a real browser, from its release to the new picture."""

import pandas as pd

from benchmarks.record import save
from tools import browser
from tools.notebooks import NOTEBOOKS


def main() -> None:
    rows = []
    with browser.jupyter_lab() as lab:
        for path in NOTEBOOKS:
            with lab.run(path.name) as page:
                rows += [(path.stem, *move) for move in browser.move_every_control(page, pause=1)]
    table = pd.DataFrame(rows, columns=["notebook", "control", "seconds"])
    save(table, "widgets", "jupyterlab", "matplotlib")
