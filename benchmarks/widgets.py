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
                page.wait_for_timeout(2000)  # let the page finish drawing
                for _ in range(3):
                    moves = enumerate(browser.move_every_control(page))
                    rows += [(path.stem, place, *move) for place, move in moves]
    moved = pd.DataFrame(rows, columns=["notebook", "place", "control", "seconds"])
    by_control = moved.groupby(["notebook", "place", "control"], as_index=False)
    table = by_control.agg(median_s=("seconds", "median"), worst_s=("seconds", "max"))
    save(table, "widgets", "jupyterlab", "matplotlib")
