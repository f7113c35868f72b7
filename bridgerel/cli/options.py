"""The arguments that commands share, and how they print."""

import json
from collections.abc import Mapping
from typing import Annotated, Any

import typer

BridgeName = Annotated[
    str, typer.Argument(metavar="BRIDGE", help="A bridge file, or a bundled name: mexico-2014.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]
Seed = Annotated[int, typer.Option(min=0, help="The same seed gives the same numbers.")]


def to_json(result: Mapping[str, Any]) -> str:
    return json.dumps(result, indent=2, allow_nan=False)


def show(as_json: bool, result: Mapping[str, Any], text: str) -> None:
    print(to_json(result) if as_json else text)
