"""What a report opens with: the verdict in plain words, and the checks that failed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from bridgerel.report.judgement import governing
from bridgerel.report.language import Language
from bridgerel.report.tables import index, percent, period, probability


@dataclass(frozen=True)
class Opening:
    """`status` is "met", "not_met", "undecided" or "no_target". `alarm` counts the `failed`."""

    status: str
    paragraphs: list[str]
    alarm: str
    failed: list[Mapping[str, Any]]


def _plain(state: str, figures: Mapping[str, Any], when: str, say: Language) -> str:
    pof, odds = figures["pof"], ""
    if 1e-9 < pof < 0.1:
        odds = say.text("odds", count=f"{float(f'{1 / pof:.2g}'):,.0f}")
    stated = {key: probability(figures[key]) for key in ("pof", "lower", "upper")}
    beta = index(figures["beta"])
    return say.text("plain", state=say.name(state), when=when, odds=odds, beta=beta, **stated)


def _own(summary: Mapping[str, Any], say: Language) -> str:
    if "gauges" in summary:
        return say(summary["summary"])
    states = summary["limit_states"]
    state = governing(states)
    return _plain(state, states[state]["updated"], say(summary["reference"]), say)


def _verdict(summary: Mapping[str, Any], say: Language) -> tuple[str, list[str]]:
    if not (found := summary["verdict"]):
        return "no_target", [f"{_own(summary, say)} {say.text('unjudged')}"]
    target = found["target"]
    when = say(period(found["years"]) if found["years"] else summary["reference"])
    figures = {"beta": index(target["beta"]), "pof": probability(target["pof"])}
    aim = say.text("aim", when=when, name=say(target["name"]), **figures)
    if found["met"] is None:
        cause = say.text("cause", reason=say(found["reason"]))
        return "undecided", [_own(summary, say), f"{aim} {cause}"]
    against = [aim, say.text("chance", updated=say(percent(found["probability"])))]
    if summary["evidence"]:
        against.append(say.text("chance_before", prior=say(percent(found["prior"]["probability"]))))
    if found["close"]:
        against.append(say.text("close"))
    paragraphs = [_plain(found["limit_state"], found["updated"], when, say), " ".join(against)]
    paragraphs += [_own(summary, say)] * ("gauges" in summary)
    return "met" if found["met"] else "not_met", paragraphs


def opening(summary: Mapping[str, Any], say: Language) -> Opening:
    failed = [check for check in summary["checks"] if not check["passed"]]
    alarm = say.text("one_failed" if len(failed) == 1 else "many_failed", count=len(failed))
    return Opening(*_verdict(summary, say), alarm if failed else "", failed)
