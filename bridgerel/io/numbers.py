"""Numbers as people write them: with a decimal point or comma, and perhaps grouped digits."""

import re
from collections.abc import Sequence

import numpy as np

from bridgerel._types import Array
from bridgerel.io.grid import Cell

MISSING = {"", "-", "--", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none", "nd", "n.d.", "s/d"}

_STYLES = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", "."))
}
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_SAME = (
    _FULL_WIDTH | {ord("\u2212"): ord("-")} | dict.fromkeys(map(ord, "\xa0\u202f\u2009"), ord(" "))
)


def parse(cell: Cell, mark: str, unit: str = "") -> float:
    """With this decimal mark. NaN if the cell is empty, and infinity if it is not a number."""
    if not isinstance(cell, str):
        return cell
    text = cell.translate(_SAME).removeprefix("'").strip()
    if text.casefold() in MISSING:
        return np.nan
    if unit and text.casefold().endswith(unit.casefold()):
        text = text[: -len(unit)].strip()
    if not _STYLES[mark].fullmatch(text):
        return np.inf
    return float(re.sub(rf"[^\deE+{mark}-]", "", text).replace(",", "."))


def readings(cells: Sequence[Cell], unit: str = "") -> dict[str, Array]:
    """The column under each decimal mark."""
    # Long files repeat their values, so each different cell is parsed once.
    distinct = {cell: index for index, cell in enumerate(dict.fromkeys(cells))}
    where = np.array([distinct[cell] for cell in cells], dtype=int)
    return {mark: np.array([parse(c, mark, unit) for c in distinct])[where] for mark in _STYLES}
