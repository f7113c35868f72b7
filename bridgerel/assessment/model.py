"""A bridge, its priors and its surrogate, ready to be updated."""

import logging
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import xarray as xr
from scipy.optimize import linear_sum_assignment

from bridgerel._types import Array, FilePath
from bridgerel.assessment import doubts, record
from bridgerel.assessment.beam import Service
from bridgerel.assessment.integral import Integral
from bridgerel.assessment.result import Assessment
from bridgerel.assessment.scenario import Scenario
from bridgerel.bridge import Beam, Bridge
from bridgerel.components.column import Column, demands_of
from bridgerel.errors import InputError
from bridgerel.inference.evidence import Evidence
from bridgerel.inference.materials import Cores, Rebar, Rebound, pairing_notes
from bridgerel.inference.posterior import Inference, Posterior
from bridgerel.inference.traffic import Wim
from bridgerel.loads.hazard import Shaking
from bridgerel.nodes import BEAM_NETWORK, NETWORK
from bridgerel.probability.parameters import Belief
from bridgerel.report.progress import campaign_progress
from bridgerel.report.summary import STAGES
from bridgerel.surrogate.library import obtain_surrogate, open_surrogate
from bridgerel.surrogate.model import Surrogate

READERS = {kind.kind: kind.read for kind in (Rebound, Cores, Rebar, Wim)}

POF_DRAWS = 1024
_FRAGILITY_DRAWS, _FRAGILITY_POINTS = 256, 25
_RULE_DRAWS = 16

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Baseline:
    """All that does not depend on the evidence."""

    integral: Integral
    curves: Integral
    failure: xr.Dataset
    fragility: xr.DataArray
    rule_error: Array


class Model:
    """`priors` replace the bridge file's: a `Prior`, or a number for a value that is known.

    `surrogate` is a file from `bridgerel train`. Without one, the bundled or cached surrogate of
    this structure is used, and one is built if there is none. A beam needs none.
    """

    def __init__(
        self,
        bridge: Bridge | Beam,
        priors: Mapping[str, Belief] | None = None,
        *,
        surrogate: FilePath | None = None,
    ) -> None:
        if not isinstance(bridge, Bridge | Beam):
            raise InputError(f"expected a bridge from load_bridge(), not {bridge!r}.")
        self._parameters = bridge.parameters.with_priors(priors or {})
        self._bridge = bridge.model_copy(update={"priors": {**bridge.priors, **(priors or {})}})
        self._network = BEAM_NETWORK if isinstance(bridge, Beam) else NETWORK
        self._inference = Inference(self._parameters, self._network)
        self._given = None if surrogate is None else open_surrogate(surrogate, self._bent)
        self._last: tuple[Hashable, _Baseline] | None = None

    @property
    def _bent(self) -> Bridge:
        if isinstance(self._bridge, Beam):
            raise InputError(f"{self._bridge.name}: a beam takes no surrogate, hazard or PGA.")
        return self._bridge

    @cached_property
    def _surrogate(self) -> Surrogate:
        with campaign_progress() as progress:
            return self._given or obtain_surrogate(self._bent, progress)

    def fit(self, *evidence: Evidence, seed: int = 0) -> xr.Dataset:
        """The posterior alone, which needs no surrogate. A check that fails is logged."""
        posterior = self._inference.fit(self._gather(evidence)[0], seed)
        for check in posterior.checks:
            if not check.passed:
                _log.warning("%s: %s", check.name, check.message)
        return record.draws(self._parameters, posterior.updated)

    def update(
        self,
        *evidence: Evidence,
        hazard: FilePath | None = None,
        pga: float | tuple[float, float] | None = None,
        years: float = 1.0,
        seed: int = 0,
    ) -> Assessment:
        """Prior and updated POF, from `evidence` and any that the bridge file names.

        The POF is over `years` under the bridge's hazard curve or that of the file `hazard`; or
        it is conditional on `pga`, in g. Each call starts from the priors.
        """
        if isinstance(self._bridge, Beam) and hazard is None and pga is None:
            return self._update_beam(Service(self._bridge, years), evidence, seed)
        scenario = Scenario.of(self._bent, hazard, pga, years)
        tests, notes = self._gather(evidence)
        posterior = self._inference.fit(tests, seed)
        theta = self._paired(posterior)
        base = self._baseline(scenario, theta["prior"], seed)
        stage = xr.Variable("stage", list(STAGES))
        failure = xr.concat([base.failure, base.integral(theta["updated"])], stage)
        failure = failure.merge(doubts.relative_errors(failure, base.rule_error))
        curves = base.curves(theta["updated"], _FRAGILITY_DRAWS)["fragility"]
        checks = [
            *posterior.checks,
            self._surrogate.check(demands_of(self._bent).values()),
            doubts.domain_check(failure, self._surrogate.domain, scenario),
            *(
                []
                if scenario.pga
                else [doubts.hazard_check(failure, base.integral.shaking, scenario)]
            ),
            doubts.integration_check(failure),
        ]
        return Assessment(
            {
                "/": record.header(self._bent, self._surrogate, scenario, checks, notes, seed),
                **record.posterior(self._parameters, posterior),
                "/failure": record.failure(self._parameters, failure, theta),
                "/fragility": record.fragility(xr.concat([base.fragility, curves], stage)),
                **record.inputs(scenario, tests),
            }
        )

    def _update_beam(self, service: Service, evidence: Sequence[Evidence], seed: int) -> Assessment:
        tests, notes = self._gather(evidence)
        posterior = self._inference.fit(tests, seed)
        theta = self._paired(posterior)
        failure, curves = service.failure(theta, seed)
        checks = [*posterior.checks, doubts.integration_check(failure)]
        return Assessment(
            {
                "/": record.beam_header(service, checks, notes, seed),
                **record.posterior(self._parameters, posterior),
                "/failure": record.failure(self._parameters, failure, theta),
                "/fragility": record.fragility(curves),
                **record.inputs(None, tests),
            }
        )

    def _gather(self, given: Sequence[Evidence]) -> tuple[list[Evidence], list[str]]:
        """With the bridge file's evidence, and each set of results counted once."""
        for item in given:
            if not isinstance(item, Evidence):
                raise InputError(
                    f'expected evidence such as Cores.read("cores.csv"), not {item!r}.'
                )
        named = [READERS[kind](path) for kind, paths in self._bridge.evidence for path in paths]
        tests: dict[str, Evidence] = {}
        notes = []
        for item in [*given, *named]:
            source, digest = item.table.source, item.table.digest
            if isinstance(item, Wim) and isinstance(self._bridge, Beam):
                raise InputError(
                    f"{source}: truck weights cannot update a beam. State its live moment under "
                    "[moments]."
                )
            if digest in tests:
                notes.append(
                    f"{source}: the same results as {tests[digest].table.source}, counted once."
                )
            else:
                tests[digest] = item
                notes += [f"{source}: {note}." for note in item.notes]
        return list(tests.values()), notes + pairing_notes(list(tests.values()))

    def _paired(self, posterior: Posterior) -> dict[str, dict[str, Array]]:
        """The draws that each give a POF, before and after.

        Row i of both meets the same surrogate, points and untouched parameters. The sampled draws
        are put beside the prior draws most like them, so that little of the difference is noise.
        """
        prior = {name: values[:POF_DRAWS] for name, values in posterior.prior.items()}
        updated = {name: values[:POF_DRAWS] for name, values in posterior.updated.items()}
        step = len(posterior.diverging) // POF_DRAWS
        thinned = {name: posterior.updated[name][::step] for name in posterior.sampled}
        if felt := [name for name in thinned if self._parameters[name].topic != "hammer"]:
            before, after = (
                np.column_stack([self._parameters[name].score(side[name]) for name in felt])
                for side in (prior, thinned)
            )
            _, order = linear_sum_assignment(before @ (after - after.mean(axis=0)).T, maximize=True)
            thinned = {name: values[order] for name, values in thinned.items()}
        return {"prior": prior, "updated": updated | self._parameters.complete(updated | thinned)}

    def _baseline(self, scenario: Scenario, theta: Mapping[str, Array], seed: int) -> _Baseline:
        trained = self._surrogate.domain.intensity
        shaking = scenario.shaking(trained)
        key = seed, shaking.years, shaking.intensity.tobytes(), shaking.weight.tobytes()
        if self._last is None or self._last[0] != key:
            column = Column(self._bent, self._surrogate, POF_DRAWS, seed)
            integral = Integral.aimed(column, NETWORK, shaking, theta, seed)
            failure = integral(theta)
            finer = replace(integral, shaking=scenario.shaking(trained, step=1 / 6))
            rule_error = doubts.rule_error(failure, finer(theta, _RULE_DRAWS))
            grid = trained.at(np.linspace(0, 1, _FRAGILITY_POINTS))
            curves = replace(integral, shaking=Shaking(grid, np.full(len(grid), 1 / len(grid))))
            fragility = curves(theta, _FRAGILITY_DRAWS)["fragility"]
            self._last = key, _Baseline(integral, curves, failure, fragility, rule_error)
        return self._last[1]

    def __repr__(self) -> str:
        lines = [f"Model of {self._bridge.name}", "Priors"]
        for name, parameter in self._parameters.items():
            lines.append(f"  {name:<26}{record.stated(parameter):<58}{parameter.unit}".rstrip())
        arcs = [
            f"  {parent} → {name}"
            for name, node in self._network.items()
            for parent in node.parents
        ]
        return "\n".join([*lines, "Arcs", *arcs])
