"""Tests of concrete and steel: the rebound hammer, cores and bar coupons."""

import re
from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from bridgerel._types import Array, FilePath, Tensor, Theta
from bridgerel.calibrations import REBOUND_REFERENCE
from bridgerel.errors import InputError
from bridgerel.inference.evidence import Evidence, Instrument, Readings
from bridgerel.io.fields import plain

_ROUNDING_ERROR = 0.01  # of a whole rebound number


def _hammer(theta: Theta, xp: ModuleType) -> tuple[Tensor, Tensor, Tensor]:
    slope = theta["rebound_slope"]
    intercept = xp.log(theta["rebound_level"]) - slope * np.log(REBOUND_REFERENCE)
    return intercept, slope, theta["rebound_scatter"] ** 2


_HAMMER = Instrument(
    "rebound", "fc", _hammer, level=("rebound_level",), spread=("rebound_slope", "rebound_scatter")
)


def _place(label: str) -> str:
    """So that "B1-C01", "b1_c1" and "B1 C1" are one place, and "1.0" is "1". "1-2" is not "12"."""
    text = re.sub(r"^(\d+)\.0+$", r"\1", plain(label))
    text = re.sub(r"(?<=\w)[ -]+(?=\w)", " ", text)
    text = re.sub(r"(?<![\d.])0+(?=\d)", "", text)
    return re.sub(r"(?<!\d) | (?!\d)", "", text)


def _locations(labels: Array) -> Array:
    distinct, where = np.unique(labels, return_inverse=True)
    return np.array([_place(label) for label in distinct])[where]


def pairing_notes(evidence: Sequence[Evidence]) -> list[str]:
    """Says how many cores calibrate the hammer, since a label that differs would go unseen."""
    hammered, cored = (
        {
            _place(label)
            for e in evidence
            if isinstance(e, kind)
            for label in set(e.table.columns["location"])
        }
        for kind in (Rebound, Cores)
    )
    shared = f"{len(hammered & cored)} of {len(cored)} cored locations were also hammered."
    return [shared] if hammered and cored else []


def _direct(
    node: str, location: Array, values: Array | None, error: Array | float
) -> list[Readings]:
    """Of an instrument that needs no calibration, at the rows that have a value."""
    if values is None or not (has := ~np.isnan(values)).any():
        return []
    variance = np.broadcast_to(np.log1p(np.square(error)), values.shape)
    return [Readings(Instrument(node, node), location[has], np.log(values[has]), variance[has])]


def _require_errors(evidence: Evidence) -> None:
    for name, value in evidence.options.items():
        if not (isinstance(value, int | float) and 0.001 <= value <= 1):
            raise InputError(
                f"{name} is a coefficient of variation, from 0.001 to 1, not {value!r}."
            )


class Rebound(Evidence):
    """Rebound numbers. Those at one location count as one test, by their median.

    The hammer's calibration is uncertain and common to the site: `rebound_level`, `rebound_slope`
    and `rebound_scatter`. Only cores can fix it.
    """

    kind = "rebound"

    def __init__(self, *, location: Sequence[str | int], rebound: ArrayLike) -> None:
        self._from_columns({"location": location, "rebound": rebound})

    @classmethod
    def read(cls, path: FilePath, *, columns: Mapping[str, str] | None = None) -> Self:
        """From a table with `location`, and `rebound` or numbered readings side by side.

        `columns` gives the file's own heading for a name, as in `{"location": "Element"}`.
        """
        return cls._from_file(path, columns)

    def _readings(self) -> list[Readings]:
        places, where = np.unique(_locations(self.table.columns["location"]), return_inverse=True)
        values = self.table.columns["rebound"]
        ordered, counts = values[np.lexsort((values, where))], np.bincount(where)
        starts = np.cumsum(counts) - counts
        median = (ordered[starts + (counts - 1) // 2] + ordered[starts + counts // 2]) / 2
        variance = np.full(len(places), _ROUNDING_ERROR**2)
        return [Readings(_HAMMER, places, np.log(median), variance)]


def core_correction(strength: Array, diameter: Array, length: Array) -> tuple[Array, Array]:
    """The factor for a core's size, and its CoV (ACI 214.4R, as received). Sizes in mm, or NaN."""
    shortfall = np.nan_to_num(np.maximum(2 - length / diameter, 0)) ** 2
    sizes, diameter = [50, 100, 150], np.nan_to_num(diameter, nan=100)
    for_length = 1 - (0.130 - 4.3e-4 * strength) * shortfall
    for_diameter = np.interp(diameter, sizes, [1.06, 1.00, 0.98])
    cov = np.hypot(0.025 * shortfall, np.interp(diameter, sizes, [0.118, 0.0, 0.018]))
    return for_length * for_diameter, cov


class Cores(Evidence):
    """Core strengths (MPa), with their sizes (mm) and moduli (MPa) where those are known.

    Without sizes a strength is that of a standard cylinder. `error` and `modulus_error` are the
    coefficients of variation of the tests themselves. `x` and `y` (m) place a core on a deck.
    """

    kind = "cores"

    def __init__(
        self,
        *,
        location: Sequence[str | int],
        strength: ArrayLike,
        diameter: ArrayLike | None = None,
        length: ArrayLike | None = None,
        modulus: ArrayLike | None = None,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
        error: float = 0.04,
        modulus_error: float = 0.04,
    ) -> None:
        columns = {"strength": strength, "diameter": diameter, "length": length, "modulus": modulus}
        self._from_columns(
            {"location": location, **columns, "x": x, "y": y},
            error=error,
            modulus_error=modulus_error,
        )

    @classmethod
    def read(
        cls,
        path: FilePath,
        *,
        columns: Mapping[str, str] | None = None,
        error: float = 0.04,
        modulus_error: float = 0.04,
    ) -> Self:
        """From a table with the columns that the constructor names."""
        return cls._from_file(path, columns, error=error, modulus_error=modulus_error)

    def _sizes(self) -> tuple[Array, Array]:
        unknown = np.full(len(self), np.nan)
        return self.table.columns.get("diameter", unknown), self.table.columns.get(
            "length", unknown
        )

    def _prepare(self) -> None:
        _require_errors(self)
        diameter, length = self._sizes()
        alone = np.isnan(diameter) & ~np.isnan(length)
        self.table.require(~alone, "length", "a length needs the core's diameter too.")
        cause = "the core is shorter than it is wide, and no correction covers that."
        self.table.require(~(length < 0.95 * diameter), "length", cause)

    def _readings(self) -> list[Readings]:
        columns = self.table.columns
        location = _locations(columns["location"])
        factor, cov = core_correction(columns["strength"], *self._sizes())
        return [
            *_direct(
                "fc", location, factor * columns["strength"], np.hypot(self.options["error"], cov)
            ),
            *_direct("Ec", location, columns.get("modulus"), self.options["modulus_error"]),
        ]


class Rebar(Evidence):
    """Tensile tests (MPa), each of another bar. `error` is the test's coefficient of variation."""

    kind = "rebar"

    def __init__(self, *, fy: ArrayLike, fu: ArrayLike | None = None, error: float = 0.015) -> None:
        self._from_columns({"fy": fy, "fu": fu}, error=error)

    @classmethod
    def read(
        cls, path: FilePath, *, columns: Mapping[str, str] | None = None, error: float = 0.015
    ) -> Self:
        """From a table with `fy`, and perhaps `fu`."""
        return cls._from_file(path, columns, error=error)

    def _prepare(self) -> None:
        _require_errors(self)
        if "fu" in self.table.columns:
            below = self.table.columns["fu"] < self.table.columns["fy"]
            self.table.require(~below, "fu", "the tensile strength is below the yield strength.")

    def _readings(self) -> list[Readings]:
        bar = np.char.add(self.table.digest[:12], np.arange(len(self)).astype(str))
        columns, error = self.table.columns, self.options["error"]
        return [
            *_direct("fy", bar, columns["fy"], error),
            *_direct("fu", bar, columns.get("fu"), error),
        ]
