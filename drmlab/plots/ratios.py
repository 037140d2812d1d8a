"""How close the methods come to the optimum: Figs. 6 and 7, and the winners of Table I."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from drmlab.comparison import ratio_to
from drmlab.experiments.trial import Family
from drmlab.model import Solution
from drmlab.plots._plane import disc
from drmlab.plots._sweeps import by_scenario
from drmlab.plots.style import INK, SHADE, Picture, canvas, colour, label, markers, palette, plain
from drmlab.solvers import Method, by_name, name_of
from drmlab.summaries import shortened

__all__ = ["one_instance", "ratio_curves", "winner_grid"]

_AXIS = {"max": "value / optimum", "min": "cost / least cost"}
_CROSS: dict[str, Any] = {"marker": "X", "color": "white", "markeredgecolor": INK, "markersize": 9}
_ACROSS = {
    "n": "customers",
    "capacity": "capacity (kVA)",
    "min_off": "off-time (slots)",
    "a": "a (value per kVA²)",
    "b": "b (value per kVA)",
    "c": "c (value per customer)",
    "industrial_share": "industrial share of the customers",
    "max_phase": "largest phase (radians)",
}


def ratio_curves(
    table: pd.DataFrame,
    scenarios: str | Family | Iterable[str | Family] | None = None,
    objective: str = "max",
    methods: Method | Iterable[Method] | None = None,
    x: str = "n",
) -> Picture:
    """A sweep's mean ratio against the column `x`, with 95% bootstrap bands; a panel a scenario.

    `scenarios` and `methods` are given as to `sweep`, and by default are all that the table has.
    Up to three panels are stacked, each with its worst ratios and their guarantees. More make a
    grid. Where any seed's ratio is infinite so is the mean, and a mark tops the panel instead.
    Like the column `guarantee`, the legend uses that word for a certificate too.
    """
    rows = table[table["objective"] == objective]
    codes = _chosen(rows["scenario"], scenarios, objective)
    names = _chosen(rows["method"], methods, objective)
    if x not in rows or rows.loc[rows["scenario"].isin(codes), x].isna().any():
        raise ValueError(f"the table has no {x!r} for these rows; choose a column that was swept")
    panels = by_scenario(rows[rows["method"].isin(names)], codes)
    stacked = len(panels) <= 3
    height = len(panels) if stacked else math.ceil(len(panels) / 3)
    size = (9.5, 3.2 * height) if stacked else (9.5, 2.2 * height + 0.4)
    figure, axes = canvas(height, 1 if stacked else 3, size)
    for ax, (code, panel) in zip(axes, panels.items(), strict=False):
        by_method = {name: panel[panel["method"] == name] for name in names}
        keys = [_curve(ax, own, m, x, 1000 if stacked else 200) for m, own in by_method.items()]
        unproven = panel[~panel["proven"]].groupby([x, "seed"]).ngroups
        note = f" ({unproven} unproven)" if unproven else ""
        ax.set(title=f"{plain(code)}, {objective.upper()}PA{note}", xlabel=_ACROSS.get(x, plain(x)))
        ax.set_ylabel(_AXIS[objective])
        _scale(ax, panel, x)
        if stacked:
            notes = [_worst(own, name, objective) for name, own in by_method.items()]
            ax.legend(keys, notes, loc="center left", bbox_to_anchor=(1.01, 0.5), frameon=False)
    for ax in axes[len(panels) :]:
        ax.remove()
    if not stacked:
        notes = [plain(label(name)) for name in names]
        figure.legend(keys, notes, loc="outside upper center", ncols=7, frameon=False)
    return figure


def _chosen(column: pd.Series, wanted: Any, objective: str) -> list[str]:
    """The names in a column that were asked for, by name or as functions: one, many, or all."""
    present = list(column.unique())
    if wanted is None:
        wanted = present
    items = [wanted] if isinstance(wanted, str) or callable(wanted) else list(wanted)
    if not items:
        raise ValueError(f"there is no {column.name} to draw for the objective {objective!r}")
    functions = {function: name for name, function in by_name(filter(callable, items)).items()}
    spellings = {name_of(name): name for name in present}  # "GRA" for "gra", and "fur" for "FUR"
    names = [functions.get(item, item) for item in items]
    names = [name if name in present else spellings.get(name_of(name), name) for name in names]
    if absent := [name for name in names if name not in present]:
        known = ", ".join(present) or "none"
        raise ValueError(f"the table has no {objective!r} rows for {absent[0]!r}; it has {known}")
    return names


def _curve(ax: Axes, rows: pd.DataFrame, method: str, x: str, resamples: int) -> Line2D:
    """Draw one method, and return its key. Open markers let curves that coincide all show."""
    import seaborn as sns  # which takes over a second

    hue = colour(method)
    look: dict[str, Any] = {
        "color": hue,
        "linestyle": "--" if " " in method else "-",
        "marker": markers([method])[method],
        "markerfacecolor": "none",
        "markeredgecolor": hue,
        "markeredgewidth": 1,
    }
    infinite = np.isinf(rows["ratio"]).groupby(rows[x]).any()
    # Seaborn would drop infinities and average the rest, so draw only the stretches between them.
    finite = rows[~rows[x].map(infinite).astype(bool)]
    for _, stretch in finite.groupby(finite[x].map(infinite.cumsum())):
        sns.lineplot(
            stretch, x=x, y="ratio", errorbar=("ci", 95), n_boot=resamples, seed=0, legend=False,
            ax=ax, **look,
        )  # fmt: skip
    for place in infinite.index[infinite]:
        above = sum(text.get_gid() == str(place) for text in ax.texts)
        ax.annotate(
            "∞", (place, 1), (0, -12 - 12 * above), xycoords=ax.get_xaxis_transform(),
            textcoords="offset points", ha="center", color=hue, fontsize=15, gid=str(place),
        )  # fmt: skip
    return Line2D([], [], **look)


def _scale(ax: Axes, rows: pd.DataFrame, x: str) -> None:
    """Take logarithms of whichever axis spans too much for a linear scale."""
    if rows[x].min() > 0 and rows[x].max() > 300 * rows[x].min():
        ax.set_xscale("log")
    means = rows.groupby(["method", x])["ratio"].mean()
    if (highest := means[np.isfinite(means)].max()) > 5:
        ax.set_yscale("log")
        ax.set_ylim(bottom=0.9)
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if highest < 100 else (1,)))
        ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        ax.yaxis.set_minor_formatter(NullFormatter())
    else:
        ax.ticklabel_format(axis="y", useOffset=False)


def _number(ratio: float) -> str:
    return "∞" if math.isinf(ratio) else f"{ratio:.4f}" if ratio < 10 else f"{ratio:,.1f}"


def _worst(rows: pd.DataFrame, method: str, objective: str) -> str:
    """The worst ratio in the rows, beside the weakest guarantee that the method gave for one."""
    worst, weakest = rows[["ratio", "guarantee"]].agg("min" if objective == "max" else "max")
    covered = rows["guarantee"].notna().all()
    guarantee = f"guarantee {_number(weakest)}" if covered else "no guarantee"
    return f"{plain(label(method))}: worst {_number(worst)},\n{guarantee}"


def winner_grid(table: pd.DataFrame) -> Picture:
    """Table I under each variation, from the columns variation, objective, scenario, paper, ours.

    A cell is coloured by its winners, and crossed where the paper's winner is not among them.
    """
    if missing := [name for name in ("variation", "paper", "ours") if name not in table]:
        raise ValueError(f"the table lacks {', '.join(missing)}; pass results/sensitivity.csv")
    cells = table.drop_duplicates(["objective", "scenario"])
    columns = list(zip(cells["objective"], cells["scenario"], strict=True))
    rows = pd.concat([cells.assign(variation="the paper", ours=cells["paper"]), table])
    variations = list(rows["variation"].unique())
    figure, (ax,) = canvas(size=(9.5, 1.3 + 0.27 * len(variations)))
    agreed = dict.fromkeys(variations, 0)
    for row in rows.to_dict("records"):
        left = columns.index((row["objective"], row["scenario"]))
        top, names = variations.index(row["variation"]), row["ours"].split("=")
        for k, name in enumerate(names):
            corner, width = (left - 0.45 + 0.9 * k / len(names), top - 0.42), 0.9 / len(names)
            ax.add_artist(Rectangle(corner, width, 0.84, facecolor=colour(name)))
        if row["paper"] in names:
            agreed[row["variation"]] += 1
        else:
            ax.plot(left, top, **_CROSS)
    ax.set(xlim=(-0.5, len(columns) - 0.5), ylim=(len(variations) - 0.5, -0.5))
    ax.set_xticks(range(len(columns)), [f"{goal}\n{plain(code)}" for goal, code in columns], size=9)
    ax.set_yticks(range(len(variations)), [plain(name) for name in variations])
    ax.axhline(0.5, color=INK, linewidth=1.5)
    tally = ax.secondary_yaxis("right")
    tally.set_yticks(range(1, len(variations)), [str(agreed[name]) for name in variations[1:]])
    tally.set_ylabel(f"cells of {len(columns)} where the paper's winner wins or ties")
    ax.xaxis.tick_top()
    for frame in (ax, tally):
        frame.spines[:].set_visible(False)
        frame.tick_params(length=0)
    names = sorted({name.split()[0] for name in "=".join(rows["ours"]).split("=")})
    keys: list[Any] = [Patch(facecolor=colour(name), label=plain(label(name))) for name in names]
    keys.append(Line2D([], [], label="the paper's winner loses", **_CROSS))
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False)
    return figure


def one_instance(solutions: Sequence[Solution], best: Solution, title: str) -> Picture:
    """Each solution's ratio to `best`, and where in the disc its kept load ends."""
    inst, objective = best.instance, best.objective
    names = [shortened(label(s.method), 24) for s in solutions]
    left = 0.3 + 0.085 * max(7, *map(len, names))  # inches
    figure, (bars, plane) = canvas(1, 2, (9, 3.9), margins=(left, 0.55, 0.1, 0.4))
    shades = palette(s.method for s in solutions)
    ratios = np.array([ratio_to(solution, best) for solution in solutions])
    longest = ratios[np.isfinite(ratios)].max(initial=1)
    lengths = np.where(np.isinf(ratios), 1.15 * longest, ratios)
    places, colours = range(len(solutions)), [shades[s.method] for s in solutions]
    drawn = bars.barh(places, lengths, color=colours, tick_label=[plain(name) for name in names])
    bars.bar_label(drawn, [_number(ratio) for ratio in ratios], padding=4)
    against = "" if best.optimal else " (unproven: to a bound)"
    bars.set(xlim=(0, 1.25 * lengths.max()), ylim=(len(solutions) - 0.4, -0.6))
    bars.set(xlabel=_AXIS[objective] + against, title=plain(title))
    bars.locator_params(axis="x", nbins=4)

    disc(plane, inst.capacity)
    plane.plot([0, inst.capacity], [inst.capacity, 0], ":", color=INK, linewidth=1)
    plane.text(
        0.3 * inst.capacity, 0.7 * inst.capacity, "P + Q = C", rotation=-45, fontsize=9,
        ha="center", va="center", color=INK, backgroundcolor=SHADE,
    )  # fmt: skip
    for k, (solution, hue) in enumerate(zip(solutions, colours, strict=True)):
        load = inst.load(solution.retained)  # nested dots, so that loads that coincide all show
        plane.plot(load.real, load.imag, "o", color=hue, markersize=4 + 2 * (len(colours) - 1 - k))
    plane.set_title("total kept")
    return figure
