"""`assess`, `demo` and `report`."""

import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bridgerel.bundled import bundled
from bridgerel.cli import evidence as tests
from bridgerel.cli.columns import Columns
from bridgerel.cli.facts import Source, Stated, Survived, is_assessment, read_facts
from bridgerel.cli.hazard import MeasureName, Site, chosen_hazard
from bridgerel.cli.options import Json, Seed, show, to_json
from bridgerel.cli.targets import TargetName, with_target
from bridgerel.errors import InputError
from bridgerel.io.files import require_writable, write_bytes, write_text

if TYPE_CHECKING:
    from bridgerel.assessment.result import Assessment

_Out = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR", help="Receives assessment.nc, summary.json, plots and report.html."
    ),
]


def assess(
    bridge: Source,
    rebound: tests.Rebound = None,
    upv: tests.Upv = None,
    cores: tests.Cores = None,
    cylinders: tests.Cylinders = None,
    cubes: tests.Cubes = None,
    rebar: tests.Rebar = None,
    corrosion: tests.Corrosion = None,
    cover: tests.Cover = None,
    wim: tests.Wim = None,
    wim_class: tests.WimClass = None,
    rebound_screening: tests.Screening = None,
    rebound_direction: tests.Direction = None,
    rebound_curve: tests.ReboundCurve = None,
    upv_curve: tests.UpvCurve = None,
    curve_error: tests.CurveError = None,
    survived: Survived = None,
    given: Stated = None,
    column: Columns = None,
    hazard: Annotated[Path | None, typer.Option(metavar="FILE", help="A hazard curve.")] = None,
    site: Site = None,
    measure: MeasureName = None,
    target: TargetName = None,
    pga: Annotated[
        str | None, typer.Option(metavar="X|A:B", help="Give the POF under this shaking, in g.")
    ] = None,
    years: Annotated[float | None, typer.Option(help="The POF's period; 1 by default.")] = None,
    surrogate: Annotated[Path | None, typer.Option(metavar="FILE", help="From `train`.")] = None,
    out: _Out = None,
    seed: Annotated[int | None, typer.Option(min=0, help="0, or an assessment's own.")] = None,
    as_json: Json = False,
) -> None:
    """Compare prior and updated failure probabilities. A test option may be repeated."""
    from bridgerel.assessment.later import bridge_of, update_saved
    from bridgerel.assessment.model import Model
    from bridgerel.assessment.result import load_assessment
    from bridgerel.bridge import load_bridge

    if out:
        require_writable(out, folder=True)
    saved = load_assessment(bridge) if is_assessment(bridge) else None
    loaded = bridge_of(saved._groups) if saved else load_bridge(bridge)
    loaded, curve = chosen_hazard(with_target(loaded, target), hazard, site, measure)
    files = {"rebound": rebound, "upv": upv, "cores": cores, "cylinders": cylinders, "cubes": cubes}
    files |= {"rebar": rebar, "corrosion": corrosion, "cover": cover, "wim": wim}
    # A bad file is refused before the model, which may have to build its surrogate.
    evidence = tests.read_files(
        files,
        column,
        loaded.evidence.options,
        wim_class=wim_class,
        rebound_screening=rebound_screening,
        rebound_direction=rebound_direction,
        rebound_curve=rebound_curve,
        upv_curve=upv_curve,
        curve_error=curve_error,
    )
    known = [*evidence, *read_facts(survived, given)]
    stated = {"hazard": curve, "pga": _pga(pga), "years": years, "seed": seed}
    settings: dict[str, Any] = {key: value for key, value in stated.items() if value is not None}
    if saved:
        result = update_saved(saved._groups, known, bridge=loaded, surrogate=surrogate, **settings)
    else:
        result = Model(loaded, surrogate=surrogate).update(*known, **settings)
    _deliver(result, out, as_json)


def _pga(text: str | None) -> float | tuple[float, float] | None:
    if text is None:
        return None
    try:
        low, colon, high = text.partition(":")
        return (float(low), float(high)) if colon else float(low)
    except ValueError:
        raise InputError(
            f'--pga: "{text}" is not a number in g, or a range such as 0.3:0.5.'
        ) from None


def demo(
    runs: Annotated[
        int | None,
        typer.Option(
            min=20, help="Rebuild the campaign and the surrogate first, with this many runs."
        ),
    ] = None,
    out: _Out = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Assess the bundled bridge with synthetic test results."""
    from bridgerel.assessment.gathering import read_evidence
    from bridgerel.assessment.model import Model
    from bridgerel.bridge import load_bridge
    from bridgerel.report.progress import campaign_progress
    from bridgerel.surrogate.library import build_surrogate, plan_for

    if out:
        require_writable(out, folder=True)
    bridge = load_bridge("mexico-2014").model_copy(update={"name": "Mexico 2014, synthetic tests"})
    if runs is None:
        model = Model(bridge)
    else:
        with tempfile.TemporaryDirectory() as scratch, campaign_progress() as progress:
            folder = out or Path(scratch)
            build_surrogate(plan_for(bridge, runs, seed), folder, progress)
            model = Model(bridge, surrogate=folder / "surrogate.nc")
    evidence = [
        read_evidence(kind, bundled("examples/data") / f"{kind}.csv", bridge.evidence.options)
        for kind in ("rebound", "cores", "rebar", "wim")
    ]
    _deliver(model.update(*evidence, seed=seed), out, as_json)


def _deliver(result: "Assessment", out: Path | None, as_json: bool) -> None:
    from bridgerel.report.terminal import as_text

    summary = result.to_dict()
    if out:
        from bridgerel.report import page

        pictures = page.pictures(result._groups)
        html = page.html(result._groups, pictures)
        result.save(out / "assessment.nc")
        write_text(out / "summary.json", to_json(summary) + "\n")
        for kind, png in pictures.items():
            write_bytes(out / f"{kind}.png", png)
        write_text(out / "report.html", html)
    show(as_json, summary, as_text(summary))
    for check in summary["checks"]:
        if as_json and not check["passed"]:
            print(f"Check failed, {check['name']}: {check['message']}", file=sys.stderr)
    saved = (
        f"Saved in {out}: open report.html." if out else "For plots and a report, add --out DIR."
    )
    print(saved, file=sys.stderr)


def report(
    assessment: Annotated[Path, typer.Argument(help="An assessment.nc.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The HTML file to write.")],
    as_json: Json = False,
) -> None:
    """Write the HTML report of a saved assessment."""
    from bridgerel.io import netcdf
    from bridgerel.report import page

    require_writable(out, inputs=[assessment])
    groups = netcdf.load(assessment, "assessment")
    write_text(out, page.html(groups, page.pictures(groups)))
    show(as_json, {"file": str(out)}, f"Wrote {out}.")
