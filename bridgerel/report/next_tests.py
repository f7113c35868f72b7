"""The page's part on what `plan` stored: the sources of doubt, and the worth of each test."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from bridgerel.report import charts
from bridgerel.report.judgement import Groups
from bridgerel.report.language import Language
from bridgerel.report.svg import Drawing
from bridgerel.report.tables import TextTable, money


@dataclass(frozen=True)
class NextTests:
    advice: str
    options: TextTable
    notes: list[str]
    chart: Drawing | None
    shares: TextTable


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

    def cells(name: str, option: Mapping[str, Any]) -> list[str]:
        amounts = (money(option[key]) if key in option else "–" for key in sums)
        return [name, *amounts, f"{option['narrowing']:z.1%}"]

    options = TextTable(
        [
            say.text("option"),
            *(say.text(key) + f" ({currency})" * bool(currency) for key in sums),
            say.text("narrowing"),
        ],
        [cells(say.name(each["name"]), each) for each in plan["options"]],
    )
    if records := plan.get("records"):
        options.rows.append(cells(say.text("more_records"), records))
    worth = f"{money(plan['perfect_information'])} {currency}".strip()
    notes = [
        f"{say.text('options_caption', state=say.name(state))} {say.text('perfect', value=worth)}",
        *map(say, [*plan.get("assumptions", ()), *plan.get("notes", ())]),
    ]
    chart = charts.shares(doubt[state], state, say) if state in doubt else None
    return NextTests(say(plan["advice"]), options, notes, chart, shares)
