"""What seaborn's figures need to look like the study's: the algorithms' looks, and the page."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from multisched.plots import style

# seaborn lays each grid out in its own way, until `finish` returns to the study's.
warnings.filterwarnings("ignore", "The figure layout has changed to tight", UserWarning)


def label_of(algorithm: str) -> str:
    """An algorithm's name as a figure shows it."""
    return style.plain(style.ALGORITHMS[algorithm].label)


def labelled(frame: pd.DataFrame) -> pd.DataFrame:
    """The table with labels in its column "algorithm"."""
    return frame.assign(algorithm=frame["algorithm"].map(label_of))


def hues(algorithms: Iterable[str]) -> dict[str, Any]:
    """seaborn's arguments that give each algorithm of a `labelled` table its colour."""
    palette = {label_of(name): style.ALGORITHMS[name].color for name in algorithms}
    return {"hue": "algorithm", "hue_order": list(palette), "palette": palette}


def markers(algorithms: Iterable[str]) -> list[str]:
    """Their markers, in the same order. seaborn cannot mix crosses of lines with filled shapes."""
    filled = {"x": "X", "+": "P"}
    own = (style.ALGORITHMS[name].marker for name in algorithms)
    return [filled.get(marker, marker) for marker in own]


def finish(
    grid: sns.FacetGrid,
    x: str,
    y: str,
    height: float,
    title: str = "{col_name} reading",
    more_keys: Sequence[Line2D] = (),
) -> Figure:
    """The grid's figure at the page's width, with one label for each axis and its legend above."""
    grid.set_titles(title).set(xlabel="", ylabel="")
    figure: Figure = grid.figure
    figure.set_size_inches(style.WIDTH, height)
    figure.set_layout_engine("constrained")
    for label, put in ((x, figure.supxlabel), (y, figure.supylabel)):
        if label:
            put(label, fontsize="medium")
    for ax in figure.axes:
        ax.grid(True)
        text = style.plain(ax.get_title("left"), 100 // grid.axes.shape[-1])
        ax.set_title(text[:1].upper() + text[1:])
    if grid.legend:
        keys = [*grid.legend.legend_handles, *more_keys]
        names = [text.get_text() for text in grid.legend.get_texts()]
        names += [str(key.get_label()) for key in more_keys]
        grid.legend.remove()
        figure.legend(keys, names, loc="outside upper center", ncols=min(len(keys), 5))
    return figure


def front_grid(
    fronts: pd.DataFrame, best: Mapping[str, NDArray[np.float64]], units: tuple[str, str] = ("", "")
) -> Figure:
    """Fronts as steps, beside the best known: a row for each instance, a column for each reading.

    `fronts` has a row for each point, with its reading, instance, algorithm, makespan and energy.
    """
    algorithms = list(fronts["algorithm"].unique())
    look = hues(algorithms)
    grid = sns.relplot(
        labelled(fronts),
        x="makespan",
        y="energy",
        row="instance",
        col="reading",
        kind="line",
        drawstyle="steps-post",
        style="algorithm",
        style_order=look["hue_order"],
        markers=markers(algorithms),
        dashes=False,
        markersize=2.5,
        markeredgewidth=0,
        linewidth=0.9,
        facet_kws={"sharex": "row", "sharey": "row"},
        **look,
    )
    for (instance, _), ax in grid.axes_dict.items():
        points = best[instance]
        ax.step(*points.T, where="post", color=style.INK, linewidth=1.2, linestyle=(0, (2, 1)))
        found = fronts.loc[fronts["instance"] == instance, ["makespan", "energy"]].to_numpy()
        low, span = points.min(axis=0), np.maximum(np.ptp(points, axis=0), 1)
        reach = np.minimum(found.max(axis=0), low + 2 * span)
        high = np.max([reach, low + span, found.min(axis=0)], axis=0)
        margin = 0.04 * (high - low)
        (left, bottom), (right, top) = low - margin, high + margin
        ax.set(xlim=(left, right), ylim=(bottom, top))
        ax.yaxis.set_major_formatter(style.THOUSANDS)
        ax.locator_params(nbins=5)
    x = style.with_unit("Makespan", units[0] or "time units")
    y = style.with_unit("Total energy", units[1] or "energy units")
    rows = len(grid.row_names)
    title = "{col_name}: {row_name}" if rows > 1 else "{col_name} reading"
    key = Line2D([], [], color=style.INK, linestyle=(0, (2, 1)), label="Best front known")
    return finish(grid, x, y, 1.1 + 1.9 * rows, title, [key])
