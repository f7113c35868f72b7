"""The tables of a summary as rows of text, for the terminal and the page alike."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from bridgerel.report.summary import STAGES


@dataclass(frozen=True)
class TextTable:
    header: list[str]
    rows: list[list[str]]


def probability(value: float) -> str:
    """Two digits, which is all that a POF is good for."""
    if value >= 0.995:
        return "1.0"
    return (
        f"{value:#.2g}"
        if value >= 0.0995
        else f"{value:.1e}".replace("e-0", "e-").replace("e+00", "")
    )


def _figure(value: float) -> str:
    return (
        f"{value:,.0f}"
        if abs(value) >= 99.95
        else f"{value:#.3g}"
        if abs(value) >= 1
        else f"{value:.2f}"
    )


def pof_table(summary: Mapping[str, Any]) -> TextTable:
    def cells(side: Mapping[str, Any]) -> list[str]:
        interval = f"{probability(side['lower'])} – {probability(side['upper'])}"
        beta = "–" if side["beta"] is None else f"{side['beta']:.2f}"
        return [probability(side["pof"]), interval, beta]

    return TextTable(
        ["", "Prior", "90 % interval", "β", "Updated", "90 % interval", "β"],
        [
            [name, *(cell for stage in STAGES for cell in cells(both[stage]))]
            for name, both in summary["limit_states"].items()
        ],
    )


def parameter_table(summary: Mapping[str, Any], names: list[str]) -> TextTable:
    rows = []
    for name in names:
        parameter = summary["parameters"][name]
        rows.append([f"{name} ({parameter['unit']})" if parameter["unit"] else name])
        for side in (parameter[stage] for stage in STAGES):
            rows[-1] += [
                _figure(side["mean"]),
                f"{_figure(side['lower'])} – {_figure(side['upper'])}",
            ]
    return TextTable(["", "Prior", "90 % interval", "Updated", "90 % interval"], rows)
