"""Checks that the evidence agrees with the priors, and with itself."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
from scipy import special

from bridgerel._types import Array, Theta
from bridgerel.checks import Check
from bridgerel.inference.instruments import Instrument, Readings, Sheet, instruments_of
from bridgerel.inference.locations import MOST_INDIRECT, response
from bridgerel.inference.mixture import WILD
from bridgerel.probability.network import Network
from bridgerel.probability.parameters import Parameters

_FALSE_ALARM = 0.02
_IMPLAUSIBLE = 0.001
_MOST_NAMED = 6

Suspects: TypeAlias = Mapping[tuple[str, str], float]


def prior_distances(parameters: Parameters, sampled: Mapping[str, Array]) -> dict[str, float]:
    """How far the evidence lies from each prior, in sds of what the prior predicted for it.

    In normal scores the prior is N(0, 1). For a posterior of mean m and variance v, that distance
    is m / √(1 − v): exactly so in a normal model.
    """
    scores = {name: parameters[name].score(draws) for name, draws in sampled.items()}
    return {name: float(z.mean() / np.sqrt(max(1 - z.var(), 0.2))) for name, z in scores.items()}


def unexplained(
    network: Network, readings: Sequence[Readings], theta: Theta, suspects: Suspects
) -> list[str]:
    """What even the posterior does not predict, as happens when a parameter is fixed wrongly."""
    faults = []
    for instrument in instruments_of(readings):
        sheet = Sheet.of(readings, [instrument])
        wild = np.array([(instrument.name, origin) in suspects for origin in sheet.origin[:, 0]])
        if instrument.gauge or wild.all():
            continue
        if sheet.bound.any():
            faults += _beyond_bounds(network, instrument, sheet, theta)
            continue
        values, precision = sheet.value[~wild, 0], sheet.precision[~wild, 0]
        expected, spread, noise = response(network, instrument, theta, np)
        count = min(len(values), MOST_INDIRECT)  # as in the likelihood
        variance = spread**2 + noise + np.mean(1 / precision)
        below = np.mean(special.ndtr((values.mean() - expected) / np.sqrt(variance / count)))
        if min(below, 1 - below) < _IMPLAUSIBLE:
            side = "lower" if below < 0.5 else "higher"
            faults.append(f"the {instrument.name} readings far {side} than the priors allow")
        if count > 1:
            wider = np.mean(special.chdtrc(count - 1, count * values.var() / variance))
            if wider < _IMPLAUSIBLE:
                faults.append(f"more scatter in the {instrument.name} readings than they allow")
    return faults


def _beyond_bounds(
    network: Network, instrument: Instrument, sheet: Sheet, theta: Theta
) -> list[str]:
    """With bounds there is no mean to compare, so this counts the readings beyond them."""
    expected, spread, noise = response(network, instrument, theta, np)
    sd = np.sqrt(spread**2 + noise + np.mean(1 / sheet.precision))
    faults = []
    for side, word in ((-1, "low"), (1, "high")):
        if (own := sheet.bound == side).any():
            edge = (side * sheet.value[own]).min()
            share = np.mean(side * sheet.value >= edge)
            count = min(len(sheet.value), MOST_INDIRECT)
            chance = WILD / 2 + (1 - WILD) * special.ndtr((side * expected - edge) / sd)
            if np.mean(special.bdtrc(round(share * count) - 1, count, chance)) < _IMPLAUSIBLE:
                faults.append(f"more {word} {instrument.name} readings than the priors allow")
    return faults


def _counts(readings: Sequence[Readings]) -> Counter[str]:
    counts = Counter[str]()
    for part in readings:
        counts[part.instrument.name] += len(part.value)
    return counts


def widely_doubted(readings: Sequence[Readings], suspects: Suspects) -> set[str]:
    """The instruments with more suspect readings than slips and accidents could explain."""
    counts, wild = _counts(readings), Counter(name for name, _ in suspects)
    return {name for name in wild if wild[name] > 1 + counts[name] / 5}


def conflict_check(distances: Mapping[str, float], misfits: Sequence[str]) -> Check:
    limit = -special.ndtri(_FALSE_ALARM / (2 * max(len(distances), 1)))
    ranked = sorted(distances.items(), key=lambda item: -abs(item[1]))
    faults = [
        f"{name} {abs(z):.1f} sd {'above' if z > 0 else 'below'} its prior"
        for name, z in ranked
        if abs(z) > limit
    ]
    if faults or misfits:
        found = ", and ".join([*faults, *misfits])
        advice = "The result leans to the prior. Check the files' units, or widen the prior."
        return Check("prior_conflict", False, f"The evidence puts {found}. {advice}")
    if not ranked:
        return Check("prior_conflict", True, "The evidence moved no uncertain parameter.")
    name, z = ranked[0]
    return Check(
        "prior_conflict", True, f"The furthest from its prior is {name}, by {abs(z):.1f} sd."
    )


def repeats_check(readings: Sequence[Readings]) -> list[Check]:
    """Direct tests with one label are taken to see one true value, so they must agree."""
    faults, repeats = [], 0
    for instrument in instruments_of(readings):
        own = [part.measured() for part in readings if part.instrument == instrument]
        if instrument.level or not any(len(part.value) for part in own):
            continue
        sheet = Sheet.of(own, [instrument])
        means, precision = sheet.value, sheet.precision
        freedom = sum(len(part.location) for part in own) - len(means)
        squares = sum(part.value**2 @ (1 / part.variance) for part in own)
        repeats += freedom
        if (
            freedom
            and special.chdtrc(freedom, squares - (means**2 * precision).sum()) < _IMPLAUSIBLE
        ):
            faults.append(instrument.name)
    if faults:
        message = (
            f"Tests of {' and '.join(faults)} that share a location differ by far more than the "
            "test's error, and only their mean counts. Give each place its own location."
        )
        return [Check("repeated_tests", False, message)]
    return [Check("repeated_tests", True, "Tests that share a location agree.")] if repeats else []


def wild_check(readings: Sequence[Readings], suspects: Suspects) -> list[Check]:
    """Among many sound readings a few look wild by chance, so the odds that fail grow with them."""
    if not readings:
        return []
    if not suspects:
        return [Check("wild_readings", True, "No reading is likelier wild than sound.")]
    counts = _counts(readings)
    by_chance = all(p < (1 - p) * counts[name] / 10 for (name, _), p in suspects.items())
    ranked = sorted(suspects.items(), key=lambda item: -item[1])
    named = "; ".join(f"{origin} ({name}, {p:.0%})" for (name, origin), p in ranked[:_MOST_NAMED])
    if len(ranked) > _MOST_NAMED:
        named += f"; and {len(ranked) - _MOST_NAMED} more"
    message = (
        f"Likely wild, and so given little weight: {named}. Check each against the test report: "
        "if it is right, the POF does not cover that place."
    )
    return [Check("wild_readings", by_chance, message)]
