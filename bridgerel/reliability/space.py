"""A problem as the methods see it: functions of independent standard normal scores, u."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from scipy import special

from bridgerel._types import Array
from bridgerel.errors import InputError
from bridgerel.reliability.formula import Formula
from bridgerel.reliability.joint import Joint

Function: TypeAlias = Callable[[Array], Array]

_CHUNK = 2**20  # numbers at a time


def chunks(count: int, width: int) -> Iterator[int]:
    """Sizes that sum to `count`, each of few enough rows of `width` numbers to bound the memory."""
    most = 1 << max(_CHUNK // max(width, 16), 1).bit_length() - 1
    return (min(most, count - start) for start in range(0, count, most))


def gradient(function: Function, u: Array, at: Array, step: float = 1e-6) -> Array:
    """By forward differences, at each row of `u`, where the function's values are `at`."""
    moves = step * np.eye(u.shape[1])
    with np.errstate(invalid="ignore"):
        return np.array([(function(x + moves) - v) / step for x, v in zip(u, at, strict=True)])


@dataclass
class Space:
    """One run's view of a problem. It counts the calls, and lets no NaN pass.

    A search may stray where a formula has no meaning. A NaN so far out that all beyond it has a
    probability under `negligible` counts as safe, and the likeliest is kept in `undefined`.
    """

    joint: Joint
    constants: Mapping[str, float]
    margins: Sequence[Formula]
    parallel: bool = False
    capacity: Formula | None = None
    likelihoods: Sequence[Formula] = ()
    negligible: float = 0.0
    calls: int = 0
    undefined: tuple[float, str] = field(default=(0.0, ""))

    @property
    def size(self) -> int:
        return len(self.joint.priors)

    def g(self, u: Array) -> Array:
        return self.g_of(self.joint.values(u), u)

    def g_of(self, values: Mapping[str, Array], u: Array | None = None) -> Array:
        """At values of the variables themselves."""
        known = self._completed(values, u)
        margins = [self._checked(margin, known, u, np.inf) for margin in self.margins]
        return np.asarray((np.max if self.parallel else np.min)(margins, axis=0))

    def log_likelihood(self, u: Array) -> Array:
        if not self.likelihoods:
            return np.zeros(len(u))
        known = self._completed(self.joint.values(u), u)
        return np.asarray(sum(self._checked(term, known, u, -np.inf) for term in self.likelihoods))

    def _completed(self, values: Mapping[str, Array], u: Array | None) -> dict[str, Array]:
        count = len(next(iter(values.values())))
        self.calls += count
        known = {**values, **{name: np.full(count, v) for name, v in self.constants.items()}}
        if self.capacity:
            known["capacity"] = self._checked(self.capacity, known, u, np.nan)
        return known

    def _checked(
        self, formula: Formula, known: Mapping[str, Array], u: Array | None, instead: float
    ) -> Array:
        result = formula(known)
        if not len(rows := np.flatnonzero(np.isnan(result))):
            return result
        radii = np.zeros(len(rows)) if u is None else (u[rows] ** 2).sum(axis=1)
        row, beyond = rows[radii.argmin()], float(special.chdtrc(self.size, radii.min()))
        point = ", ".join(f"{name} = {known[name][row]:.6g}" for name in formula.names)
        message = f"{formula.label} is NaN (not a number) at {point}.{formula.last_error}"
        if beyond >= self.negligible:
            raise InputError(message)
        self.undefined = max(self.undefined, (beyond, message))
        result[rows] = instead
        return result
