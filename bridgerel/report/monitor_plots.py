"""A monitored section's plots, from the stored results: the windows, and β at each gauge."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from matplotlib import dates
from matplotlib.figure import Figure

from bridgerel._types import Array

_COLOURS = ("#0b4f8a", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_CASES = {
    "monitored": ("monitored", "o"),
    "seismic": ("with the earthquake's scatter", "s"),
    "peak": ("with its peak", "v"),
}
_UNITS = ((86_400, "days"), (3600, "h"), (60, "min"), (1, "s"))


def _literal(text: object) -> str:
    return str(text).replace("$", r"\$")


def _unit(seconds: float) -> tuple[int, str]:
    return next((unit for unit in _UNITS if seconds >= 2 * unit[0]), _UNITS[-1])


def _axis(windows: xr.Dataset) -> tuple[Array, str, str]:
    """The centres of the windows, the axis's label, and a window's length in words."""
    time, length, clock = (
        windows["time"].to_numpy(),
        windows.attrs["length"],
        windows.attrs["clock"],
    )
    if clock == "row":
        return time, "Row", f"{length:,.0f} rows"
    size, unit = _unit(length)
    words = f"{length / size:.3g} {unit}"
    if clock == "date":
        return (1000 * time).astype("datetime64[ms]"), "", words
    size, unit = _unit(np.ptp(time))
    return time / size, f"Time ({unit})", words


def windows_plot(figure: Figure, groups: Mapping[str, xr.Dataset]) -> None:
    """Stress and β over time, at the gauges with the lowest β in any window."""
    windows = groups["/windows"]
    lowest = windows["beta"].fillna(np.inf).min(["side", "time"]).to_numpy()
    shown = np.sort(np.argsort(lowest, kind="stable")[: len(_COLOURS)])
    time, label, length = _axis(windows)
    sides = windows["side"].to_numpy().tolist()
    figure.set_size_inches(9, 3.4 + 2 * len(sides))
    figure.set_layout_engine("constrained")
    panels = figure.subplots(1 + len(sides), sharex=True, squeeze=False)[:, 0]
    lines = []
    for index, colour in zip(shown, _COLOURS, strict=False):
        own = windows.isel(gauge=index)
        style = {"color": colour, "marker": ".", "markersize": 3 if len(time) < 200 else 0}
        panels[0].fill_between(time, own["lowest"], own["highest"], color=colour, alpha=0.15, lw=0)
        lines += panels[0].plot(time, own["mean"], **style)
        for axes, side in zip(panels[1:], sides, strict=True):
            axes.plot(time, own["beta"].sel(side=side), **style)
            whole = groups["/gauges"]["beta"].isel(gauge=index).sel(side=side, case="monitored")
            axes.axhline(float(whole), color=colour, linestyle=":", linewidth=1)
            axes.set_ylabel(f"β in {side}")
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("Stress (MPa):\nmean and range")
    panels[-1].set_xlabel(label)
    if windows.attrs["clock"] == "date":
        locator = panels[-1].xaxis.get_major_locator()
        panels[-1].xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    some = f", at the {len(shown)} weakest gauges" * (len(shown) < len(lowest))
    title = f"Moving windows of {length}{some}. Dotted: β of the whole record"
    figure.suptitle(title, x=0.02, ha="left", fontsize=12)
    names = [_literal(name) for name in windows["gauge"].to_numpy()[shown]]
    figure.legend(lines, names, loc="outside lower center", ncols=len(names), frameon=False)


def gauges_plot(figure: Figure, groups: Mapping[str, xr.Dataset]) -> None:
    """β and its interval, for each gauge and strength, with and without the earthquake."""
    gauges = groups["/gauges"]
    cases = gauges["case"].to_numpy().tolist()
    names = [
        f"{_literal(g)}, {s}" for g in gauges["gauge"].to_numpy() for s in gauges["side"].to_numpy()
    ]
    figure.set_size_inches(9, min(1.7 + 0.45 * len(names), 40))
    figure.set_layout_engine("constrained")
    axes = figure.subplots()
    for index, (case, colour) in enumerate(zip(cases, _COLOURS, strict=False)):
        own = gauges.sel(case=case)
        beta, lower, upper = (own[key].to_numpy().ravel() for key in ("beta", "lower", "upper"))
        rows = np.arange(len(names)) + 0.22 * (index - (len(cases) - 1) / 2)
        axes.hlines(rows, lower, upper, color=colour)
        axes.plot(beta, rows, _CASES[case][1], color=colour, markersize=5, label=_CASES[case][0])
    axes.set_yticks(range(len(names)), names)
    axes.set(xlabel="β", ylim=(len(names) - 0.5, -0.5))
    axes.set_xlim(left=min(0, axes.get_xlim()[0]))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="x", alpha=0.3)
    figure.suptitle(
        "β at each gauge, and its 90 % credible interval", x=0.02, ha="left", fontsize=12
    )
    figure.legend(loc="outside lower center", ncols=len(cases), frameon=False)


MONITOR_PLOTS = {"pof": gauges_plot, "windows": windows_plot}
"""The plot of POFs gives way to one of β, which is often too high for a POF to mean anything."""
