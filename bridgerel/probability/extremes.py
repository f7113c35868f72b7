"""Distributions of block maxima, fitted by L-moments (Hosking, Wallis and Wood 1985)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special, stats

from bridgerel._types import Array, Real

SHAPE_LIMITS = {"weibull": (-1.0, 0.0), "gumbel": (0.0, 0.0), "gev": (-1.0, 0.5)}
"""Each family is a range of the GEV's shape. The Weibull is the one with an upper bound."""

_SHAPES = np.linspace(-1.0, 0.5, 1501)
_SKEWS = 2 * np.log2(3) * special.exprel(_SHAPES * np.log(3)) / special.exprel(_SHAPES * np.log(2))
_SKEWS -= 3


@dataclass(frozen=True)
class Gev:
    """F(x) = exp(−(1 + shape (x − location) / scale)^(−1 / shape)). The arrays broadcast."""

    location: Array
    scale: Array
    shape: Array

    def __getitem__(self, index: Any) -> "Gev":
        return Gev(self.location[index], self.scale[index], self.shape[index])

    def at_variate(self, reduced: Real) -> Array:
        """The value whose −ln(−ln F) is `reduced`."""
        growth = reduced * special.exprel(self.shape * reduced)
        return np.asarray(self.location + self.scale * growth)

    def at_score(self, score: Real) -> Array:
        """The value with this standard normal score, accurate far into the upper tail."""
        return self.at_variate(-np.log(-special.log_ndtr(score)))

    def return_level(self, blocks: float) -> Array:
        return self.at_variate(-np.log(-np.log1p(-1 / blocks)))

    def over(self, blocks: float) -> "Gev":
        """Of the largest in this many independent blocks."""
        return Gev(self.at_variate(np.log(blocks)), self.scale * blocks**self.shape, self.shape)

    def times(self, factor: Real) -> "Gev":
        return Gev(self.location * factor, self.scale * factor, self.shape)

    def distance(self, maxima: Array) -> Array:
        """Kolmogorov's, from each column of `maxima`."""
        fitted = stats.genextreme.cdf(np.sort(maxima, 0), -self.shape, self.location, self.scale)
        middles = (np.arange(len(maxima))[:, None] + 0.5) / len(maxima)
        return np.asarray(np.abs(fitted - middles).max(axis=0) + 0.5 / len(maxima))


def l_moments(maxima: Array) -> Array:
    """The first three of each column, which needs three rows or more."""
    count, rank = len(maxima), np.arange(len(maxima))
    first = rank / (count - 1)
    second = first * (rank - 1) / (count - 2)
    weights = np.array([np.ones(count), 2 * first - 1, 6 * second - 6 * first + 1])
    return np.asarray(weights @ np.sort(maxima, axis=0) / count)


def resampled_l_moments(maxima: Array, draws: int, rng: np.random.Generator) -> Array:
    """(3, draws, columns). Whole rows are resampled, so the columns' errors stay correlated."""
    rows = (rng.integers(len(maxima), size=len(maxima)) for _ in range(draws))
    return np.stack([l_moments(maxima[chosen]) for chosen in rows], axis=1)


def fit(moments: Array, family: str) -> Gev:
    """The member of a family of `SHAPE_LIMITS` that is nearest to these L-moments."""
    mean, spread, third = moments
    spread = np.maximum(spread, 1e-9 * np.abs(mean) + 1e-300)
    shape = np.clip(np.interp(third / spread, _SKEWS, _SHAPES), *SHAPE_LIMITS[family])
    gamma, flat = special.gamma(1 - shape), np.abs(shape) < 1e-8
    scale = spread / (gamma * np.log(2) * special.exprel(shape * np.log(2)))
    offset = np.where(flat, np.euler_gamma, (gamma - 1) / np.where(flat, 1, shape))
    return Gev(mean - scale * offset, scale, shape)


def score_correlation(maxima: Array) -> Array:
    """Between the columns' normal scores: their Gaussian copula."""
    scores = special.ndtri((stats.rankdata(maxima, axis=0) - 0.5) / len(maxima))
    scores -= scores.mean(axis=0)
    scores /= np.maximum(np.linalg.norm(scores, axis=0), 1e-6)
    correlation = scores.T @ scores
    np.fill_diagonal(correlation, 1.0)
    return np.asarray(correlation)
