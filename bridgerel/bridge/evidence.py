"""The test files that a bridge file names."""

from pathlib import Path
from typing import Annotated

from pydantic import BeforeValidator

from bridgerel.bridge.facts import Fact, StatedEvents, StatedNodes
from bridgerel.bridge.table import Table

_Files = Annotated[
    tuple[Path, ...], BeforeValidator(lambda value: value if isinstance(value, list) else [value])
]


class EvidenceFiles(Table):
    rebound: _Files = ()
    cores: _Files = ()
    rebar: _Files = ()
    wim: _Files = ()
    survived: StatedEvents = ()
    given: StatedNodes | None = None

    @property
    def facts(self) -> tuple[Fact, ...]:
        return (*self.survived, *([self.given] if self.given else []))
