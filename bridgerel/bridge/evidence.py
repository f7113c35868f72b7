"""The test files that a bridge file names."""

from pathlib import Path
from typing import Annotated

from pydantic import BeforeValidator

from bridgerel.bridge.table import Table

_Files = Annotated[
    tuple[Path, ...], BeforeValidator(lambda value: value if isinstance(value, list) else [value])
]


class EvidenceFiles(Table):
    rebound: _Files = ()
    cores: _Files = ()
    rebar: _Files = ()
    wim: _Files = ()
