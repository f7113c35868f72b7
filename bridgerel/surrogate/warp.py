"""A monotone map of a response, after which its residuals are normal.

A force stops growing when the hinges form, so its upper tail is far shorter than a lognormal one.
Left so, frequent weak shaking would seem to fail the column with shears that it cannot develop.
The map has a slope of 1 below a knee and another slope above it. The knee moves with the inputs,
as the plastic shear moves with fy (a warped Gaussian process: Snelson et al. 2003).
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from bridgerel._types import Array


@dataclass(frozen=True)
class Warp:
    """`parameters` are the log-slope above the knee, its log-width, its place, and how it moves."""

    parameters: Array

    @staticmethod
    def hyperprior(y: Array, x: Array, u: Array) -> tuple[Array, Array]:
        """The means and sds of normal priors. The knee starts at the response to strong shaking."""
        strong = u >= np.quantile(u, 0.6)
        design = np.column_stack([np.ones(len(y)), x])[strong]
        ridge = np.diag([1e-9, *[1.0] * x.shape[1]])
        knee = np.linalg.solve(design.T @ design + ridge, design.T @ y[strong])
        means = np.array([0.0, np.log(0.15), *knee])
        return means, np.array([1.0, 0.5, 0.7, *[0.2] * x.shape[1]])

    def _parts(self, y: Array, x: Array) -> tuple[Array, float, float]:
        log_slope, log_width, knee = self.parameters[:3]
        return y - knee - x @ self.parameters[3:], np.expm1(log_slope), np.exp(log_width)

    def __call__(self, y: Array, x: Array) -> Array:
        """`y` is the log of the response."""
        t, extra, width = self._parts(y, x)
        return np.asarray(t + extra * width * np.logaddexp(0, t / width))

    def slope(self, y: Array, x: Array) -> Array:
        t, extra, width = self._parts(y, x)
        return np.asarray(1 + extra * special.expit(t / width))

    def inverse(self, warped: Array, x: Array) -> Array:
        """By Newton's method, which cannot fail on a curve that bends only one way."""
        y = np.zeros_like(warped)
        for _ in range(30):
            y = y - (self(y, x) - warped) / self.slope(y, x)
        return y

    def gradient(self, y: Array, x: Array, by_value: Array) -> Array:
        """Of Σ (by_value × warp − ln slope), by the parameters."""
        t, extra, width = self._parts(y, x)
        s = t / width
        soft, step = np.logaddexp(0, s), special.expit(s)
        slope, bend = 1 + extra * step, extra * step * (1 - step)
        by_t = by_value * slope - bend / (width * slope)
        by_log_slope = (1 + extra) * (by_value * width * soft - step / slope)
        by_log_width = by_value * extra * width * (soft - s * step) + bend * s / slope
        return np.array([by_log_slope.sum(), by_log_width.sum(), -by_t.sum(), *(-by_t @ x)])
