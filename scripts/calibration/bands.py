"""Judges ranks by bands that hold for all the quantities together.

The statistic is that of Säilynoja, Bürkner and Vehtari (2022): the least binomial tail probability
along the ranks' distribution function. The count of covered sites is one more point of it. Its null
distribution is simulated, and Šidák's rule shares the level among the quantities.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import stats

from bridgerel._types import Array

LEVEL = 0.05

_BINS, _SIMULATIONS = 20, 200_000
_CHANCES = np.append(np.arange(1, _BINS) / _BINS, 0.9)


def ranks(values: Array) -> Array:
    """From 0 to 1. Each row holds a site's truth and then its draws."""
    return ((values[:, 1:] < values[:, :1]).sum(axis=1) + 0.5) / values.shape[1]


def coverage(rank: Array) -> float:
    return float(np.mean((rank > 0.05) & (rank < 0.95)))


@cache
def _tails(sites: int) -> Array:
    counts, law = np.arange(sites + 1)[:, None], stats.binom(sites, _CHANCES)
    return 2 * np.minimum(law.cdf(counts), law.sf(counts - 1))


def _statistic(histogram: Array, sites: int) -> Array:
    below = np.cumsum(histogram, axis=-1)[..., :-1]
    counts = np.concatenate([below, below[..., -1:] - below[..., :1]], axis=-1)
    return _tails(sites)[counts, np.arange(len(_CHANCES))].min(axis=-1)


@cache
def _null(sites: int) -> Array:
    even = np.random.default_rng(0).multinomial(sites, np.full(_BINS, 1 / _BINS), _SIMULATIONS)
    return np.sort(_statistic(even, sites))


@dataclass(frozen=True)
class Band:
    """Honest ranks of `quantities` quantities all stay inside it, with probability 1 − LEVEL."""

    sites: int
    quantities: int

    @property
    def _least(self) -> float:
        each = 1 - (1 - LEVEL) ** (1 / self.quantities)
        return float(_null(self.sites)[int(each * _SIMULATIONS)])

    def holds(self, rank: Array) -> bool:
        return bool(_statistic(np.histogram(rank, _BINS, (0, 1))[0], self.sites) >= self._least)

    @property
    def coverages(self) -> tuple[float, float]:
        inside = np.flatnonzero(_tails(self.sites)[:, -1] >= self._least)
        return inside[0] / self.sites, inside[-1] / self.sites
