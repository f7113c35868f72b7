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
from bridgerel.inference.evidence import Anchor, Instrument, Readings, Term
from bridgerel.probability.marginals import LogNormal
from bridgerel.probability.network import Network, add, dot

_MOST_INDIRECT = 500
"""More locations than this with only indirect readings would only make the posterior thinner."""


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
        own = [part for part in readings if part.instrument in members]
        data = _pool(*by_location(own, instruments), instruments)
        joined = network.ancestry(nodes)
        anchors = tuple(
            anchor
            for column, instrument in enumerate(instruments, start=1)
            for anchor in _anchors(
                joined, instrument, data[:, [0, column, column + len(instruments)]]
            )
        )
        key = tuple(instrument.name for instrument in instruments)
        terms.append(Term(key, data, partial(_logp, joined, instruments), anchors))
    return sorted(terms, key=lambda term: str(term.key))


def by_location(
    readings: Sequence[Readings], instruments: Sequence[Instrument]
) -> tuple[Array, Array]:
    """Values and precisions: a row for each location, and a column for each instrument.

    Repeated readings become their weighted mean, which holds all that they say.
    """
    places = np.unique(np.concatenate([part.location for part in readings]))
    total, precision = np.zeros((2, len(places), len(instruments)))
    for part in readings:
        rows, column = np.searchsorted(places, part.location), instruments.index(part.instrument)
        np.add.at(total[:, column], rows, part.log_value / part.variance)
        np.add.at(precision[:, column], rows, 1 / part.variance)
    return total / np.where(precision > 0, precision, 1), precision


def _pool(values: Array, precision: Array, instruments: Sequence[Instrument]) -> Array:
    """Rows of (weight, values, precisions), with long runs of like locations made short.

    The log-density is quadratic in the values. So any number of locations with the same precisions
    can be replaced, exactly, by a few weighted points with their mean and covariance.
    """
    patterns, pattern = np.unique(precision, axis=0, return_inverse=True)
    count, rows = len(instruments), []
    direct = np.array([instrument.calibration is None for instrument in instruments])
    for index, shared in enumerate(patterns):
        points = values[pattern.ravel() == index]
        weight = max(len(points) / (2 * count), 1.0)
        if not shared[direct].any():
            weight = min(weight, _MOST_INDIRECT / (2 * count))
        if weight > 1:
            centre = points.mean(axis=0)
            _, spread, axes = np.linalg.svd(points - centre, full_matrices=False)
            steps = np.sqrt(count / len(points)) * spread[:, None] * axes
            points = centre + np.vstack([steps, -steps])
        rows += [[weight, *point, *shared] for point in points]
    return np.array(rows)


def response(
    network: Network, instrument: Instrument, theta: Theta, xp: ModuleType
) -> tuple[Tensor, Tensor, Tensor]:
    """A log-reading's mean, its change for one unit of the node's score, and its added variance."""
    marginal = network[instrument.node].marginal
    assert isinstance(marginal, LogNormal)
    centre, spread = marginal.log_moments(theta, xp)
    if instrument.calibration is None:
        return centre, spread, 0.0
    intercept, slope, noise = instrument.calibration(theta, xp)
    return intercept + slope * centre, slope * spread, noise


def _anchors(network: Network, instrument: Instrument, rows: Array) -> list[Anchor]:
    """Many readings fix their own scatter and mean, but not the instrument's part in them."""
    weights, values, _ = rows[rows[:, 2] > 0].T
    count, mean = weights.sum(), np.average(values, weights=weights)
    variance = np.average((values - mean) ** 2, weights=weights) + 1e-4  # never quite zero

    def of_spread(theta: Theta, summary: Tensor, xp: ModuleType) -> tuple[Tensor, Tensor]:
        _, spread, noise = response(network, instrument, theta, xp)
        return xp.log(summary[0] / (spread**2 + noise)) / 2, summary[1]

    def of_level(theta: Theta, summary: Tensor, xp: ModuleType) -> tuple[Tensor, Tensor]:
        expected, spread, noise = response(network, instrument, theta, xp)
        return summary[0] - expected, (spread**2 + noise) / summary[1]

    anchors = (
        Anchor(instrument.spread, (variance, 1 / max(2 * count - 2, 0.01)), of_spread),
        Anchor(instrument.level, (mean, count), of_level),
    )
    return [anchor for anchor in anchors if anchor.parameters]


def _logp(
    network: Network, instruments: Sequence[Instrument], theta: Theta, row: Tensor, xp: ModuleType
) -> Tensor:
    loadings = network.loadings(theta, xp)
    # The belief about the network's independent scores at each location, given the readings so far.
    mean: dict[str, Tensor] = {}
    covariance: dict[str, dict[str, Tensor]] = {name: {name: 1.0} for name in network}
    total: Tensor = 0.0
    for column, instrument in enumerate(instruments, start=1):
        value, precision = row[column], row[column + len(instruments)]
        expected, spread, noise = response(network, instrument, theta, xp)
        sees = add({}, spread, loadings[instrument.node])
        gain = {name: dot(line, sees) for name, line in covariance.items()}
        surprise = value - expected - dot(mean, sees)
        # The reading's variance over that of its own error: 1 where there is no reading.
        inflation = 1 + precision * (dot(gain, sees) + noise)
        weight = precision / inflation
        total = total - (weight * surprise**2 + xp.log(inflation)) / 2
        mean = add(mean, weight * surprise, gain)
        covariance = {
            name: add(line, -weight * gain[name], gain) for name, line in covariance.items()
        }
    return row[0] * total
