"""What `Model` needs of each kind of structure."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol, TypeAlias

import xarray as xr

from bridgerel._types import Array, FilePath
from bridgerel.checks import Check
from bridgerel.inference.evidence import Evidence
from bridgerel.probability.network import Network

POF_DRAWS = 1024

Stages: TypeAlias = Mapping[str, Mapping[str, Array]]
"""The paired draws of θ, `POF_DRAWS` of them, under "prior" and "updated"."""


@dataclass(frozen=True)
class Request:
    """The arguments of `Model.update`, not yet checked."""

    hazard: FilePath | None
    pga: float | tuple[float, float] | None
    years: float
    seed: int


@dataclass(frozen=True)
class Findings:
    """A structure's part of an assessment. docs/file-formats.md describes what each holds."""

    attrs: Mapping[str, str]
    failure: xr.Dataset
    fragility: xr.DataArray | None
    checks: Sequence[Check]
    groups: Mapping[str, xr.Dataset] = field(default_factory=dict)


class Study(Protocol):
    """Takes one kind of structure from draws of θ to failure probabilities."""

    network: Network

    def prepare(
        self, request: Request, evidence: Sequence[Evidence]
    ) -> Callable[[Stages], Findings]:
        """Refuses what this structure cannot take, before any sampling. Gives the work itself."""
        ...
