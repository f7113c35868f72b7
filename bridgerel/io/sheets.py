"""Writes a table for a spreadsheet, in which text stays text and never becomes a formula."""

import csv
import io
import re
from collections.abc import Sequence
from typing import TypeAlias

from bridgerel._types import FilePath
from bridgerel.io.files import write_bytes

Value: TypeAlias = str | float | bool | None

# A spreadsheet in another locale splits a line at semicolons, even within quotes.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_WIDEST = 50  # characters


def _clean(value: Value) -> Value:
    return _NOT_XML.sub("\ufffd", value) if isinstance(value, str) else value


def write_csv(path: FilePath, rows: Sequence[Sequence[Value]]) -> None:
    """CSV has no types, so an apostrophe goes before what would start a formula."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [_FORMULA.sub(r"\1'", cell) if isinstance(cell, str) else cell for cell in map(_clean, row)]
        for row in rows
    )
    write_bytes(path, text.getvalue().encode("utf-8-sig"))


def write_xlsx(path: FilePath, rows: Sequence[Sequence[Value]]) -> None:
    """The first row is the header."""
    import openpyxl
    from openpyxl.styles import Font

    book = openpyxl.Workbook()
    sheet = book.active
    for row in rows:
        sheet.append([*map(_clean, row)])
    for column in sheet.columns:
        for cell in column:
            if isinstance(cell.value, str):
                cell.data_type, cell.quotePrefix = "s", True  # also once it has been edited
            elif isinstance(cell.value, float) and 0 < cell.value < 0.001:
                cell.number_format = "0.0E+00"
        column[0].font = Font(bold=True)
        longest = max(len(cell.value) for cell in column if isinstance(cell.value, str))
        sheet.column_dimensions[column[0].column_letter].width = min(max(longest, 8), _WIDEST) + 2
    sheet.freeze_panes = "A2"
    content = io.BytesIO()
    book.save(content)
    write_bytes(path, content.getvalue())
