"""Whether a Gaussian copula, and a network of them, describe the data."""

from collections.abc import Callable

import numpy as np
from scipy import optimize, special, stats

from bridgerel._types import Array
from bridgerel.probability.network import rank_correlation


def d_score(first: Array, second: Array) -> Array:
    """One less the Hellinger distance of two normals with these correlation matrices."""
    one, other, mean = (np.linalg.slogdet(m)[1] for m in (first, second, (first + second) / 2))
    return np.asarray(1 - np.sqrt(np.maximum(-np.expm1((one + other) / 4 - mean / 2), 0)))


def d_score_band(normal: Array, size: int, resamples: int, rng: np.random.Generator) -> Array:
    """The 5 % and 95 % points of the score between two samples of one Gaussian copula.

    A normal sample's scatter matrix is Wishart, so by Bartlett's decomposition no row is drawn.
    """
    nodes = len(normal)
    root = np.tril(rng.standard_normal((2, resamples, nodes, nodes)), -1)
    diagonal = np.arange(nodes)
    root[..., diagonal, diagonal] = np.sqrt(rng.chisquare(size - 1 - diagonal, root.shape[:-1]))
    root = np.linalg.cholesky(normal) @ root
    root /= np.linalg.norm(root, axis=-1, keepdims=True)
    first, second = rank_correlation(root @ root.swapaxes(-1, -2))
    return np.asarray(np.quantile(d_score(first, second), [0.05, 0.95]))


def gaussian(u: Array, v: Array, tau: float) -> Array:
    """By Owen's T function, which has no value where a score is exactly zero."""
    rho = np.sin(np.pi / 2 * tau)
    h, k = (np.where(w == 0.5, 1e-12, special.ndtri(w)) for w in (u, v))
    root = np.sqrt(1 - rho**2)
    wedges = sum(special.owens_t(a, (b / a - rho) / root) for a, b in ((h, k), (k, h)))
    return np.asarray((u + v) / 2 - wedges - (h * k < 0) / 2)


def gumbel(u: Array, v: Array, tau: float) -> Array:
    theta = 1 / (1 - tau)
    log_sum = np.logaddexp(theta * np.log(-np.log(u)), theta * np.log(-np.log(v)))
    return np.asarray(np.exp(-np.exp(log_sum / theta)))


def clayton(u: Array, v: Array, tau: float) -> Array:
    theta = 2 * tau / (1 - tau)
    least, most = np.minimum(u, v), np.maximum(u, v)
    return np.asarray(least * (1 + (least / most) ** theta - least**theta) ** (-1 / theta))


def frank(u: Array, v: Array, tau: float) -> Array:
    def excess(theta: float) -> float:
        rest = -np.expm1(-theta)
        debye = (np.pi**2 / 6 + theta * np.log(rest) - special.spence(rest)) / theta
        return float(1 + 4 * (debye - 1) / theta - tau)

    theta = 9 * tau if tau < 0.005 else optimize.brentq(excess, 0.01, 8 / (1 - tau))
    least, most = np.minimum(u, v), np.maximum(u, v)
    inner = -np.expm1(-theta * most) - np.exp(theta * (least - most)) * np.expm1(theta * (most - 1))
    return np.asarray(least - np.log(inner / -np.expm1(-theta)) / theta)


FAMILIES: dict[str, Callable[[Array, Array, float], Array]] = {
    "gaussian": gaussian,
    "gumbel": gumbel,
    "clayton": clayton,
    "frank": frank,
}
"""Each copula's distribution function, at a Kendall's τ between 0 and 1."""


def dominated(first: Array, second: Array) -> Array:
    """For each point, how many have neither rank higher. Tied values have their highest rank.

    The points up to a rank split into blocks of 1, 2, 4…, and each block is searched in order.
    """
    count = len(first)
    by_first, counts = second[np.argsort(first)], np.zeros(count, dtype=np.int64)
    for level in range(count.bit_length()):
        keys = np.sort((np.arange(count) >> level) * (count + 1) + by_first)
        uses = np.flatnonzero((first >> level) & 1)
        block = (first[uses] >> level) - 1
        found = np.searchsorted(keys, block * (count + 1) + second[uses], "right")
        counts[uses] += found - (block << level)
    return counts


def cramer_von_mises(x: Array, y: Array) -> dict[str, float]:
    """Σ (empirical copula − family)² over the points, with each family at the data's Kendall's τ.

    Gumbel and Clayton have no negative dependence, so for such a pair `y` is reversed.
    """
    tau = float(stats.kendalltau(x, y).statistic)
    first, second = (stats.rankdata(w, "max").astype(np.int64) for w in (x, -y if tau < 0 else y))
    empirical = dominated(first, second) / len(x)
    u, v, tau = first / (len(x) + 1), second / (len(x) + 1), min(max(abs(tau), 1e-6), 1 - 1e-6)
    return {
        name: float(((empirical - cdf(u, v, tau)) ** 2).sum()) for name, cdf in FAMILIES.items()
    }
