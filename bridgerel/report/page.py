"""The files that go with an assessment: its plots, and one self-contained HTML page."""

import base64
import io
import json
from pathlib import Path

import jinja2

from bridgerel.report import plots, tables
from bridgerel.report.deck_text import deck_tables
from bridgerel.report.monitor_tables import monitor_tables
from bridgerel.report.summary import Groups, summarise


def pictures(groups: Groups) -> dict[str, bytes]:
    """Each plot as PNG."""
    rendered = {}
    for kind in plots.available(groups):
        buffer = io.BytesIO()
        plots.draw(kind, groups).savefig(buffer, format="png", dpi=130)
        rendered[kind] = buffer.getvalue()
    return rendered


def html(groups: Groups, rendered: dict[str, bytes]) -> str:
    summary, attrs = summarise(groups), groups["/"].attrs
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    return environment.get_template("page.html").render(
        summary=summary,
        gauges=monitor_tables(summary) if "gauges" in summary else [],
        pof=tables.pof_table(summary),
        deck=deck_tables(summary),
        parameters=tables.parameter_table(summary, list(summary["parameters"])),
        priors={name: draws.attrs["prior"] for name, draws in groups["/prior"].items()},
        pictures={kind: base64.b64encode(png).decode() for kind, png in rendered.items()},
        **{key: json.loads(attrs[key]) for key in ("bridge", "limit_states", "surrogate")},
    )
