"""A column's failure probabilities, from its surrogate and a hazard curve or a given shaking."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import xarray as xr

from bridgerel._types import Array, FilePath
from bridgerel.assessment import doubts
from bridgerel.assessment.integral import Integral
from bridgerel.assessment.scenario import Scenario
from bridgerel.assessment.study import POF_DRAWS, Findings, Request, Stages
from bridgerel.bridge import Bridge
from bridgerel.components.column import Column, condition_checks, demands_of, describe_limit_states
from bridgerel.inference.evidence import Evidence
from bridgerel.io.netcdf import as_json
from bridgerel.loads.hazard import Shaking
from bridgerel.nodes import NETWORK
from bridgerel.report.progress import campaign_progress
from bridgerel.report.summary import STAGES
from bridgerel.surrogate.library import obtain_surrogate, open_surrogate
from bridgerel.surrogate.model import Surrogate

_FRAGILITY_DRAWS, _FRAGILITY_POINTS = 256, 25
_RULE_DRAWS = 16


@dataclass(frozen=True)
class _Baseline:
    """All that does not depend on the evidence."""

    integral: Integral
    curves: Integral
    failure: xr.Dataset
    fragility: xr.DataArray
    rule_error: Array


class ColumnStudy:
    def __init__(self, bridge: Bridge, surrogate: FilePath | None) -> None:
        self.bridge, self.network = bridge, NETWORK
        self._given = None if surrogate is None else open_surrogate(surrogate, bridge)
        self._last: tuple[Hashable, _Baseline] | None = None

    @cached_property
    def surrogate(self) -> Surrogate:
        with campaign_progress() as progress:
            return self._given or obtain_surrogate(self.bridge, progress)

    def prepare(
        self, request: Request, evidence: Sequence[Evidence]
    ) -> Callable[[Stages], Findings]:
        scenario = Scenario.of(self.bridge, request.hazard, request.pga, request.years)
        return partial(self._findings, scenario, request.seed)

    def _findings(self, scenario: Scenario, seed: int, theta: Stages) -> Findings:
        base = self._baseline(scenario, theta["prior"], seed)
        stage = xr.Variable("stage", list(STAGES))
        failure = xr.concat([base.failure, base.integral(theta["updated"])], stage)
        failure = failure.merge(doubts.relative_errors(failure, base.rule_error))
        curves = base.curves(theta["updated"], _FRAGILITY_DRAWS)["fragility"]
        checks = [
            self.surrogate.check(demands_of(self.bridge).values()),
            *condition_checks(self.surrogate, theta["updated"]),
            doubts.domain_check(failure, self.surrogate.domain, scenario),
            *(
                []
                if scenario.pga
                else [doubts.hazard_check(failure, base.integral.shaking, scenario)]
            ),
            doubts.integration_check(failure),
        ]
        fragility = xr.concat([base.fragility, curves], stage)
        return Findings(self._attrs(scenario), failure, fragility, checks, scenario.groups())

    def _attrs(self, scenario: Scenario) -> dict[str, str]:
        surrogate = self.surrogate
        return {
            "reference": scenario.reference,
            "caveat": scenario.caveat,
            "measure": surrogate.measure,
            "scenario": as_json(
                {"pga": scenario.pga, "years": None if scenario.pga else scenario.years}
            ),
            "limit_states": as_json(describe_limit_states(self.bridge)),
            "surrogate": as_json({**surrogate.campaign, "validation": surrogate.validation}),
        }

    def _baseline(self, scenario: Scenario, theta: Mapping[str, Array], seed: int) -> _Baseline:
        trained = self.surrogate.domain.intensity
        shaking = scenario.shaking(trained)
        key = seed, shaking.years, shaking.intensity.tobytes(), shaking.weight.tobytes()
        if self._last is None or self._last[0] != key:
            column = Column(self.bridge, self.surrogate, POF_DRAWS, seed)
            integral = Integral.aimed(column, self.network, shaking, theta, seed)
            failure = integral(theta)
            finer = replace(integral, shaking=scenario.shaking(trained, step=1 / 6))
            rule_error = doubts.rule_error(failure, finer(theta, _RULE_DRAWS))
            grid = trained.at(np.linspace(0, 1, _FRAGILITY_POINTS))
            curves = replace(integral, shaking=Shaking(grid, np.full(len(grid), 1 / len(grid))))
            fragility = curves(theta, _FRAGILITY_DRAWS)["fragility"]
            self._last = key, _Baseline(integral, curves, failure, fragility, rule_error)
        return self._last[1]
