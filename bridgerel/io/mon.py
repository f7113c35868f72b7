"""Weigh-in-motion in the MON format: a vehicle on each line, in columns of fixed width."""

import re

import numpy as np

from bridgerel._types import Array, FilePath
from bridgerel.errors import InputError
from bridgerel.io.grid import MOST_ROWS, too_many_rows
from bridgerel.io.tables import Table
from bridgerel.loads.motion import GRAVITY
from bridgerel.text import read_blocks, read_head

_LARGEST = 4 * 1024**3  # bytes
_FIXED = 50  # characters before the axles' weights and spacings, which are 5 wide
_PLACES = {"day": (9, 11), "month": (11, 13), "year": (13, 17), "axles": (26, 28), "gvw": (30, 36)}
_LINE = re.compile(r"[^,;\t]{9}[ 0-3]\d[ 01]\d\d{4}[ \d-]{33}(?:[ \d-]{4}\d){3,}\s*")


def is_mon(path: FilePath) -> bool:
    return any(map(_LINE.fullmatch, read_head(path).lstrip("\n").split("\n")[:5]))


def read_mon(path: FilePath) -> Table:
    """Gross weights in kN, and counts of axles."""
    parts, start = [], 1
    for lines in read_blocks(path, _LARGEST):
        parts.append(_vehicles(path, lines, start))
        if (start := start + len(lines)) > MOST_ROWS + 1:
            raise too_many_rows(path)
    rows, weight, axles = map(np.concatenate, zip(*parts, strict=True))
    return Table(str(path), {"gvw": weight * (GRAVITY / 1000), "axles": axles.astype(float)}, rows)


def _vehicles(path: FilePath, lines: list[str], start: int) -> tuple[Array, Array, Array]:
    lengths = np.array([len(line.rstrip(" \t\x1a")) for line in lines])
    filled = np.flatnonzero(lengths)
    codes = np.array(lines, dtype=f"U{_FIXED}").view(np.int32).reshape(-1, _FIXED)[filled]
    values, sound = {}, lengths[filled] % 5 == 0
    for name, (first, last) in _PLACES.items():
        values[name], readable = _integers(codes[:, first:last])
        sound &= readable
    # The date is not used, but it shows that the columns are where they should be.
    sound &= (values["day"] <= 31) & (values["month"] <= 12) & (values["year"] >= 1000)
    sound &= lengths[filled] >= _FIXED + 10 * np.clip(values["axles"], 0, 2) - 5
    if not sound.all():
        index = filled[sound.argmin()]
        raise InputError(
            f'{path}, row {start + index}: "{lines[index][:_FIXED]}" is not a vehicle in the MON '
            "format: it is cut short, or its columns have moved."
        )
    return (start + filled).astype(np.int32), values["gvw"], values["axles"]


def _integers(codes: Array) -> tuple[Array, Array]:
    """The values of right-aligned fields of characters, and whether each is an integer."""
    digit, minus = (codes >= ord("0")) & (codes <= ord("9")), codes == ord("-")
    space = codes == ord(" ")
    readable = digit[:, -1] & (digit | minus | space).all(axis=1)
    readable &= (space[:, :-1] | digit[:, 1:]).all(axis=1)
    size = np.where(digit, codes - ord("0"), 0) @ 10 ** np.arange(codes.shape[1])[::-1]
    return np.where(minus.any(axis=1), -size, size), readable
