"""The page's simple charts: hazard, contributions, the interaction diagram, and shares of doubt."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from bridgerel.capacity.condition import as_found
from bridgerel.capacity.interaction import Diagram
from bridgerel.capacity.section import Section
from bridgerel.report.drawings import section_of
from bridgerel.report.estimates import STAGES
from bridgerel.report.judgement import Groups, governing
from bridgerel.report.language import Language
from bridgerel.report.svg import BLUE, DASHED, GREY, INK, Axis, Canvas, Chart, Drawing
from bridgerel.report.tables import TextTable, money

_CONDITION = ("bar_loss", "spiral_loss", "pitch_ratio", "cover_ratio")
_STROKES: dict[str, dict[str, Any]] = {
    "prior": {"colour": GREY, "stroke_dasharray": DASHED, "stroke_width": 1.5},
    "updated": {"colour": BLUE, "stroke_width": 2},
}
_CORNERS = (3, 4, 16)
_LEAST_RATE = 1e-9  # a published curve may run on for many more decades


def hazard(summary: Mapping[str, Any], measure: str, say: Language) -> Drawing | None:
    if not (found := summary["hazard"]):
        return None
    intensity, rate = np.array(found["intensity"]), np.array(found["rate"])
    shown = max(2, int((rate >= _LEAST_RATE).sum()))
    intensity, rate = intensity[:shown], rate[:shown]
    decades = 10 ** np.floor(np.log10(rate.min())), 10 ** np.ceil(np.log10(1.01 * rate.max()))
    x = Axis(f"{measure} (g)", intensity[0] / 1.6, intensity[-1] * 1.6, log=True)
    chart = Chart(330, 240, x, Axis(say.text("rate_axis"), *decades, log=True))
    chart.curve(intensity, rate, BLUE, stroke_width=2)
    for at, level in zip(intensity, rate, strict=True):
        chart.add("circle", cx=chart.x(at), cy=chart.y(level), r=2.5, fill=BLUE)
    source = say(found["source"]) if found["source"] == "the bridge file" else found["source"]
    caption = say.text("hazard_caption", source=", ".join(filter(None, [source, found["site"]])))
    notes = (say(note) for note in found["notes"])
    return Drawing(chart, " ".join([caption, *(f"{n[0].upper()}{n[1:]}." for n in notes)]))


def contributions(summary: Mapping[str, Any], say: Language) -> Drawing | None:
    if not (found := summary["contributions"]):
        return None
    verdict = summary["verdict"] or {}
    states = found["limit_states"]
    state = verdict["limit_state"] if verdict.get("limit_state") in states else governing(states)
    shares, edges = 100 * np.array(states[state]["shares"]), np.array(found["edges"])
    if not shares.max() > 0:
        return None
    of_shaking = "rate_above" in found
    if not of_shaking:  # a load's bands reach far beyond those that matter
        first, last = np.flatnonzero(shares > shares.max() / 500)[[0, -1]]
        shares, edges = shares[first : last + 1], edges[first : last + 2]
    x = Axis(f"{say.name(found['measure'])} ({found['unit']})", edges[0], edges[-1], of_shaking)
    chart = Chart(330, 240, x, Axis(say.text("share_axis"), 0, 1.1 * shares.max()))
    for low, high, share in zip(map(chart.x, edges), map(chart.x, edges[1:]), shares, strict=False):
        chart.box(low, chart.y(share), high - low, chart.bottom - chart.y(share), BLUE, "white")
    return Drawing(chart, say.text("contribution_caption", state=say.name(state)))


def _has_condition(draws: xr.Dataset) -> bool:
    return all(f"{name}_mean" in draws for name in _CONDITION)


def _diagram(section: Section, draws: xr.Dataset) -> Diagram:
    if _has_condition(draws):
        section = as_found(section, {n: float(draws[f"{n}_mean"].mean()) for n in _CONDITION})
    return Diagram.of(section, float(draws["fc_mean"].mean()), float(draws["fy_mean"].mean()), 151)


def _interaction_caption(groups: Groups, say: Language) -> str:
    posterior = groups["/posterior"]
    means = {name: f"{float(posterior[f'{name}_mean'].mean()):.3g}" for name in ("fc", "fy")}
    keys = ["interaction_condition"] * _has_condition(posterior)
    keys.append("demands_caption" if "/demands" in groups else "no_demands")
    if json.loads(groups["/"].attrs.get("given") or "{}") or any(
        group.attrs.get("kind") in ("given", "survival") for group in groups.values()
    ):
        keys.append("demands_unstated")
    return " ".join([say.text("interaction_caption", **means), *map(say.text, keys)])


def interaction(groups: Groups, bridge: Mapping[str, Any], say: Language) -> Drawing | None:
    if "column" not in bridge:
        return None
    section, demands = section_of(bridge["column"]), groups.get("/demands")
    diagrams = [_diagram(section, groups[path]) for path in ("/prior", "/posterior")]
    moments, forces = [d.moment for d in diagrams], [d.axial for d in diagrams]
    if demands is not None:
        moments.append(demands["moment"].to_numpy())
        forces.append(demands["P"].to_numpy())
    low, high = min(p.min() for p in forces), max(p.max() for p in forces)
    x = Axis(say.text("moment_axis"), 0, 1.05 * max(m.max() for m in moments))
    margin = 0.03 * (high - low)
    chart = Chart(660, 380, x, Axis(say.text("axial_axis"), low - margin, high + margin), 170)
    key, rows = chart.right + 16, iter(range(24, 300, 20))
    for stage, diagram in zip(STAGES, diagrams, strict=True):
        chart.curve(diagram.moment, diagram.axial, **_STROKES[stage])
        chart.line([key, key + 24], [row := next(rows), row], **_STROKES[stage])
        chart.text(key + 30, row + 4, say.text(stage), "start")
    gravity = bridge["bent"]["dead_load"] / bridge["bent"]["columns"]
    marks = [(say.text("dead_load"), 0.0, gravity, 16, "white")]
    if demands is not None:
        for number, corners in zip(range(demands.sizes["intensity"]), _CORNERS, strict=False):
            own = demands.isel(intensity=number)
            moment, axial = own["moment"].to_numpy(), own["P"].to_numpy()
            chart.curve(moment[::2], [axial[1]] * 2)
            chart.curve([moment[1]] * 2, axial[::2])
            label = f"{groups['/'].attrs['measure']} = {float(own['intensity']):g} g"
            marks.append((label, moment[1], axial[1], corners, INK))
    for label, at_moment, at_axial, corners, fill in marks:
        chart.mark(chart.x(at_moment), chart.y(at_axial), corners, fill)
        chart.mark(key + 12, row := next(rows), corners, fill)
        chart.text(
            key + 30, row + 4, label if len(label) < 22 else label.rpartition("= ")[2], "start"
        )
    return Drawing(chart, _interaction_caption(groups, say))


def demand_table(groups: Groups, say: Language) -> TextTable | None:
    """The figures behind the interaction diagram's marks."""
    if "/demands" not in groups:
        return None
    demands, interval, rows = groups["/demands"], say("90 % interval"), []
    for intensity in demands["intensity"].to_numpy():
        rows.append([f"{intensity:g}"])
        for force in ("P", "moment"):
            lower, median, upper = map(money, demands[force].sel(intensity=intensity).values)
            rows[-1] += [median, f"{lower} – {upper}"]
    forces = [say.text("peak_axial"), interval, say.text("peak_moment"), interval]
    return TextTable([f"{groups['/'].attrs['measure']} (g)", *forces], rows)


def shares(sources: Mapping[str, float], state: str, say: Language) -> Drawing:
    canvas = Canvas(660, 20 * len(sources) + 6)
    for row, (name, share) in enumerate(sorted(sources.items(), key=lambda item: -item[1])):
        length = 420 * min(max(share, 0), 1)
        canvas.text(172, 20 * row + 16, say.name(name), "end")
        canvas.box(180, 20 * row + 5, length, 14, BLUE, "none")
        canvas.text(186 + length, 20 * row + 16, f"{share:z.0%}", "start")
    canvas.line([180, 180], [0, canvas.height])
    return Drawing(canvas, say.text("shares_caption", state=say.name(state)))
