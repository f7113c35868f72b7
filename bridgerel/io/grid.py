"""A spreadsheet or a delimited text file, as rows of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeAlias

from bridgerel._types import FilePath
from bridgerel.errors import InputError
from bridgerel.text import decode

Cell: TypeAlias = str | float
"""Only a workbook has cells that are already numbers."""

Rows: TypeAlias = Iterator[tuple[int, list[Cell]]]

_LARGEST_WORKBOOK = 500 * 1024**2  # bytes, unpacked


def layouts(raw: bytes, path: FilePath) -> dict[str, Callable[[], Rows]]:
    """The ways to read the file: each sheet of a workbook, or text with each separator."""
    if raw.startswith(b"PK\x03\x04"):
        return _sheets(raw, path)
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old .xls workbook. Save it as .xlsx or CSV.")
    text = decode(raw, path)
    delimited = {mark: partial(_delimited, text, mark, path) for mark in ",;\t|"}
    return {**delimited, " ": partial(_aligned, text)}


def _delimited(text: str, separator: str, path: FilePath) -> Rows:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise InputError(f"{path}, row {reader.line_num}: {error}.") from None


def _aligned(text: str) -> Rows:
    """Columns between spaces. A unit in brackets stays with the name before it."""
    for number, line in enumerate(io.StringIO(text), start=1):
        yield number, [*re.split(r"\s+(?![\s(\[])", line.strip())]


def _sheets(raw: bytes, path: FilePath) -> dict[str, Callable[[], Rows]]:
    import openpyxl

    def cell(value: object) -> Cell:
        if isinstance(value, int | float) and not isinstance(value, bool):
            return float(value)
        return "" if value is None else str(value).strip()

    sheets: dict[str, list[list[Cell]]] = {}
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size <= _LARGEST_WORKBOOK:
            with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
                for sheet in openpyxl.load_workbook(io.BytesIO(raw), True, data_only=True):
                    sheet.reset_dimensions()  # some programs state too few rows
                    sheets[f"sheet {sheet.title}"] = [[*map(cell, row)] for row in sheet.values]
    except Exception as error:  # a damaged archive can raise nearly anything
        raise InputError(f"{path}: this is not a readable .xlsx workbook ({error}).") from None
    if not sheets:
        raise InputError(f"{path}: the workbook has no sheet, or unpacks to over 500 MB.")
    return {name: partial(_numbered, rows) for name, rows in sheets.items()}


def _numbered(rows: list[list[Cell]]) -> Rows:
    width = max(map(len, rows), default=0)
    return ((number, row + [""] * (width - len(row))) for number, row in enumerate(rows, start=1))
