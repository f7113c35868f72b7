"""The low-rank kernel: its features, and the prior variance of each one's weight.

With u the scaled log-intensity and x the other inputs, all between -1 and 1,

    f(u, x) = g0(u) + Σ xj gj(u) + Σ aij xi xj,

where each g is a line plus a squared-exponential Gaussian process in u. That process is expanded
in sines (Solin and Särkkä 2020), so the cost of a fit is linear in the runs.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bridgerel._types import Array

_BOUNDARY = 2.5  # the sines vanish at u = ±this
_SINES = 18
CURVES = 2 + _SINES
GENTLE_CURVES = 11  # the first few, for what varies slowly with intensity

_FREQUENCIES = np.pi * np.arange(1, _SINES + 1) / (2 * _BOUNDARY)


def curves(u: Array) -> Array:
    """A constant, a line and the sines, along a new last axis."""
    sines = np.sin(_FREQUENCIES * (u[..., None] + _BOUNDARY)) / np.sqrt(_BOUNDARY)
    return np.concatenate([np.ones_like(u)[..., None], u[..., None], sines], axis=-1)


def spectrum(length: float) -> Array:
    """The log-variances of the sines' weights, for a kernel of unit amplitude."""
    return np.asarray(np.log(np.sqrt(2 * np.pi) * length) - (length * _FREQUENCIES) ** 2 / 2)


def terms(x: Array) -> Array:
    """1, each input and each product of two, along the last axis.

    Outside the domain the products are held, so that the surrogate goes on in straight lines.
    """
    held = np.clip(x, -1, 1)
    first, second = np.triu_indices(x.shape[-1])
    products = held[..., first] * held[..., second]
    return np.concatenate([np.ones((*x.shape[:-1], 1)), x, products], axis=-1)


@dataclass(frozen=True)
class Basis:
    """The hyperparameters are logs: of the amplitudes of g0, each gj and a, then of two lengths."""

    inputs: int

    @cached_property
    def used(self) -> Array:
        """Which curves (columns) each term (row) is multiplied by."""
        products = self.inputs * (self.inputs + 1) // 2
        counts = [CURVES] + [GENTLE_CURVES] * self.inputs + [1] * products
        return np.asarray(np.arange(CURVES) < np.array(counts)[:, None])

    def features(self, u: Array, x: Array) -> Array:
        term, curve = np.nonzero(self.used)
        return np.asarray(terms(x)[:, term] * curves(u)[:, curve])

    def along(self, weights: Array, u: Array) -> Array:
        """Each term's coefficient at each `u`: (draws, terms, intensities)."""
        table = np.zeros((len(weights), *self.used.shape))
        table[:, self.used] = weights
        return np.asarray(table @ curves(u).T)

    @property
    def hyperprior(self) -> tuple[Array, Array]:
        """The means and the sds of the hyperparameters' normal priors."""
        means = np.log([0.3, *[0.05] * self.inputs, 0.02, 0.6, 0.9])
        return means, np.array([*[1.0] * (self.inputs + 2), 0.4, 0.2])

    def log_variances(self, hyper: Array) -> tuple[Array, Array]:
        """Of the weights, with their derivatives by the hyperparameters."""
        term, curve = np.nonzero(self.used)
        values, slopes = np.zeros(len(term)), np.zeros((len(term), len(hyper)))
        group = np.minimum(term, self.inputs + 1)
        wide = ((term == 0) & (curve < 2)) | ((term <= self.inputs) & (curve == 0))
        values[wide] = 2 * np.log(np.where(term[wide] == 0, 10.0, 0.5))
        values[~wide] = 2 * hyper[group[~wide]]
        slopes[~wide, group[~wide]] = 2
        for column, rows in ((-2, term == 0), (-1, term > 0)):
            sine, length = rows & (curve >= 2), np.exp(hyper[column])
            values[sine] += spectrum(length)[curve[sine] - 2]
            slopes[sine, column] = 1 - (length * _FREQUENCIES[curve[sine] - 2]) ** 2
        return values, slopes
