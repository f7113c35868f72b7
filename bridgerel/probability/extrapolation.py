"""A failure probability read off the tail of a Student's t that is fitted to margins.

This is the method of Mendoza-Lugo et al. (2019). Where no sample failed, the figure comes from the
shape that was assumed and not from the samples.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special, stats

from bridgerel._types import Array
from bridgerel.errors import InputError

_FEWEST = 30


@dataclass(frozen=True)
class StudentT:
    """Of a margin: capacity less demand."""

    location: float
    scale: float
    dof: float

    @property
    def below_zero(self) -> float:
        return float(special.stdtr(self.dof, -self.location / self.scale))

    @classmethod
    def fit(cls, values: Array) -> "StudentT":
        """By maximum likelihood, with 0.5 to 10,000 degrees of freedom.

        Values with several modes can have two optima, a wide t and a narrow one with heavy tails,
        so the search starts from each.
        """
        centre, unit = np.median(values), values.std()
        standard = (values - centre) / unit

        def objective(point: Array) -> tuple[float, Array]:
            scale, dof = np.exp(point[1]), 1 / point[2]
            z = (standard - point[0]) / scale
            pull = (dof + 1) * z / (dof + z**2)
            spread, moment = np.log1p(z**2 / dof).mean(), pull @ z / len(z)
            value = point[1] + special.betaln(dof / 2, 0.5) + (np.log(dof) + (dof + 1) * spread) / 2
            digammas = special.digamma(dof / 2) - special.digamma((dof + 1) / 2)
            by_dof = (digammas + spread + (1 - moment) / dof) / 2
            return value, np.array([-pull.mean() / scale, 1 - moment, -by_dof * dof**2])

        bounds = [(None, None), (-20, 20), (1e-4, 2)]
        optima = (
            optimize.minimize(objective, start, jac=True, method="L-BFGS-B", bounds=bounds)
            for start in ([0, 0, 0.05], [0, -1, 0.7])
        )
        shift, stretch, inverse = min(optima, key=lambda found: found.fun).x
        return cls(float(centre + unit * shift), float(unit * np.exp(stretch)), float(1 / inverse))


def extrapolate(margins: Array, resamples: int, rng: np.random.Generator) -> dict[str, float]:
    """The t's tail with its 90 % bootstrap interval, and how many margins really failed.

    It is `contradicted` if that count has a chance of under 1 % anywhere in the interval.
    """
    if len(margins) < _FEWEST or np.ptp(margins) == 0:
        raise InputError(f"a t tail needs at least {_FEWEST} margins that are not all the same.")
    fit = StudentT.fit(margins)
    again = [StudentT.fit(rng.choice(margins, len(margins))).below_zero for _ in range(resamples)]
    lower, upper = np.quantile(again, [0.05, 0.95])
    failed = int((margins <= 0).sum())
    too_many = stats.binom.sf(failed - 1, len(margins), upper)
    too_few = stats.binom.cdf(failed, len(margins), lower)
    return {
        "extrapolated_pof": fit.below_zero,
        "lower": float(lower),
        "upper": float(upper),
        "failed": failed,
        "samples": len(margins),
        "contradicted": bool(min(too_many, too_few) < 0.01),
        **vars(fit),
    }
