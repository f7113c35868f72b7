"""What went into an assessment, as rows of text: the evidence, the assumptions and the hashes."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr

from bridgerel.report.judgement import Groups
from bridgerel.report.language import Language, catalogue
from bridgerel.report.summary import evidence_groups
from bridgerel.report.tables import TextTable, figure

_FACTS = ("survival", "given")
_SHOWN_ELSEWHERE = ("name", "priors", "evidence")


def kind_of(bridge: Mapping[str, Any]) -> str:
    return next(kind for kind in ("column", "beam", "deck", "monitor") if kind in bridge)


def label(variable: xr.DataArray, say: Language) -> str:
    """A parameter's meaning, with its unit. A user's own may have only its name."""
    meaning, unit = variable.attrs["long_name"], variable.attrs["units"]
    return (meaning if meaning == variable.name else say(meaning)) + f" ({unit})" * bool(unit)


def _stated(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_stated(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_stated, value))}]"
    if isinstance(value, float):
        return f"{value:.7g}"
    return json.dumps(value) if isinstance(value, bool) else str(value)


def _is_set(value: Any) -> bool:
    return value not in (None, {}, [], "")


def _source(group: xr.Dataset, say: Language) -> str:
    source: str = group.attrs["source"]
    return say(source) if group.attrs["kind"] in _FACTS else source


def _readings(group: xr.Dataset, say: Language) -> Iterator[str]:
    """A bound counts as its value."""
    for name, column in group.items():
        if column.dims == ("row",) and column.dtype.kind == "f" and "_bound" not in str(name):
            values = column.to_numpy()[np.isfinite(column.to_numpy())]
            if len(values):
                unit = column.attrs.get("units", "")
                span = f"({figure(values.min())} – {figure(values.max())})"
                yield f"{say.name(name)}: {figure(values.mean())} {span} {unit}".rstrip()
    if group.attrs["kind"] not in _FACTS:
        options = json.loads(group.attrs.get("options", "{}"))
        if not options.get("curve"):
            options.pop("curve_error", None)
        if stated := [f"{key} = {_stated(v)}" for key, v in options.items() if _is_set(v)]:
            yield ", ".join(stated)


def evidence_table(groups: Groups, summary: Mapping[str, Any], say: Language) -> TextTable:
    rows = [
        [
            say.name(group.attrs["kind"]),
            _source(group, say),
            f"{group.sizes['row']:,}",
            "\n".join(_readings(group, say)),
        ]
        for group in evidence_groups(groups)
    ]
    if "gauges" in summary:
        count = max(gauge["counts"]["readings"] for gauge in summary["gauges"])
        lines = (
            f"{gauge['name']}: {figure(own['mean'])} ({figure(own['min'])} – {figure(own['max'])})"
            " MPa"
            for gauge in summary["gauges"]
            for own in [gauge["stress"]]
        )
        source = groups["/gauges"].attrs["source"]
        stresses = "\n".join([say.text("as_stress"), *lines])
        rows.insert(0, [say.text("strain"), source, f"{count:,}", stresses])
    return TextTable([say.text(key) for key in ("kind", "source", "rows", "values")], rows)


def model_assumptions(groups: Groups, summary: Mapping[str, Any], say: Language) -> list[str]:
    attrs = groups["/"].attrs
    kind = kind_of(json.loads(attrs["bridge"]))
    applies = {
        "every": kind != "monitor",
        "materials": kind != "monitor",
        "tests": bool(summary["evidence"]),
        kind: True,
        # Only a surrogate from a table of somebody's runs has a caveat.
        "runs": kind == "column" and not json.loads(attrs["surrogate"]).get("caveat"),
        "corrosion": kind == "column" and "bar_loss_mean" in groups["/prior"],
    }
    known = catalogue("page")["assumptions"]
    lines = [say.pick(line) for topic in applies if applies[topic] for line in known[topic]]
    stored = [*summary.get("assumptions", ()), summary["caveat"]]
    return lines + [say(line) for line in stored if line]


def prior_table(groups: Groups, say: Language) -> TextTable:
    def stated(prior: str) -> str:
        with suppress(ValueError):
            return say.text("known", value=float(prior))
        return say(prior) if "follows from" in prior or ", 90 % from " in prior else prior

    return TextTable(
        [say.text(key) for key in ("parameter", "name", "distribution")],
        [
            [label(variable, say), str(name), stated(variable.attrs["prior"])]
            for name, variable in groups["/prior"].items()
        ],
    )


def input_table(groups: Groups, say: Language) -> TextTable:
    attrs, known, rows = groups["/"].attrs, catalogue("page")["inputs"], []
    for table, content in json.loads(attrs["bridge"]).items():
        if table in _SHOWN_ELSEWHERE:
            continue
        nested = isinstance(content, dict)
        heading = f"[{table}]" * nested
        for key, value in content.items() if nested else [(table, content)]:
            if _is_set(value):
                about = known.get(f"{table}.{key}" if nested else key, ["", "", ""])
                rows.append([heading, say.pick(about), f"{key} = {_stated(value)} {about[2]}"])
                heading = ""
    for key, value in json.loads(attrs.get("additions", "{}")).items():
        if _is_set(value):
            rows.append(["", say.text("added"), f"{key} = {_stated(value)}"])
    return TextTable([say.text(key) for key in ("table", "input", "stated")], rows)


def hashes(groups: Groups, say: Language) -> list[tuple[str, str]]:
    attrs = groups["/"].attrs
    found = [(say.text("bridge_hash"), hashlib.sha256(attrs["bridge"].encode()).hexdigest())]
    found += [(_source(group, say), group.attrs["sha256"]) for group in evidence_groups(groups)]
    if "/gauges" in groups and "sha256" in (log := groups["/gauges"].attrs):
        found.append((log["source"], log["sha256"]))
    if "/hazard" in groups:
        points = np.array([groups["/hazard"][key] for key in ("intensity", "rate")], "<f8")
        found.append((say.text("hazard_hash"), hashlib.sha256(points.tobytes()).hexdigest()))
    if fingerprint := json.loads(attrs["surrogate"]).get("fingerprint"):
        found.append((say.text("campaign_hash"), fingerprint))
    return found
