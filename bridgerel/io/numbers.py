"""Numbers as people write them: with a decimal point or comma, and perhaps grouped digits."""

import re
from collections.abc import Sequence

import numpy as np

from bridgerel._types import Array
from bridgerel.io.grid import Cell

MISSING = {"", "-", "--", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none", "nd", "n.d.", "s/d"}

_BLOCK = 2**16  # cells

_STYLES = {
    mark: re.compile(
        rf"[+-]?(?:[1-9]\d{{0,2}}([{group} '’])\d{{3}}(?:\1\d{{3}})*(?:[{mark}]\d*)?"
        rf"|(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?)",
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


def _both(cell: Cell, unit: str) -> tuple[float, float]:
    """As `parse` with a point and with a comma, but quick for digits with one mark at most."""
    if isinstance(cell, str) and cell.isascii():
        if cell.isdigit():
            return float(cell), float(cell)
        whole, mark, fraction = cell.partition("." if "." in cell else ",")
        if whole.isdigit() and fraction.isdigit():
            groups = len(fraction) == 3 and len(whole) <= 3 and whole[0] != "0"
            decimal = float(f"{whole}.{fraction}")
            grouped = float(whole + fraction) if groups else np.inf
            return (decimal, grouped) if mark == "." else (grouped, decimal)
    return parse(cell, ".", unit), parse(cell, ",", unit)


def readings(cells: Sequence[Cell], unit: str = "") -> dict[str, Array]:
    """The column under each decimal mark."""
    values = np.empty((2, len(cells)))
    for start in range(0, len(cells), _BLOCK):
        block = cells[start : start + _BLOCK]
        # Long files repeat their values, so each different cell is parsed once.
        distinct = {cell: index for index, cell in enumerate(dict.fromkeys(block))}
        parsed = np.fromiter((v for cell in distinct for v in _both(cell, unit)), float)
        values[:, start : start + _BLOCK] = parsed.reshape(-1, 2)[[distinct[c] for c in block]].T
    return {".": values[0], ",": values[1]}
