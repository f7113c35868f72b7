"""The likelihood of readings at locations, with each location's true values integrated out.

At a location the nodes' normal scores follow the copula network. Each log-reading is linear in one
of them, with a normal error. So a location's readings are jointly normal, and their density is
built up one instrument at a time, as in a Kalman filter.
"""

from collections.abc import Sequence
from functools import partial
from types import ModuleType

import numpy as np

from bridgerel._types import Array, Tensor, Theta
from bridgerel.inference.evidence import Instrument, Readings, Term
from bridgerel.probability.marginals import LogNormal
from bridgerel.probability.network import Network, add, dot


def location_terms(network: Network, readings: Sequence[Readings]) -> list[Term]:
    """One term for each set of instruments whose nodes the network joins."""
    groups: list[tuple[set[str], set[Instrument]]] = []
    for instrument in {part.instrument for part in readings}:
        nodes, members = set(network.ancestry([instrument.node])), {instrument}
        for group in [group for group in groups if group[0] & nodes]:
            groups.remove(group)
            nodes, members = nodes | group[0], members | group[1]
        groups.append((nodes, members))
    terms = []
    for nodes, members in groups:
        instruments = tuple(sorted(members, key=lambda instrument: instrument.name))
        data = _pool(*_by_location([r for r in readings if r.instrument in members], instruments))
        key = tuple(instrument.name for instrument in instruments)
        terms.append(Term(key, data, partial(_logp, network.ancestry(nodes), instruments)))
    return sorted(terms, key=lambda term: str(term.key))


def _by_location(
    readings: Sequence[Readings], instruments: Sequence[Instrument]
) -> tuple[Array, Array]:
    """Values and precisions: a row for each location, and a column for each instrument.

    Repeated readings become their weighted mean, which holds all that they say.
    """
    places = np.unique(np.concatenate([part.location for part in readings]))
    total, precision = np.zeros((2, len(places), len(instruments)))
    for part in readings:
        cell = np.searchsorted(places, part.location), instruments.index(part.instrument)
        np.add.at(total, cell, part.log_value / part.variance)
        np.add.at(precision, cell, 1 / part.variance)
    return total / np.where(precision > 0, precision, 1), precision


def _pool(values: Array, precision: Array) -> Array:
    """Rows of (weight, values, precisions), with long runs of like locations made short.

    The log-density is quadratic in the values. So any number of locations with the same precisions
    can be replaced, exactly, by a few weighted points with their mean and covariance.
    """
    patterns, pattern = np.unique(precision, axis=0, return_inverse=True)
    count, rows = values.shape[1], []
    for index, shared in enumerate(patterns):
        points = values[pattern.ravel() == index]
        weight = max(len(points) / (2 * count), 1.0)
        if weight > 1:
            centre = points.mean(axis=0)
            _, spread, axes = np.linalg.svd(points - centre, full_matrices=False)
            steps = np.sqrt(count / len(points)) * spread[:, None] * axes
            points = centre + np.vstack([steps, -steps])
        rows += [[weight, *point, *shared] for point in points]
    return np.array(rows)


def _logp(
    network: Network, instruments: Sequence[Instrument], theta: Theta, data: Tensor, xp: ModuleType
) -> Tensor:
    loadings = network.loadings(theta, xp)
    # The belief about the network's independent scores at each location, given the readings so far.
    mean: dict[str, Tensor] = {}
    covariance: dict[str, dict[str, Tensor]] = {name: {name: 1.0} for name in network}
    total: Tensor = 0.0
    for column, instrument in enumerate(instruments, start=1):
        value, precision = data[:, column], data[:, column + len(instruments)]
        marginal = network[instrument.node].marginal
        assert isinstance(marginal, LogNormal)
        centre, spread = marginal.log_moments(theta, xp)
        intercept, slope, noise = (
            instrument.calibration(theta, xp) if instrument.calibration else (0.0, 1.0, 0.0)
        )
        sees = add({}, slope * spread, loadings[instrument.node])
        gain = {name: dot(row, sees) for name, row in covariance.items()}
        surprise = value - intercept - slope * centre - dot(mean, sees)
        # The reading's variance over that of its own error: 1 where there is no reading.
        inflation = 1 + precision * (dot(gain, sees) + noise)
        weight = precision / inflation
        total = total - (weight * surprise**2 + xp.log(inflation)) / 2
        mean = add(mean, weight * surprise, gain)
        covariance = {
            name: add(row, -weight * gain[name], gain) for name, row in covariance.items()
        }
    return xp.sum(data[:, 0] * total)
