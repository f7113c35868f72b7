"""The one reader of tables. It finds the header, converts the units, and drops no row silently."""

import hashlib
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from bridgerel._types import Array, FilePath
from bridgerel.errors import InputError
from bridgerel.io import numbers
from bridgerel.io.fields import Field, plain
from bridgerel.io.grid import Cell, Rows, layouts
from bridgerel.text import read_bytes

_HEADER_WITHIN = 200  # rows
_SUMMARY = re.compile(
    r"(grand |sub)?(average|avg|mean|median|total|sum|count|min(imum|imo)?|max(imum|imo)?|sd|cov"
    r"|std\.? ?(dev)?|standard deviation|promedio|media(na)?|suma|desviacion( estandar)?)[ .:]*"
)


@dataclass(frozen=True)
class Table:
    """Columns in their default units, with NaN for a missing number. `notes` tell what was left."""

    source: str
    columns: Mapping[str, Array]
    rows: Array
    headings: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @property
    def digest(self) -> str:
        """Of the values, so it is the same however the file was saved."""
        digest = hashlib.sha256()
        for name, values in self.columns.items():
            content = "\0".join(values).encode() if values.dtype.kind == "U" else values.tobytes()
            digest.update(name.encode() + content)
        return digest.hexdigest()

    def refuse(self, index: int, name: str, cause: str) -> InputError:
        heading = self.headings.get(name, name)
        return InputError(f'{self.source}, row {self.rows[index]}, "{heading}": {cause}')

    def require(self, sound: Array, name: str, cause: str) -> None:
        if not sound.all():
            raise self.refuse(int(np.argmin(sound)), name, cause)


@dataclass(frozen=True)
class _Header:
    layout: str
    row: int
    cells: list[Cell]
    places: dict[str, list[int]]
    overflow: int  # how many of the next rows have more cells than it


def read_table(path: FilePath, fields: Sequence[Field]) -> Table:
    ways = layouts(read_bytes(path), path)
    header = _find_header(path, ways, fields)
    found = {f.name: _place(path, header, f) for f in fields if f.name in header.places}
    present = [f for f in fields if f.name in found]
    rows, notes = _body(
        path, ways[header.layout](), header, [found[f.name] for f in present if f.noun]
    )
    stated = {f.name: (f.match(str(header.cells[found[f.name]])) or ("", ""))[1] for f in present}
    if rows and _is_unit_row(rows[0][1], present, found):
        units = rows.pop(0)[1]
        stated = {name: unit or str(units[found[name]]) for name, unit in stated.items()}
    if not rows:
        raise InputError(f"{path}: there are no rows of data under the header.")
    unused = [f'"{c}"' for i, c in enumerate(header.cells) if c != "" and i not in found.values()]
    notes += [f"columns not used: {', '.join(unused)}"] if unused else []
    headings = {name: str(header.cells[place]) for name, place in found.items()}
    table = Table(str(path), {}, np.array([number for number, _ in rows]), headings, tuple(notes))
    cells = {name: [row[place] for _, row in rows] for name, place in found.items()}
    return _convert(table, present, cells, stated, header.layout)


def table_of(source: str, fields: Sequence[Field], columns: Mapping[str, Any]) -> Table:
    """From sequences in the default units, checked as a file's columns are."""
    cells = {
        name: ["" if value is None else _cell(value) for value in np.atleast_1d(values).tolist()]
        for name, values in columns.items()
        if values is not None
    }
    lengths = {len(column) for column in cells.values()}
    if len(lengths) != 1 or 0 in lengths:
        raise InputError(f"{source}: {', '.join(cells)} must be equally long, and not empty.")
    table = Table(source, {}, np.arange(1, lengths.pop() + 1))
    return _convert(table, [f for f in fields if f.name in cells], cells, {}, ",")


def _cell(value: object) -> Cell:
    return float(value) if isinstance(value, int | float) else str(value)


def _find_header(
    path: FilePath, ways: Mapping[str, Callable[[], Rows]], fields: Sequence[Field]
) -> _Header:
    candidates = []
    for layout, rows in ways.items():
        top = list(islice(rows(), _HEADER_WITHIN))
        for index, (number, cells) in enumerate(top):
            matches = {f.name: [i for i, c in enumerate(cells) if f.match(str(c))] for f in fields}
            if places := {name: columns for name, columns in matches.items() if columns}:
                overflow = sum(any(row[len(cells) :]) for _, row in top[index:])
                candidates.append(_Header(layout, number, cells, places, overflow))
    best = max(candidates, key=lambda h: (len(h.places), -h.overflow, -h.row), default=None)
    missing = [f'"{f.name}"' for f in fields if f.required and not (best and f.name in best.places)]
    if best is None or missing:
        firsts = (next((row for _, row in rows() if any(row)), []) for rows in ways.values())
        seen = best.cells if best else max(firsts, key=len)
        listed = ", ".join(f'"{cell}"' for cell in seen if cell != "")[:200]
        ending = f"The header has: {listed}." if listed else "The file is empty."
        raise InputError(f"{path}: there is no column {' or '.join(missing)}. {ending}")
    sheets = {h.layout for h in candidates if h.places.keys() == best.places.keys()}
    if len(sheets) > 1 and best.layout.startswith("sheet"):
        raise InputError(
            f"{path}: {' and '.join(sorted(sheets))} each hold such a table. Keep one."
        )
    return best


def _place(path: FilePath, header: _Header, wanted: Field) -> int:
    """Among several columns that could be the field, one with its plain name wins."""
    places = header.places[wanted.name]
    exact = [i for i in places if plain(header.cells[i]).startswith(plain(wanted.name))]
    if len(exact or places) > 1:
        names = " and ".join(f'"{header.cells[i]}"' for i in exact or places)
        raise InputError(
            f"{path}, row {header.row}: {names} could each be {wanted.name}. Keep one."
        )
    return (exact or places)[0]


def _body(
    path: FilePath, rows: Rows, header: _Header, numeric: list[int]
) -> tuple[list[tuple[int, list[Cell]]], list[str]]:
    """The rows of data, as wide as the header, and a note for each other row that has text."""
    width = len(header.cells)
    kept: list[tuple[int, list[Cell]]] = []
    notes = []
    for number, cells in rows:
        if number <= header.row or cells.count("") == len(cells) or cells == header.cells:
            continue
        first = next(cell for cell in cells if cell != "")
        if isinstance(first, str) and not first[0].isdigit():
            alone = cells.count("") == len(cells) - 1
            set_apart = bool(kept) and number > kept[-1][0] + 1
            sentence = ": " in first or first.count(" ") >= (2 if set_apart else 5)
            remark = first.startswith(("#", "```")) and all(
                cell == "" for i, cell in enumerate(cells) if i in numeric
            )
            if _SUMMARY.fullmatch(plain(first)) or remark or (alone and sentence):
                notes.append(f'row {number} is not data, and was left out: "{first[:40]}"')
                continue
        if len(cells) != width:
            if any(cells[width:]):
                raise InputError(
                    f"{path}, row {number}: {len(cells)} cells are under a header of {width}. "
                    "If a number has a decimal comma, quote it or separate columns with semicolons."
                )
            cells = (cells + [""] * width)[:width]
        kept.append((number, cells))
    return kept, notes


def _is_unit_row(cells: list[Cell], fields: Sequence[Field], found: Mapping[str, int]) -> bool:
    numeric = [(f, str(cells[found[f.name]])) for f in fields if f.noun]
    if not all(f.known_unit(text) is not None for f, text in numeric):
        return False
    labels = [plain(cells[found[f.name]]).strip("()[]-– ") for f in fields if not f.noun]
    says_so = all(label in ("", "unit", "units", "unidad", "unidades") for label in labels)
    return says_so or any(re.search("[a-zA-Z]", text) for _, text in numeric)


def _convert(
    table: Table,
    fields: Sequence[Field],
    cells: Mapping[str, list[Cell]],
    stated: Mapping[str, str],
    layout: str,
) -> Table:
    units = {f.name: _unit(table, f, stated.get(f.name, "")) for f in fields if f.noun}
    options = {name: numbers.readings(cells[name], unit) for name, unit in units.items()}
    faults = {m: sum(int(np.isinf(both[m]).sum()) for both in options.values()) for m in ".,"}
    columns = {}
    for f in fields:
        if not f.noun:
            columns[f.name] = np.array([_label(cell) for cell in cells[f.name]])
            filled = columns[f.name] != ""
        else:
            factor = f.units.get(units[f.name], 1.0)
            values = _choose(table, f, cells[f.name], options[f.name], factor, faults, layout)
            columns[f.name] = values * factor
            if not (fits := f.fits(columns[f.name])).all():
                index = int(np.argmin(fits))
                raise table.refuse(index, f.name, f.objection(values, units[f.name], index))
            filled = ~np.isnan(values)
        if f.required:
            table.require(filled, f.name, "there is no value. Fill it in, or remove the row.")
    return Table(table.source, columns, table.rows, table.headings, table.notes)


def _label(cell: Cell) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}".replace("nan", "")


def _unit(table: Table, wanted: Field, stated: str) -> str:
    unit = wanted.known_unit(stated) if wanted.units else ""
    if unit is None:
        raise InputError(
            f'{table.source}, "{table.headings[wanted.name]}": the unit "{stated}" is not known. '
            f"Use one of: {', '.join(wanted.units)}."
        )
    return unit


def _choose(
    table: Table,
    wanted: Field,
    cells: list[Cell],
    options: Mapping[str, Array],
    factor: float,
    faults: Mapping[str, int],
    layout: str,
) -> Array:
    """The column with the right decimal mark: the cells decide, then the range, then the file."""
    marks = [mark for mark, values in options.items() if not np.isinf(values).any()]
    if not marks:
        neither = np.isinf(options["."]) & np.isinf(options[","])
        if neither.any():
            index = int(neither.argmax())
            raise table.refuse(index, wanted.name, f'"{str(cells[index])[:40]}" is not a number.')
        index = int(np.isinf(options[min(faults, key=faults.__getitem__)]).argmax())
        cause = f'"{cells[index]}" has another decimal mark than the rest of the column.'
        raise table.refuse(index, wanted.name, cause)
    same = np.isclose(options["."], options[","], rtol=0, atol=0, equal_nan=True)
    if len(marks) == 1 or same.all():
        return options[marks[0]]
    # The whole file's style comes first, so that an implausible value is refused, not reread.
    marks = [mark for mark in marks if faults[mark] == min(faults.values())]
    plausible = [mark for mark in marks if wanted.fits(options[mark] * factor).all()]
    if len(plausible) < 2 or layout == ",":
        return options[(plausible or marks)[0]]
    index = int(np.argmin(same))
    cause = f'"{cells[index]}" could be {options["."][index]:g} or {options[","][index]:g}.'
    raise table.refuse(index, wanted.name, f"{cause} Write it without grouping the thousands.")
