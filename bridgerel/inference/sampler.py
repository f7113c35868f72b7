"""The PyMC model and its sampler. This is the only module that sees their versions differ."""

import math
import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from bridgerel._types import Array, Tensor
from bridgerel.errors import InputError
from bridgerel.inference.evidence import Term
from bridgerel.probability.distributions import Prior
from bridgerel.probability.parameters import Parameter, Parameters

with warnings.catch_warnings(action="ignore", category=FutureWarning):  # ArviZ 0.23 announces 1.0
    import arviz as az
    import nutpie
    import pymc as pm
    import pytensor
    import pytensor.tensor as pt

_SCORES = "lognormal_scores"


def _prior(parameter: Parameter) -> Prior:
    assert isinstance(parameter.prior, Prior)
    return parameter.prior


def _is_plain_lognormal(parameter: Parameter) -> bool:
    prior = _prior(parameter)
    return prior.dist == "LogNormal" and np.ptp(prior.cdf(np.array(parameter.bounds))) > 1 - 1e-6


def _variable(parameter: Parameter) -> Tensor:
    """Its prior as a PyMC variable that stays inside the parameter's bounds."""
    prior = _prior(parameter)
    low, high = np.clip(prior.ppf(np.array([0.0, 1.0])), *parameter.bounds)
    inside = pm.distributions.transforms.Interval(
        float(low), float(high) if high < math.inf else None
    )
    return getattr(pm, prior.dist)(parameter.name, **prior.parameters, default_transform=inside)


class Sampler:
    """Compiles a model once. It then samples the posterior for any data of the same terms."""

    def __init__(self, parameters: Parameters, free: Sequence[str], terms: Sequence[Term]) -> None:
        # PyMC compiles each variable slowly, so the lognormal ones are one vector of normal scores.
        self._lognormal = [name for name in free if _is_plain_lognormal(parameters[name])]
        self._others = [name for name in free if name not in self._lognormal]
        moments = [list(_prior(parameters[name]).parameters.values()) for name in self._lognormal]
        self._mu, self._sigma = np.reshape(moments, (-1, 2)).T
        medians = parameters.medians()
        with pm.Model(check_bounds=False) as self.model:
            theta = {name: _variable(parameters[name]) for name in self._others}
            if self._lognormal:
                values = pt.exp(self._mu + self._sigma * pm.Normal(_SCORES, shape=len(self._mu)))
                theta |= {name: values[index] for index, name in enumerate(self._lognormal)}
            theta = parameters.complete(
                {name: np.float64(x) for name, x in medians.items()} | theta
            )
            for index, term in enumerate(terms):
                pm.Potential(
                    f"term{index}", term.logp(theta, pm.Data(f"data{index}", term.data), pt)
                )
        # Numba compiles the density. Nothing else is worth compiling, or should need a C compiler.
        with pytensor.config.change_flags(cxx="", mode="FAST_COMPILE"), warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="pytensor|numba")
            starts = {name: medians[name] for name in self._others}
            self._compiled = nutpie.compile_pymc_model(self.model, initial_points=starts)

    def sample(
        self, terms: Sequence[Term], chains: int, draws: int, seed: int, target_accept: float
    ) -> tuple[dict[str, Array], Array]:
        """The free parameters, and which transitions diverged, each of shape (chains, draws)."""
        data = {f"data{index}": term.data for index, term in enumerate(terms)}
        used = {name: values for name, values in data.items() if name in self._compiled.shared_data}
        try:
            trace = nutpie.sample(
                self._compiled.with_data(**used),
                chains=chains,
                draws=draws,
                tune=600,
                seed=seed,
                cores=min(chains, os.cpu_count() or 1),
                target_accept=target_accept,
                save_warmup=False,
                progress_bar=False,
            )
        except RuntimeError as error:
            raise InputError(f"the priors leave the evidence no probability: {error}") from None
        # `trace` is an InferenceData under ArviZ 0.23, and a DataTree from 1.0.
        posterior = trace["posterior"]
        values = {name: np.asarray(posterior[name]) for name in self._others}
        if self._lognormal:
            lognormal = np.exp(self._mu + self._sigma * np.asarray(posterior[_SCORES]))
            values |= dict(zip(self._lognormal, np.moveaxis(lognormal, -1, 0), strict=True))
        return values, np.asarray(trace["sample_stats"]["diverging"])


def diagnostics(values: Mapping[str, Array]) -> tuple[float, float]:
    """The largest R-hat, and the smallest effective sample size in bulk or tail."""
    data = xr.Dataset({name: (("chain", "draw"), draws) for name, draws in values.items()})

    def each(result: Any) -> list[float]:
        return [float(result[name]) for name in values]

    sizes = each(az.ess(data, method="bulk")) + each(az.ess(data, method="tail", prob=(0.05, 0.95)))
    return float(np.max(each(az.rhat(data)))), float(np.min(sizes))
