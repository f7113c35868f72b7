"""A bridge, its priors and its surrogate, ready to be updated."""

import logging
from collections.abc import Mapping

import numpy as np
import xarray as xr
from scipy.optimize import linear_sum_assignment

from bridgerel._types import Array, FilePath
from bridgerel.assessment import record
from bridgerel.assessment.gathering import gather
from bridgerel.assessment.result import Assessment
from bridgerel.assessment.studies import study_of
from bridgerel.assessment.study import POF_DRAWS, Request
from bridgerel.bridge import Structure
from bridgerel.calibrations import INSTRUMENT_TOPICS
from bridgerel.errors import InputError
from bridgerel.inference.evidence import Evidence
from bridgerel.inference.posterior import Inference, Posterior
from bridgerel.probability.parameters import Belief

_log = logging.getLogger(__name__)


class Model:
    """`priors` replace the bridge file's: a `Prior`, or a number for a value that is known.

    `surrogate` is a file from `bridgerel train`. Without one, the bundled or cached surrogate of
    this structure is used, and one is built if there is none. A beam needs none.
    """

    def __init__(
        self,
        bridge: Structure,
        priors: Mapping[str, Belief] | None = None,
        *,
        surrogate: FilePath | None = None,
    ) -> None:
        if not isinstance(bridge, Structure):
            raise InputError(f"expected a bridge from load_bridge(), not {bridge!r}.")
        self._parameters = bridge.parameters.with_priors(priors or {})
        self._bridge = bridge.model_copy(update={"priors": {**bridge.priors, **(priors or {})}})
        self._study = study_of(self._bridge, surrogate)
        self._inference = Inference(self._parameters, self._study.network)

    def fit(self, *evidence: Evidence, seed: int = 0) -> xr.Dataset:
        """The posterior alone, which needs no surrogate. A check that fails is logged."""
        posterior = self._inference.fit(gather(self._bridge, evidence)[0], seed)
        for check in posterior.checks:
            if not check.passed:
                _log.warning("%s: %s", check.name, check.message)
        return record.draws(posterior.parameters, posterior.updated)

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
        tests, notes = gather(self._bridge, evidence)
        work = self._study.prepare(Request(hazard, pga, years, seed), tests)
        posterior = self._inference.fit(tests, seed)
        theta = self._paired(posterior)
        found = work(theta)
        checks = [*posterior.checks, *found.checks]
        return Assessment(
            {
                "/": record.header(self._bridge, found.attrs, checks, notes, seed),
                **record.posterior(posterior.parameters, posterior),
                **posterior.predictive,
                "/failure": record.failure(posterior.parameters, found.failure, theta),
                **record.fragility(found.fragility),
                **found.groups,
                **record.inputs(tests),
            }
        )

    def _paired(self, posterior: Posterior) -> dict[str, dict[str, Array]]:
        """The draws that each give a POF, before and after.

        Row i of both meets the same surrogate, points and untouched parameters. The sampled draws
        are put beside the prior draws most like them, so that little of the difference is noise.
        """
        prior = {name: values[:POF_DRAWS] for name, values in posterior.prior.items()}
        updated = {name: values[:POF_DRAWS] for name, values in posterior.updated.items()}
        step = len(posterior.diverging) // POF_DRAWS
        thinned = {name: posterior.updated[name][::step] for name in posterior.sampled}
        if felt := [n for n in thinned if posterior.parameters[n].topic not in INSTRUMENT_TOPICS]:
            before, after = (
                np.column_stack([self._parameters[name].score(side[name]) for name in felt])
                for side in (prior, thinned)
            )
            _, order = linear_sum_assignment(before @ (after - after.mean(axis=0)).T, maximize=True)
            thinned = {name: values[order] for name, values in thinned.items()}
        return {
            "prior": prior,
            "updated": updated | posterior.parameters.complete(updated | thinned),
        }

    def __repr__(self) -> str:
        lines = [f"Model of {self._bridge.name}", "Priors"]
        for name, parameter in self._parameters.items():
            lines.append(f"  {name:<26}{record.stated(parameter):<58}{parameter.unit}".rstrip())
        arcs = [
            f"  {parent} → {name}"
            for name, node in self._study.network.items()
            for parent in node.parents
        ]
        return "\n".join([*lines, "Arcs", *arcs])
