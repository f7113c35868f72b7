"""The likelihood of readings at locations, with each location's true values integrated out.

At a location the nodes' normal scores follow the copula network. Each log-reading is linear in one
of them, with a normal error. So a location's readings are jointly normal, and their density is
built up one instrument at a time, as in a Kalman filter. A wild reading is left out of that, and a
censored one is summed over the values that it may have.
"""

import itertools
import math
from collections.abc import Sequence
from functools import partial
from types import ModuleType

import numpy as np

from bridgerel._types import Array, Tensor, Theta
from bridgerel.inference.instruments import Instrument, Readings, Sheet, instruments_of
from bridgerel.inference.mixture import WILD, Cases, Mixture
from bridgerel.inference.terms import Anchor
from bridgerel.probability.marginals import LogNormal
from bridgerel.probability.network import Loading, Network, add, dot

MOST_INDIRECT = 500
"""More locations than this with only indirect readings would only make the posterior thinner."""


def joined(network: Network, instruments: Sequence[Instrument]) -> list[tuple[Instrument, ...]]:
    """The sets of instruments whose nodes the network joins."""
    groups: list[tuple[set[str], set[Instrument]]] = []
    for instrument in instruments:
        nodes, members = set(network.ancestry([instrument.node])), {instrument}
        for group in [group for group in groups if group[0] & nodes]:
            groups.remove(group)
            nodes, members = nodes | group[0], members | group[1]
        groups.append((nodes, members))
    return [tuple(each for each in instruments if each in members) for _, members in groups]


def location_mixtures(
    network: Network, readings: Sequence[Readings], sure: Sequence[str]
) -> list[Mixture]:
    """At the `sure` locations no core is wild."""
    mixtures = []
    for instruments in joined(network, [i for i in instruments_of(readings) if not i.gauge]):
        sheet = Sheet.of(readings, instruments)
        own = network.ancestry(instrument.node for instrument in instruments)
        anchors = tuple(
            anchor
            for instrument, values, precision in zip(
                instruments, sheet.value.T, sheet.precision.T, strict=True
            )
            for anchor in _anchors(own, instrument, values[precision > 0])
        )
        names = tuple(instrument.name for instrument in instruments)
        logp = partial(_logp, own, instruments)
        mixtures.append(
            Mixture(instruments, names, _cases(sheet, instruments, sure), logp, anchors)
        )
    return mixtures


def _cases(sheet: Sheet, instruments: Sequence[Instrument], sure: Sequence[str]) -> list[Cases]:
    both = np.column_stack([sheet.precision, sheet.bound, np.isin(sheet.place, sure)])
    patterns, pattern = np.unique(both, axis=0, return_inverse=True)
    direct = np.array([instrument.calibration is None for instrument in instruments])
    indirect = np.count_nonzero(~sheet.precision[:, direct].any(axis=1))
    cases = []
    for index, shared in enumerate(patterns):
        precision, bound = np.split(shared[:-1], 2)
        rows = pattern.ravel() == index
        worth = 1 if precision[direct].any() else min(1, MOST_INDIRECT / indirect)
        ways, wild = _ways(instruments, precision, bound)
        kept = ~wild[:, [bool(shared[-1]) and i.name == "fc" for i in instruments]].any(axis=1)
        cases.append(Cases(sheet.value[rows], sheet.origin[rows], ways[kept], wild[kept], worth))
    return cases


def _ways(instruments: Sequence[Instrument], precision: Array, bound: Array) -> tuple[Array, Array]:
    """Rows of (log-weight, shifts, precisions): no reading is wild, or one is, or all are."""
    seen = precision > 0
    masks = np.unique([0 * seen, *np.diag(seen)[seen], seen], axis=0).astype(bool)
    steps = (32, 32, 16, 8)[min(int(np.count_nonzero(bound)), 3)]
    ways, wild = [], []
    for mask in masks:
        options = map(partial(_options, steps), instruments, precision, bound, mask)
        for choice in itertools.product(*options):
            weights, shifts, precisions = zip(*choice, strict=True)
            ways.append([sum(weights), *shifts, *precisions])
            wild.append(mask)
    return np.array(ways), np.array(wild)


def _options(
    steps: int, instrument: Instrument, precision: float, bound: float, wild: bool
) -> list[tuple[float, float, float]]:
    """What one reading may be, as (log-weight, shift, precision).

    Beyond a bound, normal kernels tile the line, wider as they go. Their variance grows in
    proportion to the distance, which keeps their sum level but for a small shift of its edge.
    """
    if not precision:
        return [(0.0, 0.0, 0.0)]
    if wild:
        return [(math.log(WILD / (2 if bound else instrument.width)), 0.0, 0.0)]
    weight, shift, kernel = np.ones(1), np.zeros(1), np.zeros(1)
    if bound:
        t = (np.arange(steps) + 0.5) / steps
        weight = 2 * instrument.width * t / steps
        shift, kernel = instrument.width * t**2, (0.55 * weight) ** 2
        shift = bound * (shift + kernel / shift / 2)
    sharp = 1 / (1 / precision + kernel)
    logs = np.log((1 - WILD) * weight * np.sqrt(sharp / (2 * np.pi)))
    return list(zip(logs, shift, sharp, strict=True))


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


def sights(
    network: Network, instruments: Sequence[Instrument], theta: Theta, xp: ModuleType
) -> list[tuple[Tensor, Loading, Tensor]]:
    """Each log-reading's mean, its loading on independent normal scores, and the variance left."""
    loadings, names = network.loadings(theta, xp), [each.name for each in instruments]
    leaders = {each.follows[0] for each in instruments if each.follows}
    found = []
    for instrument in instruments:
        expected, spread, noise = response(network, instrument, theta, xp)
        sees = add({}, spread, loadings[instrument.node])
        if instrument.name in leaders:
            sees[f"error of {instrument.name}"], noise = xp.sqrt(noise), 0.0
        elif instrument.follows and instrument.follows[0] in names:
            leader, correlation = instrument.follows
            sees[f"error of {leader}"] = theta[correlation] * xp.sqrt(noise)
            noise = noise * (1 - theta[correlation] ** 2)
        found.append((expected, sees, noise))
    return found


def _anchors(network: Network, instrument: Instrument, values: Array) -> list[Anchor]:
    """Many readings fix their own scatter and mean, but not the instrument's part in them."""
    stray = np.abs(values - np.median(values))
    values = values[stray <= 6 * np.median(stray) + 0.1]
    count, mean = min(len(values), MOST_INDIRECT), float(values.mean())
    variance = float(values.var()) + 1e-4  # never quite zero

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
    seen = sights(network, instruments, theta, xp)
    # The belief about the independent scores at a location, given the readings so far.
    mean: dict[str, Tensor] = {}
    covariance: dict[str, Loading] = {name: {name: 1.0} for _, sees, _ in seen for name in sees}
    total = row[1]
    for column, (expected, sees, noise) in enumerate(seen, start=2):
        value, precision = row[column], row[column + len(instruments)]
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
    return total
