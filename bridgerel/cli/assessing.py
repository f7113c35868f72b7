"""`assess`, `demo` and `report`."""

import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bridgerel.bundled import bundled
from bridgerel.cli.columns import Columns, headings_by_kind
from bridgerel.cli.options import BridgeName, Json, Seed, show, to_json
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
_Files = list[Path] | None


def assess(
    bridge: BridgeName,
    rebound: Annotated[_Files, typer.Option(metavar="FILE", help="Rebound numbers.")] = None,
    cores: Annotated[_Files, typer.Option(metavar="FILE", help="Core tests.")] = None,
    rebar: Annotated[_Files, typer.Option(metavar="FILE", help="Tensile tests of bars.")] = None,
    wim: Annotated[_Files, typer.Option(metavar="FILE", help="Weigh-in-motion.")] = None,
    wim_class: Annotated[str, typer.Option(help="The COST 323 accuracy class of --wim.")] = "B",
    column: Columns = None,
    hazard: Annotated[Path | None, typer.Option(metavar="FILE", help="A hazard curve.")] = None,
    pga: Annotated[
        str | None, typer.Option(metavar="X|A:B", help="Give the POF under this shaking, in g.")
    ] = None,
    years: Annotated[float, typer.Option(help="The period that the POF refers to.")] = 1.0,
    surrogate: Annotated[Path | None, typer.Option(metavar="FILE", help="From `train`.")] = None,
    out: _Out = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Compare prior and updated failure probabilities. A test option may be repeated."""
    from bridgerel.assessment.gathering import READERS
    from bridgerel.assessment.model import Model
    from bridgerel.bridge import load_bridge
    from bridgerel.inference.traffic import Wim

    if out:
        require_writable(out, folder=True)
    files = {"rebound": rebound, "cores": cores, "rebar": rebar}
    columns = headings_by_kind(column, [k for k, paths in {**files, "wim": wim}.items() if paths])
    loaded = load_bridge(bridge)
    # A bad file is refused before the model, which may have to build its surrogate.
    evidence = [
        READERS[kind](path, columns=columns[kind])
        for kind, paths in files.items()
        for path in paths or ()
    ]
    evidence += [
        Wim.read(path, columns=columns["wim"], accuracy=wim_class.upper()) for path in wim or ()
    ]
    model = Model(loaded, surrogate=surrogate)
    result = model.update(*evidence, hazard=hazard, pga=_pga(pga), years=years, seed=seed)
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
    from bridgerel.assessment.gathering import READERS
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
    evidence = [read(bundled("examples/data") / f"{kind}.csv") for kind, read in READERS.items()]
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
