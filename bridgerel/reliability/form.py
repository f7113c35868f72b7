"""The first- and second-order methods, which expand the limit state about its design point."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, optimize, special, stats

from bridgerel._types import Array
from bridgerel.reliability.result import MethodError, Reliability, from_beta
from bridgerel.reliability.space import Space, gradient

_STARTS = 4
_OFF_SURFACE, _OFF_NORMAL = 1e-4, 1e-2
_CAVEAT = "It sees one design point, and its error is unknown: check it with auto."


@dataclass(frozen=True)
class DesignPoint:
    """`alpha` is the unit normal into the failure domain, and `slope` the gradient's length."""

    u: Array
    alpha: Array
    slope: float

    @property
    def beta(self) -> float:
        return float(self.alpha @ self.u)


def design_point(space: Space, needed_by: str = "FORM") -> DesignPoint:
    """The nearest point of g = 0 that a search from the medians reaches."""
    # Starts beside the origin serve where g is flat there, as a product of two variables is.
    for attempt in range(_STARTS):
        start = attempt / 2 * np.cos(attempt * np.arange(space.size) + 0.5)
        if found := _search(space, start):
            return found
    raise MethodError(
        f"FORM did not converge, so {needed_by} has no design point. The limit state may have a "
        "corner or a step, or never reach zero. Use the method auto."
    )


def _search(space: Space, start: Array) -> DesignPoint | None:
    values: dict[bytes, Array] = {}

    def g(u: Array) -> Array:
        if not np.isfinite(u).all():
            return np.array([np.inf])
        if u.tobytes() not in values:
            values[u.tobytes()] = space.g(u[None])
        return values[u.tobytes()]

    def slope(u: Array) -> Array:
        return gradient(space.g, u[None], g(u)) if np.isfinite(g(u)) else np.zeros((1, len(u)))

    scale = float(np.linalg.norm(slope(start)))
    if not abs(g(start)[0]) / 1e4 < scale < np.inf:
        return None
    surface = {"type": "eq", "fun": lambda u: g(u) / scale, "jac": lambda u: slope(u) / scale}
    u = optimize.minimize(
        lambda u: (u @ u / 2, u),
        start,
        jac=True,
        method="SLSQP",
        constraints=surface,
        options={"ftol": 1e-9, "maxiter": 100},
    ).x
    normal = slope(u)[0]
    length = float(np.linalg.norm(normal))
    if not 0 < length < np.inf or abs(g(u)[0]) > _OFF_SURFACE * length:
        return None
    point = DesignPoint(u, -normal / length, length)
    return point if np.linalg.norm(u - point.beta * point.alpha) < _OFF_NORMAL else None


def describe(space: Space, point: DesignPoint) -> Reliability:
    """With importance factors that do not depend on the order of correlated variables."""
    factor = space.joint.factor
    shares = (point.alpha if factor is None else np.linalg.solve(factor.T, point.alpha)) ** 2
    values = space.joint.values(point.u[None])
    return from_beta(
        point.beta,
        message=_CAVEAT,
        design_point={name: float(value[0]) for name, value in values.items()},
        importance=dict(zip(values, (shares / shares.sum()).tolist(), strict=True)),
    )


def form(space: Space) -> Reliability:
    return describe(space, design_point(space))


def sorm(space: Space) -> Reliability:
    """Breitung's formula, as Hohenbichler and Rackwitz improved it."""
    point = design_point(space, "SORM")
    side, distance = np.copysign(1, point.beta), abs(point.beta)
    mills = np.exp(stats.norm.logpdf(distance) - special.log_ndtr(-distance))
    factors = 1 + mills * side * _curvatures(space, point)
    if (factors > 0).all():
        log_tail = special.log_ndtr(-distance) - np.log(factors).sum() / 2
        if log_tail < 0:
            second = from_beta(-side * special.ndtri_exp(log_tail))
            return replace(describe(space, point), pof=second.pof, beta=second.beta)
    raise MethodError(
        "the limit state curves too strongly towards the origin for SORM. Use the method auto."
    )


def _curvatures(space: Space, point: DesignPoint, step: float = 5e-3) -> Array:
    tangents = step * linalg.null_space(point.alpha[None]).T
    centre = space.g(point.u[None])

    def bend(moves: Array) -> Array:
        return np.asarray(space.g(point.u + moves) + space.g(point.u - moves) - 2 * centre)

    if not len(tangents):
        return np.zeros(0)
    own = bend(tangents)
    hessian = np.diag(own)
    for row in range(1, len(tangents)):
        hessian[row, :row] = (bend(tangents[row] + tangents[:row]) - own[row] - own[:row]) / 2
    return np.linalg.eigvalsh(hessian, "L") / (step**2 * point.slope)
