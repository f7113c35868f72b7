"""The sentences on a verdict, and on where a POF comes from, from a summary's figures."""

import math
from collections.abc import Mapping
from typing import Any

from bridgerel.report.judgement import governing
from bridgerel.report.tables import index, percent, period, probability


def verdict(summary: Mapping[str, Any]) -> str:
    found = summary.get("verdict")
    if not found:
        return ""
    target = found["target"]
    when = period(found["years"]) if found["years"] else summary["reference"]
    aim = f"The target is β = {target['beta']:.2f} {when} ({target['name']})."
    if found["met"] is None:
        return f"NO VERDICT: {found['reason']} {aim}"
    chance = percent(found["probability"])
    if summary["evidence"]:
        chance += f" ({percent(found['prior']['probability'])} before the evidence)"
    updated = found["updated"]
    return (
        f"TARGET {'MET' if found['met'] else 'NOT MET'}: the {found['limit_state']} POF is "
        f"{probability(updated['pof'])} {when}, and β = {index(updated['beta'])}. {aim} "
        f"The probability that the structure meets it is {chance}."
    ) + (" The margin is within the error of the draws." if found["close"] else "")


def outside(summary: Mapping[str, Any]) -> str:
    """Of the governing limit state. The JSON has the others."""
    found = summary.get("contributions")
    if not found or "rate_above" not in found:
        return ""
    name = governing(found["limit_states"])
    own, low, high = found["limit_states"][name], found["edges"][0], found["edges"][-1]
    text = (
        f"The surrogate covers {low:g} to {high:g} g. Stronger shaking comes "
        f"{found['rate_above']:.2g} times a year, and gives {percent(own['above'])} of the {name} "
        "rate of failure."
    )
    if own["most_added_above"] >= 0.005:
        text += f" If it always failed, it would add {percent(own['most_added_above'])}."
    if not found["rate_below"]:
        return f"{text} The curve gives no weaker shaking."
    most = max(math.ceil(100 * own["most_added_below"]), 1)
    return (
        f"{text} Weaker shaking, {found['rate_below']:.2g} times a year, is left out; it would "
        f"add at most {most}%."
    )


def hazard(summary: Mapping[str, Any]) -> str:
    found = summary.get("hazard")
    if not found or found["source"] == "the bridge file":
        return ""
    source = ", ".join(filter(None, [found["source"], found["site"]]))
    return f"Hazard: {'; '.join([source, *found['notes']])}."
