"""The tables of a summary as rows of text, for the terminal and the page alike."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from bridgerel.report.summary import STAGES


@dataclass(frozen=True)
class TextTable:
    header: list[str]
    rows: list[list[str]]

    def parts(self, width: int) -> list["TextTable"]:
        """Narrower tables, each with the first column and up to `width` of the others."""
        lines = [self.header, *self.rows]
        cut = (
            [[line[0], *line[start : start + width]] for line in lines]
            for start in range(1, len(self.header), width)
        )
        return [TextTable(header, rows) for header, *rows in cut]


def probability(value: float) -> str:
    """Two digits, which is all that a POF is good for."""
    if value >= 0.995:
        return "1.0"
    return (
        f"{value:#.2g}"
        if value >= 0.0995
        else f"{value:.1e}".replace("e-0", "e-").replace("e+00", "")
    )


def index(beta: float | None) -> str:
    return "–" if beta is None else f"{beta:.2f}"


def percent(share: float) -> str:
    """Never 0 % or 100 %, which a thousand draws cannot show."""
    return "under 1%" if share < 0.01 else "over 99%" if 0.99 < share <= 1 else f"{share:.0%}"


def money(value: float) -> str:
    """Three digits, which is more than an expected cost is good for."""
    rounded = float(f"{value:.3g}") + 0.0
    return f"{rounded:,.0f}" if abs(rounded) >= 100 else f"{rounded:g}"


def one_line(text: str) -> str:
    """A user's text, without the characters that would break a table or steer a terminal."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def period(years: float) -> str:
    return "per year" if years == 1 else f"in {years:g} years"


def pof_cells(side: Mapping[str, Any]) -> list[str]:
    interval = f"{probability(side['lower'])} – {probability(side['upper'])}"
    return [probability(side["pof"]), interval, index(side["beta"])]


def figure(value: float) -> str:
    if abs(value) >= 1:
        return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:#.3g}"
    return f"{value:#.2g}" if 0 < abs(value) < 0.1 else f"{value:.2f}"


def pof_table(summary: Mapping[str, Any]) -> TextTable:
    return TextTable(
        ["", "Prior", "90 % interval", "β", "Updated", "90 % interval", "β"],
        [
            [name, *(cell for stage in STAGES for cell in pof_cells(both[stage]))]
            for name, both in summary["limit_states"].items()
        ],
    )


def period_table(summary: Mapping[str, Any]) -> TextTable | None:
    """The updated POF over the other periods."""
    others = [each for each in summary["periods"] if each["years"] != summary["years"]]
    if not others:
        return None
    titles = [(period(each["years"]).capitalize(), "90 % interval", "β") for each in others]
    return TextTable(
        ["Updated", *(title for three in titles for title in three)],
        [
            [
                name,
                *(c for each in others for c in pof_cells(each["limit_states"][name]["updated"])),
            ]
            for name in summary["limit_states"]
        ],
    )


def contribution_table(summary: Mapping[str, Any]) -> TextTable | None:
    """The intensities below which a twentieth, half and nearly all of each POF arise."""
    found = summary["contributions"]
    if not found:
        return None
    shares = {"above": "Above range", "extended": "Curve extended"} if "rate_above" in found else {}

    def cells(own: Mapping[str, Any]) -> list[str]:
        if not sum(own["shares"]) + own.get("above", 0):
            return ["–"] * (2 + len(shares))
        lower, median, upper = (
            f"> {found['edges'][-1]:g}" if own[key] is None else figure(own[key])
            for key in ("lower", "median", "upper")
        )
        return [median, f"{lower} – {upper}", *(f"{own[key]:.1%}" for key in shares)]

    title = f"{found['measure']} at failure ({found['unit']})"
    return TextTable(
        [title, "Median", "90 % of failures", *shares.values()],
        [[name, *cells(own)] for name, own in found["limit_states"].items()],
    )


def parameter_table(summary: Mapping[str, Any], names: list[str]) -> TextTable:
    rows = []
    for name in names:
        parameter = summary["parameters"][name]
        rows.append([f"{name} ({parameter['unit']})" if parameter["unit"] else name])
        for side in (parameter[stage] for stage in STAGES):
            rows[-1] += [
                figure(side["mean"]),
                f"{figure(side['lower'])} – {figure(side['upper'])}",
            ]
    return TextTable(["", "Prior", "90 % interval", "Updated", "90 % interval"], rows)
