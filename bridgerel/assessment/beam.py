"""A beam's failure probabilities. It needs no surrogate, and its hazard is the live load."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from bridgerel._types import Array
from bridgerel.assessment import contributions, doubts, periods
from bridgerel.assessment.integral import Integral
from bridgerel.assessment.study import Findings, Request, Stages
from bridgerel.bridge import Beam
from bridgerel.components.beam import LIMIT_STATES, Bending
from bridgerel.errors import InputError
from bridgerel.inference.evidence import Evidence
from bridgerel.io.netcdf import as_json
from bridgerel.loads.hazard import Shaking
from bridgerel.nodes import BEAM_NETWORK
from bridgerel.probability.distributions import Prior
from bridgerel.reliability.observations import is_number
from bridgerel.report.summary import STAGES

CAVEAT = "The live load's distribution is taken as known: the intervals leave out its uncertainty."

_RULE_DRAWS, _FRAGILITY_DRAWS = 16, 256


@dataclass(frozen=True)
class Service:
    """A beam over some years. Its strength stays the same, so only the largest load matters."""

    bridge: Beam
    years: float

    def __post_init__(self) -> None:
        if not (is_number(self.years) and self.years >= 1):
            raise InputError(
                f"years must be at least 1, not {self.years!r}: a beam's live load is the year's "
                "largest."
            )

    @property
    def reference(self) -> str:
        return "per year" if self.years == 1 else f"in {self.years:g} years"

    def _live_load(self, step: float) -> Shaking:
        """The trapezoidal rule for the period's largest moment, on the yearly one's score."""
        moments, scores = self.bridge.moments, periods.load_scores(step)
        yearly = Prior("Gumbel", mean=moments.live, cov=moments.live_cov)
        return Shaking(yearly._at_score(scores), periods.largest_in(self.years, scores))

    def failure(
        self, theta: Mapping[str, Mapping[str, Array]], seed: int
    ) -> tuple[xr.Dataset, xr.DataArray]:
        """The POFs with their errors, and the fragility curves, for each stage and draw."""
        prior, stage = theta["prior"], xr.Variable("stage", list(STAGES))
        network = BEAM_NETWORK.ancestry(["fc", "fy", "width_error", "depth_error"])
        aimed = Integral.aimed(
            Bending(self.bridge, prior), network, self._live_load(1 / 4), prior, seed
        )
        grid = self.bridge.moments.live * np.geomspace(0.5, 6, 40)
        loads = Shaking(grid, np.full(len(grid), 1 / len(grid)))
        pofs, curves = [], []
        for name in STAGES:
            integral = replace(aimed, component=Bending(self.bridge, theta[name]))
            pofs.append(integral(theta[name]))
            curves.append(replace(integral, shaking=loads)(theta[name], _FRAGILITY_DRAWS))
        fine = replace(aimed, shaking=self._live_load(1 / 8))(prior, _RULE_DRAWS)
        rule_error = doubts.rule_error(pofs[0], fine)
        failure = xr.concat(pofs, stage).drop_dims("input")
        failure = failure.merge(doubts.relative_errors(failure, rule_error))
        return failure, xr.concat(curves, stage)["fragility"]


class BeamStudy:
    def __init__(self, bridge: Beam) -> None:
        self.bridge, self.network = bridge, BEAM_NETWORK

    def prepare(
        self, request: Request, evidence: Sequence[Evidence]
    ) -> Callable[[Stages], Findings]:
        if request.hazard is not None or request.pga is not None:
            raise InputError(f"{self.bridge.name}: a beam takes no surrogate, hazard or PGA.")
        service = Service(self.bridge, request.years)
        attrs = {
            "reference": service.reference,
            "caveat": CAVEAT,
            "measure": "Live moment",
            "measure_unit": "kN·m",
            "scenario": as_json({"pga": [], "years": float(service.years)}),
            "limit_states": as_json(LIMIT_STATES),
            "surrogate": as_json({}),
        }

        def work(theta: Stages) -> Findings:
            failure, curves = service.failure(theta, request.seed)
            failure = periods.under_largest_load(failure, self.bridge._periods(service.years))
            groups = contributions.of_load(failure, service._live_load(1 / 4))
            return Findings(attrs, failure, curves, [doubts.integration_check(failure)], groups)

        return work
