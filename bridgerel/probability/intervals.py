"""The network, given that some nodes lie in intervals.

The nodes are moved into their intervals one after another, each within what the earlier ones leave,
and a point's weight is the product of those probabilities (Geweke, Hajivassiliou and Keane).
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import special

from bridgerel._types import Array, Theta
from bridgerel.probability.marginals import Marginal
from bridgerel.probability.network import Loading, Network, add, dot, new_direction

Ends: TypeAlias = Mapping[str, tuple[float, float]]
"""By node: a lowest and a highest value, both included. They are equal for a stated value."""

IMPOSSIBLE = -1e6  # stands for the logarithm of 0

_REACH, _HALVINGS = 9.0, 48
_HAIR = 1e-7  # a value is an interval this narrow, so that one code serves discrete nodes too


@dataclass(frozen=True)
class Intervals:
    network: Network
    ends: Ends

    def located(self, theta: Mapping[str, Array]) -> dict[str, Array]:
        """`theta` as columns, with each interval as a pair of its node's normal scores."""
        own = {name: values.reshape(len(values), -1) for name, values in theta.items()}
        for name, (low, high) in self.ends.items():
            hair = _HAIR * max(abs(low), _HAIR) if low == high else 0.0
            marginal = self.network[name].marginal
            own[f"{name} scores"] = _scores_of(marginal, own, low - hair, high + hair)
        return own

    def impose(self, located: Theta, scores: Mapping[str, Array]) -> tuple[dict[str, Array], Array]:
        """The independent scores of shape (draws, points) moved, and each point's log-weight."""
        moved, log_weight = dict(scores), np.zeros(next(iter(scores.values())).shape)
        loadings = self.network.ancestry(self.ends).loadings(located)
        directions: list[Loading] = []
        # Values first: an interval's point is then drawn given them, and the weights vary least.
        for name in sorted(self.ends, key=lambda name: self.ends[name][0] != self.ends[name][1]):
            directions.append(direction := new_direction(loadings[name], directions))
            free, scale = dot(direction, moved), dot(direction, loadings[name])
            settled = dot(loadings[name], moved) - scale * free
            first, last = ((located[f"{name} scores"][:, [i]] - settled) / scale for i in (0, 1))
            inside, log_mass = _truncated(free, first, last)
            moved, log_weight = add(moved, inside - free, direction), log_weight + log_mass
        return moved, log_weight

    def hold(self, nodes: dict[str, Array]) -> None:
        """Where a draw's marginal does not reach the interval, the node is at its nearer end."""
        nodes.update({name: np.clip(nodes[name], *ends) for name, ends in self.ends.items()})


def _scores_of(marginal: Marginal, theta: Theta, low: float, high: float) -> Array:
    """By bisection, which needs only that the marginal never falls."""
    score = np.zeros((len(next(iter(theta.values()))), 2))
    for step in _REACH / 2.0 ** np.arange(1, _HALVINGS):
        value = marginal.value(score, theta)
        score += np.where(np.column_stack([value[:, 0] < low, value[:, 1] <= high]), step, -step)
    return score


def _truncated(score: Array, first: Array, last: Array) -> tuple[Array, Array]:
    """The like quantile of a standard normal cut to an interval, and that one's log-probability."""
    side = np.where(first + last > 0, -1.0, 1.0)  # the lower tail keeps its digits
    low, high = special.log_ndtr(np.sort([side * first, side * last], axis=0))
    below, above = special.log_ndtr(side * score), special.log_ndtr(-side * score)
    inside = special.ndtri_exp(np.minimum(np.logaddexp(low + above, high + below), high))
    with np.errstate(divide="ignore"):
        log_mass = high + np.log(-np.expm1(low - high))
    return side * inside, np.maximum(log_mass, IMPOSSIBLE)
