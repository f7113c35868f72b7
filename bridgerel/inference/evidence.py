"""What every kind of field test has in common."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from types import ModuleType
from typing import Any, ClassVar, Self, TypeAlias

from bridgerel._types import Array, FilePath, Tensor, Theta
from bridgerel.io.field_tests import FIELDS
from bridgerel.io.tables import Table, read_table, table_of

Calibration: TypeAlias = Callable[[Theta, ModuleType], tuple[Tensor, Tensor, Tensor]]
"""Gives a, b and v in: ln(reading) = a + b ln(true value) + an error of variance v."""


@dataclass(frozen=True)
class Anchor:
    """Tells the sampler where a thin ridge of the posterior is. It changes only the speed.

    The data fix some statistic that rises by δ when the logs of `parameters` all do.
    `shortfall(theta, summary, xp)` gives how far that is below the data's value, and the variance
    of that value, which must not depend on `parameters`.
    """

    parameters: tuple[str, ...]
    summary: tuple[float, ...]
    shortfall: Callable[[Theta, Tensor, ModuleType], tuple[Tensor, Tensor]]


@dataclass(frozen=True)
class Instrument:
    """Sees one lognormal node at a location. Without a calibration it reads the value itself.

    `level` names the calibration's parameters that scale every reading, and `spread` those that
    together scale the readings' scatter.
    """

    name: str
    node: str
    calibration: Calibration | None = None
    level: tuple[str, ...] = ()
    spread: tuple[str, ...] = ()


@dataclass(frozen=True)
class Readings:
    """`variance` is that of each log-reading's own error, beside the calibration's."""

    instrument: Instrument
    location: Array
    log_value: Array
    variance: Array


@dataclass(frozen=True)
class Term:
    """A part of the log-likelihood. Terms with one `key` differ only in their `data`.

    `logp(theta, row, xp)` is what one row of `data` adds. `xp` is NumPy or `pytensor.tensor`.
    """

    key: Hashable
    data: Array
    logp: Callable[[Theta, Tensor, ModuleType], Tensor]
    anchors: tuple[Anchor, ...] = ()


class Evidence:
    """The results of one kind of test. It enters the model in one or more of three ways."""

    kind: ClassVar[str]
    table: Table
    options: dict[str, Any]
    notes: tuple[str, ...]

    def _take(self, table: Table, **options: Any) -> Self:
        self.table, self.options, self.notes = table, options, table.notes
        self._prepare()
        return self

    def _from_columns(self, columns: dict[str, Any], **options: Any) -> None:
        self._take(table_of(type(self).__name__, FIELDS[self.kind], columns), **options)

    @classmethod
    def _from_file(cls, path: FilePath, **options: Any) -> Self:
        return cls.__new__(cls)._take(read_table(path, FIELDS[cls.kind]), **options)

    def _prepare(self) -> None:
        """Checks what the columns must satisfy together, and works out what the model needs."""

    @classmethod
    def _pooled(cls, items: list[Self]) -> list[Self]:
        """All the evidence of this kind, joined if its files are not independent."""
        return items

    def _readings(self) -> list[Readings]:
        """Values at locations, which are joined with other tests at the same ones."""
        return []

    def _terms(self) -> list[Term]:
        """Likelihoods that stand alone."""
        return []

    def _counts(self) -> dict[str, Array]:
        """Counts in the bins of the named shares."""
        return {}

    def __len__(self) -> int:
        return len(self.table.rows)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self)} rows from {self.table.source}>"
