"""One way to state a distribution: by its moments, or by its own named parameters."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from scipy import optimize, special, stats

from bridgerel._types import Array
from bridgerel.errors import InputError, suggest


@dataclass(frozen=True)
class _Family:
    parameters: tuple[str, ...]  # named as in PyMC
    frozen: Callable[..., Any]
    from_moments: Callable[[float, float], tuple[float, ...]] | None = None
    positive: bool = False


def _lognormal(mean: float, sd: float) -> tuple[float, float]:
    variance = math.log1p((sd / mean) ** 2)
    return math.log(mean) - variance / 2, math.sqrt(variance)


def _gumbel(mean: float, sd: float) -> tuple[float, float]:
    scale = sd * math.sqrt(6) / math.pi
    return mean - np.euler_gamma * scale, scale


def _weibull(mean: float, sd: float) -> tuple[float, float]:
    def excess(shape: float) -> float:
        log_ratio = math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape)
        return log_ratio - math.log1p((sd / mean) ** 2)

    shape = optimize.brentq(excess, 0.02, 1e6)
    return shape, mean / math.gamma(1 + 1 / shape)


def _beta(mean: float, sd: float) -> tuple[float, float]:
    count = mean * (1 - mean) / sd**2 - 1
    return mean * count, (1 - mean) * count


_FAMILIES = {
    "Normal": _Family(("mu", "sigma"), stats.norm, lambda mean, sd: (mean, sd)),
    "LogNormal": _Family(
        ("mu", "sigma"), lambda mu, sigma: stats.lognorm(sigma, 0, math.exp(mu)), _lognormal, True
    ),
    "Gumbel": _Family(("mu", "beta"), stats.gumbel_r, _gumbel),
    "Weibull": _Family(
        ("alpha", "beta"), lambda alpha, beta: stats.weibull_min(alpha, 0, beta), _weibull, True
    ),
    "Gamma": _Family(
        ("alpha", "beta"),
        lambda alpha, beta: stats.gamma(alpha, 0, 1 / beta),
        lambda mean, sd: ((mean / sd) ** 2, mean / sd**2),
        True,
    ),
    "Beta": _Family(("alpha", "beta"), stats.beta, _beta, True),
    "Uniform": _Family(
        ("lower", "upper"),
        lambda lower, upper: stats.uniform(lower, upper - lower),
        lambda mean, sd: (mean - math.sqrt(3) * sd, mean + math.sqrt(3) * sd),
    ),
    "Exponential": _Family(("lam",), lambda lam: stats.expon(0, 1 / lam)),
    "HalfNormal": _Family(("sigma",), lambda sigma: stats.halfnorm(0, sigma)),
    "StudentT": _Family(("nu", "mu", "sigma"), stats.t),
    "Triangular": _Family(
        ("lower", "c", "upper"),
        lambda lower, c, upper: stats.triang((c - lower) / (upper - lower), lower, upper - lower),
    ),
    "TruncatedNormal": _Family(
        ("mu", "sigma", "lower", "upper"),
        lambda mu, sigma, lower, upper: stats.truncnorm(
            (lower - mu) / sigma, (upper - mu) / sigma, mu, sigma
        ),
    ),
}

# The value at a normal score z, in forms that are fast and lose no digits in either tail.
_AT_SCORE: dict[str, Callable[..., Array]] = {
    "Normal": lambda z, mu, sigma: mu + sigma * z,
    "LogNormal": lambda z, mu, sigma: np.exp(mu + sigma * z),
    "Gumbel": lambda z, mu, beta: mu - beta * np.log(-special.log_ndtr(z)),
    "Weibull": lambda z, alpha, beta: beta * (-special.log_ndtr(-z)) ** (1 / alpha),
    "Exponential": lambda z, lam: -special.log_ndtr(-z) / lam,
    "Uniform": lambda z, lower, upper: lower * special.ndtr(-z) + upper * special.ndtr(z),
}
_FURTHEST_SCORE = 37.0  # a tail beyond this is too small for a float


class Prior:
    """A distribution, by `mean` with `sd` or `cov`, or by its own parameters as PyMC names them.

    >>> Prior("LogNormal", mean=28, cov=0.2)
    Prior("LogNormal", mean=28, cov=0.2)
    >>> Prior("Uniform", lower=20, upper=40).mean
    30.0
    """

    def __init__(self, dist: str, **parameters: float) -> None:
        names = {name.lower(): name for name in _FAMILIES}
        if not isinstance(dist, str) or dist.lower() not in names:
            raise InputError(
                f'"{dist}" is not a known distribution. {suggest(str(dist), _FAMILIES)}'
            )
        self.dist = names[dist.lower()]
        for name, value in parameters.items():
            if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
                raise InputError(f"{name} = {value!r} is not a number.")
        self._stated = {name: float(value) for name, value in parameters.items()}
        self.parameters = _own_parameters(self.dist, self._stated)
        try:
            valid = math.isfinite(self._frozen.median())
        except (ZeroDivisionError, OverflowError):
            valid = False
        if not valid:
            raise InputError(f"there is no distribution {self}: a parameter is out of its range.")

    @classmethod
    def from_dict(cls, spec: Mapping[str, Any]) -> "Prior":
        """From a table such as `{"dist": "LogNormal", "mean": 28, "cov": 0.2}`."""
        if "dist" not in spec:
            raise InputError('"dist" is missing. Name the distribution, as in dist = "LogNormal".')
        return cls(**spec)

    def to_dict(self) -> dict[str, Any]:
        """The table that `from_dict` takes."""
        return {"dist": self.dist, **self._stated}

    @cached_property
    def _frozen(self) -> Any:
        return _FAMILIES[self.dist].frozen(*self.parameters.values())

    @property
    def mean(self) -> float:
        return float(self._frozen.mean())

    @property
    def sd(self) -> float:
        return float(self._frozen.std())

    @property
    def _shape(self) -> tuple[float, float]:
        """The skewness and the kurtosis."""
        skewness, excess = self._frozen.stats("sk")
        return float(skewness), float(excess) + 3

    def _at_score(self, score: float | Array) -> Array:
        """The value at a standard normal score. Unlike `ppf`, it is accurate in both tails."""
        z = np.clip(score, -_FURTHEST_SCORE, _FURTHEST_SCORE)
        if self.dist in _AT_SCORE:
            return np.asarray(_AT_SCORE[self.dist](z, **self.parameters))
        value, tail, upper = np.empty(z.shape), np.asarray(special.ndtr(-np.abs(z))), z > 0
        value[upper], value[~upper] = self._frozen.isf(tail[upper]), self._frozen.ppf(tail[~upper])
        return np.asarray(value)

    def _score(self, value: float | Array) -> Array:
        """The inverse of `_at_score`."""
        below, above = self._frozen.cdf(value), self._frozen.sf(value)
        return np.asarray(np.where(below < above, special.ndtri(below), -special.ndtri(above)))

    def cdf(self, value: float | Array) -> Array:
        return np.asarray(self._frozen.cdf(value))

    def ppf(self, probability: float | Array) -> Array:
        return np.asarray(self._frozen.ppf(probability))

    def _arguments(self) -> str:
        return ", ".join(f"{name}={value:g}" for name, value in self._stated.items())

    def __str__(self) -> str:
        return f"{self.dist}({self._arguments()})"

    def __repr__(self) -> str:
        return f'Prior("{self.dist}", {self._arguments()})'

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Prior) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(frozenset(self.to_dict().items()))


def _own_parameters(dist: str, stated: Mapping[str, float]) -> dict[str, float]:
    family = _FAMILIES[dist]
    if set(stated) == set(family.parameters):
        return {name: stated[name] for name in family.parameters}
    if dist == "Exponential" and set(stated) == {"mean"}:
        if stated["mean"] <= 0:
            raise InputError(
                f"the mean of an Exponential must be positive, not {stated['mean']:g}."
            )
        return {"lam": 1 / stated["mean"]}
    if family.from_moments is None or set(stated) not in ({"mean", "sd"}, {"mean", "cov"}):
        moments = "mean with sd or cov, or " if family.from_moments else ""
        moments = "mean, or " if dist == "Exponential" else moments
        raise InputError(
            f"{dist} takes {moments}{' and '.join(family.parameters)}; "
            f"it was given {', '.join(stated) or 'nothing'}."
        )
    mean = stated["mean"]
    sd = stated["sd"] if "sd" in stated else stated["cov"] * abs(mean)
    if family.positive and mean <= 0:
        raise InputError(f"the mean of a {dist} must be positive, not {mean:g}.")
    if sd <= 0:
        raise InputError("the sd or cov must be positive. To fix a value, give a plain number.")
    try:
        return dict(zip(family.parameters, family.from_moments(mean, sd), strict=True))
    except (ValueError, OverflowError) as error:
        raise InputError(f"no {dist} has a mean of {mean:g} and an sd of {sd:g}.") from error


def normal_score(probability: Array) -> Array:
    """The standard normal quantile, kept finite at 0 and 1."""
    return np.asarray(special.ndtri(np.clip(probability, 1e-15, 1 - 1e-15)))
