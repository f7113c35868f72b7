"""A monotone map of a response, after which its residuals are normal.

A force stops growing when the hinges form, so its upper tail is far shorter than a lognormal one.
Left so, frequent weak shaking would seem to fail the column with shears that it cannot develop.
The map has a slope of 1 up to a knee, another slope over the plateau, and a third beyond a second
knee. The knees move with the inputs, as the plastic shear moves with fy. This is a warped Gaussian
process (Snelson, Rasmussen and Ghahramani 2003).
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from bridgerel._types import Array


@dataclass(frozen=True)
class Warp:
    """The first four `parameters` are logs: of the second slope, the third over the second, the
    knees' width and the gap between them. Then come the first knee, and its change with each input.
    """

    parameters: Array

    @staticmethod
    def hyperprior(y: Array, x: Array, u: Array) -> tuple[Array, Array]:
        """The means and sds of normal priors. The knee starts at the response to strong shaking."""
        strong = u >= np.quantile(u, 0.6)
        design = np.column_stack([np.ones(len(y)), x])[strong]
        ridge = np.diag([1e-9, *[1.0] * x.shape[1]])
        knee = np.linalg.solve(design.T @ design + ridge, design.T @ y[strong])
        means = np.array([0.0, 0.0, np.log(0.1), np.log(0.25), *knee])
        return means, np.array([1.0, 0.7, 0.6, 0.5, 0.7, *[0.2] * x.shape[1]])

    def with_plateau(self) -> "Warp":
        """A narrow, steep stretch that begins just below this one's first knee."""
        knee, *moves = self.parameters[4:]
        return Warp(np.array([1.5, -1.0, -3.0, -1.8, knee - 0.1, *moves]))

    @property
    def _shape(self) -> tuple[Array, float, Array]:
        """The change of slope at each knee, their width, and their places."""
        second, third, width, gap = np.exp(self.parameters[:4])
        return np.array([second - 1, second * (third - 1)]), width, np.array([0, gap])

    def _past_knees(self, y: Array, x: Array) -> Array:
        """In widths, along a new last axis."""
        _, width, places = self._shape
        past_first = y - self.parameters[4] - x @ self.parameters[5:]
        return np.asarray((past_first[..., None] - places) / width)

    def __call__(self, y: Array, x: Array) -> Array:
        """`y` is the log of the response."""
        (changes, width, _), past = self._shape, self._past_knees(y, x)
        return np.asarray(width * (past[..., 0] + np.logaddexp(0, past) @ changes))

    def slope(self, y: Array, x: Array) -> Array:
        return np.asarray(1 + special.expit(self._past_knees(y, x)) @ self._shape[0])

    def inverse(self, warped: Array, x: Array) -> Array:
        """By bisection, to 1e-8."""
        y = np.zeros_like(warped)
        for step in 32 / 2.0 ** np.arange(33):
            y += np.where(self(y, x) < warped, step, -step)
        return y

    def gradient(self, y: Array, x: Array, by_value: Array) -> Array:
        """Of Σ (by_value × warp − ln slope), by the parameters."""
        (changes, width, places), past = self._shape, self._past_knees(y, x)
        soft, step = np.logaddexp(0, past), special.expit(past)
        slope, value = 1 + (step @ changes)[:, None], by_value[:, None]
        by_changes = (value * width * soft - step / slope).sum(axis=0)
        by_past = changes * (value * width * step - step * (1 - step) / slope)
        by_y = by_value + by_past.sum(axis=1) / width
        return np.array(
            [
                by_changes @ (changes + np.array([1, 0])),
                by_changes[1] * (1 + changes.sum()),
                (value * width * soft * changes - by_past * past).sum(),
                -by_past[:, 1].sum() * places[1] / width,
                -by_y.sum(),
                *(-by_y @ x),
            ]
        )
