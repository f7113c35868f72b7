"""PyMC's continuous families, as SciPy has them, and the ways to state their parameters."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import optimize, special, stats

from bridgerel.errors import InputError
from bridgerel.probability.curve import Curve

_SCORES = np.linspace(-7, 7, 5601)


@dataclass(frozen=True)
class Family:
    parameters: tuple[str, ...]  # named as in PyMC
    frozen: Callable[..., Any]
    from_moments: Callable[[float, float], tuple[float, ...]] | None = None
    positive: bool = False
    defaults: Mapping[str, float] = field(default_factory=dict)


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


def _inverse_gamma(mean: float, sd: float) -> tuple[float, float]:
    shape = 2 + (mean / sd) ** 2
    return shape, mean * (shape - 1)


def _kumaraswamy(a: float, b: float) -> Curve:
    return Curve.through(_SCORES, (-np.expm1(special.log_ndtr(-_SCORES) / b)) ** (1 / a))


def _half_student(nu: float, sigma: float) -> Curve:
    return Curve.through(_SCORES, stats.t(nu, 0, sigma).isf(special.ndtr(-_SCORES) / 2))


def _ex_gaussian(mu: float, sigma: float, nu: float) -> Curve:
    """SciPy would search for each quantile apart."""
    bulk = np.linspace(-7, 7, 2000) * sigma
    values = mu + np.union1d(bulk, bulk[-1] + np.linspace(0, 30, 3000) * nu)
    frozen = stats.exponnorm(nu / sigma, mu, sigma)
    return Curve.of_tails(values, frozen.cdf(values), frozen.sf(values))


def _von_mises(mu: float, kappa: float) -> Curve:
    """On -π to π, as in PyMC."""
    return Curve.of_density(
        np.linspace(-np.pi, np.pi, 20_001), lambda x: stats.vonmises.pdf(x, kappa, mu)
    )


FAMILIES = {
    "Normal": Family(("mu", "sigma"), stats.norm, lambda mean, sd: (mean, sd)),
    "LogNormal": Family(
        ("mu", "sigma"), lambda mu, sigma: stats.lognorm(sigma, 0, math.exp(mu)), _lognormal, True
    ),
    "Gumbel": Family(("mu", "beta"), stats.gumbel_r, _gumbel),
    "Weibull": Family(
        ("alpha", "beta"), lambda alpha, beta: stats.weibull_min(alpha, 0, beta), _weibull, True
    ),
    "Gamma": Family(
        ("alpha", "beta"),
        lambda alpha, beta: stats.gamma(alpha, 0, 1 / beta),
        lambda mean, sd: ((mean / sd) ** 2, mean / sd**2),
        True,
    ),
    "Beta": Family(("alpha", "beta"), stats.beta, _beta, True),
    "Uniform": Family(
        ("lower", "upper"),
        lambda lower, upper: stats.uniform(lower, upper - lower),
        lambda mean, sd: (mean - math.sqrt(3) * sd, mean + math.sqrt(3) * sd),
    ),
    "Exponential": Family(("lam",), lambda lam: stats.expon(0, 1 / lam)),
    "HalfNormal": Family(("sigma",), lambda sigma: stats.halfnorm(0, sigma)),
    "StudentT": Family(("nu", "mu", "sigma"), stats.t),
    "Triangular": Family(
        ("lower", "c", "upper"),
        lambda lower, c, upper: stats.triang((c - lower) / (upper - lower), lower, upper - lower),
    ),
    "TruncatedNormal": Family(
        ("mu", "sigma", "lower", "upper"),
        lambda mu, sigma, lower, upper: stats.truncnorm(
            (lower - mu) / sigma, (upper - mu) / sigma, mu, sigma
        ),
        defaults={"lower": -math.inf, "upper": math.inf},
    ),
    "AsymmetricLaplace": Family(
        ("kappa", "mu", "b"), lambda kappa, mu, b: stats.laplace_asymmetric(kappa, mu, 1 / b)
    ),
    "Cauchy": Family(("alpha", "beta"), stats.cauchy),
    "ChiSquared": Family(("nu",), stats.chi2),
    "ExGaussian": Family(("mu", "sigma", "nu"), _ex_gaussian),
    "HalfCauchy": Family(("beta",), lambda beta: stats.halfcauchy(0, beta)),
    "HalfStudentT": Family(("nu", "sigma"), _half_student),
    "InverseGamma": Family(
        ("alpha", "beta"), lambda alpha, beta: stats.invgamma(alpha, 0, beta), _inverse_gamma, True
    ),
    "Kumaraswamy": Family(("a", "b"), _kumaraswamy),
    "Laplace": Family(("mu", "b"), stats.laplace, lambda mean, sd: (mean, sd / math.sqrt(2))),
    "Logistic": Family(
        ("mu", "s"), stats.logistic, lambda mean, sd: (mean, sd * math.sqrt(3) / math.pi)
    ),
    "LogitNormal": Family(
        ("mu", "sigma"), lambda mu, sigma: stats.johnsonsb(-mu / sigma, 1 / sigma)
    ),
    "Moyal": Family(("mu", "sigma"), stats.moyal),
    "Pareto": Family(("alpha", "m"), lambda alpha, m: stats.pareto(alpha, 0, m)),
    "Rice": Family(("nu", "sigma"), lambda nu, sigma: stats.rice(nu / sigma, 0, sigma)),
    "SkewNormal": Family(("alpha", "mu", "sigma"), stats.skewnorm),
    "SkewStudentT": Family(("a", "b", "mu", "sigma"), stats.jf_skew_t),
    "VonMises": Family(("mu", "kappa"), _von_mises),
    "Wald": Family(
        ("mu", "lam"),
        lambda mu, lam: stats.invgauss(mu / lam, 0, lam),
        lambda mean, sd: (mean, mean**3 / sd**2),
        True,
    ),
}


def own_parameters(dist: str, stated: Mapping[str, float]) -> dict[str, float]:
    family = FAMILIES[dist]
    if set(own := {**family.defaults, **stated}) == set(family.parameters):
        return {name: own[name] for name in family.parameters}
    if "sigma" in family.parameters and stated.get("tau", 0) > 0 and "sigma" not in stated:
        rest = {name: value for name, value in stated.items() if name != "tau"}
        return own_parameters(dist, rest | {"sigma": stated["tau"] ** -0.5})
    if dist in ("Beta", "Gamma", "InverseGamma") and set(stated) == {"mu", "sigma"}:
        stated = {"mean": stated["mu"], "sd": stated["sigma"]}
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


def parameters_between(dist: str, low: float, high: float, probability: float) -> dict[str, float]:
    """With this probability between the two values, and equal tails beyond them."""
    family, tail = FAMILIES[dist], (1 - probability) / 2
    if family.from_moments is None:
        able = ", ".join(name for name, other in FAMILIES.items() if other.from_moments)
        raise InputError(f"{dist} cannot be stated by between. These can: {able}.")
    if family.positive and low <= 0:
        raise InputError(f"a {dist} is positive, so between cannot start at {low:g}.")
    score = -special.ndtri(tail)
    if dist == "LogNormal":
        return {"mu": math.log(low * high) / 2, "sigma": math.log(high / low) / (2 * score)}

    def own(point: Any) -> dict[str, float]:
        mean, sd = low + (high - low) * special.expit(point[0]), (high - low) * math.exp(point[1])
        return own_parameters(dist, {"mean": float(mean), "sd": float(sd)})

    def misses(point: Any) -> Any:
        ends = family.frozen(*own(point).values()).ppf([tail, 1 - tail])
        return (ends - [low, high]) / (high - low)

    found = optimize.root(misses, [0.0, -math.log(2 * score)])
    if not np.abs(found.fun).max() < 1e-6:
        raise InputError(f"no {dist} was found with {probability:.0%} from {low:g} to {high:g}.")
    return own(found.x)
