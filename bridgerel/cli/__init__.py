"""The commands: each parses, calls and prints, and imports what it needs only when it runs."""

import logging
import sys
from typing import Annotated

import typer

from bridgerel._version import __version__
from bridgerel.cli import (
    assessing,
    campaigns,
    capacity,
    decisions,
    deck,
    files,
    monitor,
    network,
    plan,
    reliability,
    reporting,
    targets,
)
from bridgerel.errors import InputError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    reporting.demo,
    files.init,
    assessing.assess,
    deck.deck,
    campaigns.simulate,
    campaigns.train,
    capacity.capacity,
    monitor.monitor,
    network.network,
    reliability.reliability,
    targets.target,
    targets.second_moment,
    decisions.cost,
    plan.plan,
    decisions.inventory,
    files.inspect,
    reporting.report,
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"bridgerel {__version__}")
        raise typer.Exit


@app.callback()
def _bridgerel(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Bayesian updating of bridge reliability. Start with: bridgerel demo"""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a redirected stream on Windows has no β
            stream.reconfigure(encoding="utf-8", errors="replace")
    logging.getLogger("bridgerel").handlers = [logging.StreamHandler()]
    try:
        app(prog_name="bridgerel")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
