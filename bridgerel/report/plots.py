"""Prior against updated: the POFs, the parameters and the fragility curves.

The prior is grey and dashed or open, so the plots also read in greyscale.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from scipy.ndimage import gaussian_filter1d

from bridgerel._types import Array
from bridgerel.errors import InputError, suggest
from bridgerel.report.deck_plots import DECK_PLOTS
from bridgerel.report.monitor_plots import MONITOR_PLOTS
from bridgerel.report.summary import STAGES, Groups, limit_states, moved

_COLOUR = {"prior": "#808080", "updated": "#0b4f8a"}
_DASH: dict[str, Any] = {"prior": "--", "updated": "-"}
_WITHOUT_EVIDENCE = ["fc_mean", "fy_mean", "truck_mean"]


def _panels(figure: Figure, count: int, height: float, gap: float) -> list[Axes]:
    """Three to a row, with the margins set in inches: a layout engine would double the time."""
    rows = math.ceil(count / 3)
    total = rows * height + 0.55
    figure.set_size_inches(9, total)
    spacing = {"hspace": gap / (height - gap), "wspace": 0.14, "left": 0.09, "right": 0.98}
    grid = figure.add_gridspec(rows, 3, top=1 - 0.65 / total, bottom=0.5 / total, **spacing)
    panels = [figure.add_subplot(grid[index]) for index in range(count)]
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return panels


def _title(figure: Figure, text: str) -> None:
    top = 1 - 0.1 / figure.get_figheight()
    figure.text(0.02, top, text, va="top", fontsize=12)
    keys = [Line2D([], [], color=_COLOUR[stage], linestyle=_DASH[stage]) for stage in STAGES]
    figure.legend(keys, STAGES, loc="upper right", ncols=2, frameon=False)


def _pof(figure: Figure, groups: Groups) -> None:
    states = limit_states(groups)
    figure.set_size_inches(9, 4.2)
    axes = figure.add_axes((0.1, 0.13, 0.87, 0.75))
    for row, both in enumerate(states.values()):
        for stage, offset in zip(STAGES, (-0.16, 0.16), strict=True):
            side, colour = both[stage], _COLOUR[stage]
            lower, mean, upper = (max(side[key], 1e-15) for key in ("lower", "pof", "upper"))
            axes.plot([lower, upper], [row + offset] * 2, color=colour, linestyle=_DASH[stage])
            face = "white" if stage == "prior" else colour
            axes.plot(mean, row + offset, "o", color=colour, markerfacecolor=face)
    axes.set(xscale="log", xlabel=f"Probability of failure {groups['/'].attrs['reference']}")
    axes.set_yticks(range(len(states)), list(states))
    axes.invert_yaxis()
    axes.grid(axis="x", alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
    _title(figure, "Mean POF and 90 % credible interval")


def _density(draws: Array) -> tuple[Array, Array]:
    low, high = np.quantile(draws, [0.0005, 0.998])
    heights, edges = np.histogram(draws, 120, (low, high), density=True)
    return (edges[1:] + edges[:-1]) / 2, gaussian_filter1d(heights, 4)


def _parameters(figure: Figure, groups: Groups) -> None:
    names = moved(groups) or [name for name in _WITHOUT_EVIDENCE if name in groups["/prior"]]
    for axes, name in zip(_panels(figure, len(names), 1.8, 0.6), names, strict=True):
        for stage, group in zip(STAGES, ("/prior", "/posterior"), strict=True):
            x, density = _density(groups[group][name].to_numpy().ravel())
            axes.plot(x, density, color=_COLOUR[stage], linestyle=_DASH[stage])
            axes.fill_between(x, density, color=_COLOUR[stage], alpha=0.15, linewidth=0)
        about = groups["/prior"][name].attrs
        unit = f" ({about['units']})" if about["units"] else ""
        axes.set(xlabel=about["long_name"] + unit, yticks=[], ylim=(0, None))
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.spines["left"].set_visible(False)
    _title(figure, "Probability densities of the parameters")


def _fragility(figure: Figure, groups: Groups) -> None:
    curves = groups["/fragility"]
    names, intensity = curves["limit_state"].to_numpy(), curves["intensity"].to_numpy()
    rounded = (step * 10.0**power for power in range(-2, 7) for step in (1, 3))
    ticks = [tick for tick in rounded if intensity[0] <= tick <= intensity[-1]]
    attrs = groups["/"].attrs
    for index, (axes, name) in enumerate(
        zip(_panels(figure, len(names), 2.9, 0.85), names, strict=True)
    ):
        for stage in STAGES:
            own, colour = curves.sel(stage=stage, limit_state=name), _COLOUR[stage]
            axes.fill_between(
                intensity, own["lower"], own["upper"], color=colour, alpha=0.2, linewidth=0
            )
            axes.plot(intensity, own["mean"], color=colour, linestyle=_DASH[stage])
        axes.set(xscale="log", yscale="log", ylim=(1e-5, 1.5), xlim=(intensity[0], intensity[-1]))
        axes.set_title(name, fontsize=11, y=1)
        axes.set_xlabel(f"{attrs['measure']} ({attrs.get('measure_unit', 'g')})", labelpad=1)
        axes.minorticks_off()
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        levels = np.arange(-5, 1)
        axes.set_yticks(
            10.0**levels, ["" if index % 3 else f"$10^{{{level}}}$" for level in levels]
        )
        axes.set_ylabel("" if index % 3 else "Probability of failure", labelpad=1)
        axes.grid(alpha=0.3)
    _title(figure, "Fragility curves, with 90 % credible bands")


PLOTS = {"pof": _pof, "parameters": _parameters, "fragility": _fragility}


def available(groups: Groups) -> dict[str, Callable[[Figure, Groups], None]]:
    if "/gauges" in groups:
        return {**MONITOR_PLOTS, **({"parameters": _parameters} if moved(groups) else {})}
    own = {k: plot for k, plot in PLOTS.items() if k != "fragility" or "/fragility" in groups}
    return own | (DECK_PLOTS if "/elements" in groups else {})


def draw(kind: str, groups: Groups, new_figure: Callable[[], Any] = Figure) -> Figure:
    if kind not in (plots := available(groups)):
        raise InputError(f'there is no plot "{kind}". {suggest(kind, plots)}')
    figure: Figure = new_figure()
    plots[kind](figure, groups)
    return figure
