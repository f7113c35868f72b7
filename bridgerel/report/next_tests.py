"""The page's part on what `plan` stored: the sources of doubt, and the worth of each test."""

import json
from dataclasses import dataclass

from bridgerel.report import charts
from bridgerel.report.judgement import Groups
from bridgerel.report.language import Language
from bridgerel.report.svg import Drawing
from bridgerel.report.tables import TextTable, money


@dataclass(frozen=True)
class NextTests:
    choice: str
    advice: str
    chart: Drawing | None
    shares: TextTable
    options: TextTable


def next_tests(groups: Groups, say: Language) -> NextTests | None:
    if "/plan" not in groups:
        return None
    plan = json.loads(groups["/plan"].attrs["plan"])
    doubt, state, currency = plan["uncertainty"], plan["limit_state"], plan["currency"] or ""
    sources = dict.fromkeys(source for own in doubt.values() for source in own)
    shares = TextTable(
        [say.text("source"), *map(say.name, doubt)],
        [
            [say.name(source), *(f"{own.get(source, 0):z.0%}" for own in doubt.values())]
            for source in sources
        ],
    )
    sums = ("cost", "value", "value_error")
    options = TextTable(
        [
            say.text("option"),
            *(say.text(key) + f" ({currency})" * bool(currency) for key in sums),
            say.text("narrowing"),
        ],
        [
            [say(each["name"]), *(money(each[key]) for key in sums), f"{each['narrowing']:z.0%}"]
            for each in plan["options"]
        ],
    )
    choice = say.text("best", name=say(plan["best"])) if plan["best"] else say.text("no_best")
    worth = f"{money(plan['perfect_information'])} {currency}".strip()
    advice = [say(plan["advice"]), say.text("perfect", value=worth)]
    chart = charts.shares(doubt[state], state, say) if state in doubt else None
    return NextTests(choice, " ".join(advice), chart, shares, options)
