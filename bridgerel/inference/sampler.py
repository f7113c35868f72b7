"""The PyMC model and its sampler. This is the only module that sees their versions differ."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from types import ModuleType
from typing import Any

import numpy as np
import xarray as xr

from bridgerel._types import Array, Tensor, Theta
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
    from nutpie.compiled_pyfunc import from_pyfunc
    from pytensor.graph import graph_replace, rewrite_graph


def _prior(parameter: Parameter) -> Prior:
    assert isinstance(parameter.prior, Prior)
    return parameter.prior


def _is_plain_lognormal(parameter: Parameter) -> bool:
    prior = _prior(parameter)
    inside = float(np.ptp(prior.cdf(np.array(parameter.bounds))))
    return prior.dist == "LogNormal" and inside > 1 - 1e-6


def _transform(parameter: Parameter) -> Any:
    """From the whole line onto the part of the prior that is inside the parameter's bounds."""
    low, high = np.clip(_prior(parameter).ppf(np.array([0.0, 1.0])), *parameter.bounds).tolist()
    return pm.distributions.transforms.Interval(low, high if high < math.inf else None)


def _evaluate(function: Callable[[Tensor], Tensor], values: Tensor) -> Array:
    return np.asarray(function(pt.as_tensor(values)).eval(mode="FAST_COMPILE"))


class Sampler:
    """Compiles a model once. It then samples the posterior for any data of the same terms."""

    def __init__(self, parameters: Parameters, free: Sequence[str], terms: Sequence[Term]) -> None:
        self._parameters, self._terms = parameters, terms
        self._medians = {name: np.float64(value) for name, value in parameters.medians().items()}
        # Each PyMC variable is slow to compile, so the lognormal ones are one vector of scores.
        self._lognormal = [name for name in free if _is_plain_lognormal(parameters[name])]
        self._transforms = {n: _transform(parameters[n]) for n in free if n not in self._lognormal}
        moments = [[*_prior(parameters[name]).parameters.values()] for name in self._lognormal]
        self._moments = np.reshape(moments, (-1, 2))
        # Numba compiles the density, and nothing else should need a compiler.
        with pytensor.config.change_flags(cxx=""), warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="pytensor|numba")
            with pm.Model(check_bounds=False) as model:
                data = [pm.Data(f"data{i}", array) for i, array in enumerate(self._data(terms))]
                self._define(data)
                self._density = _compile(model, data)
            starts = [_evaluate(t.forward, self._medians[n]) for n, t in self._transforms.items()]
        self._start = np.array([*starts, *np.zeros(len(self._lognormal))])

    def _data(self, terms: Sequence[Term]) -> list[Array]:
        """The priors' moments are data too, so that other priors find the same compiled code."""
        return [np.ascontiguousarray(array) for array in (self._moments, *(t.data for t in terms))]

    def _define(self, data: list[Tensor]) -> None:
        bounded = {}
        for name, transform in self._transforms.items():
            prior = _prior(self._parameters[name])
            family = getattr(pm, prior.dist)
            bounded[name] = family(name, **prior.parameters, default_transform=transform)
        count = len(self._lognormal)
        scores = pm.Normal("lognormal_scores", shape=count) if count else np.zeros(0)
        theta, log_ratio = self._theta(bounded, scores, data, pt)
        pm.Potential("anchoring", pt.as_tensor(log_ratio))
        for index, (term, own) in enumerate(zip(self._terms, data[1:], strict=True)):
            pm.Potential(f"term{index}", term.logp(theta, own, pt))

    def _theta(
        self, bounded: Theta, scores: Tensor, data: list[Tensor], xp: ModuleType
    ) -> tuple[dict[str, Tensor], Tensor]:
        """Every parameter from the sampler's variables, and what anchoring adds to the log-density.

        Each anchor draws its parameters towards its ridge, by as much as the data outweigh their
        prior. That is an exact change of variable, under which the ridge is as wide as the prior.
        """
        mu, sigma = data[0][:, 0], data[0][:, 1]
        index = {name: i for i, name in enumerate(self._lognormal)}
        moved = {name: scores[i] for name, i in index.items()}

        def current() -> dict[str, Tensor]:
            values = {name: xp.exp(mu[i] + sigma[i] * moved[name]) for name, i in index.items()}
            return self._parameters.complete({**self._medians, **bounded, **values})

        log_ratio: Tensor = np.float64(0)
        for term, own in zip(self._terms, data[1:], strict=True):
            for anchor in (a for a in term.anchors if index.keys() >= set(a.parameters)):
                shortfall, variance = anchor.shortfall(current(), own, xp)
                sds = {name: sigma[index[name]] for name in anchor.parameters}
                kept = (1 + 1 / (variance * sum(sd**-2 for sd in sds.values()))) ** -0.5
                log_ratio = log_ratio + xp.log(kept)
                for name, sd in sds.items():
                    before, moved[name] = moved[name], moved[name] + (1 - kept) * shortfall / sd
                    log_ratio = log_ratio + (before**2 - moved[name] ** 2) / 2
        return current(), log_ratio

    def sample(
        self, terms: Sequence[Term], chains: int, draws: int, seed: int, target_accept: float
    ) -> tuple[dict[str, Array], Array]:
        """The free parameters, and which transitions diverged, each of shape (chains, draws)."""
        data = self._data(terms)
        size, density = len(self._start), self._density

        def logp(point: Array) -> tuple[float, Array]:
            value, gradient = density(point, *data)
            return float(value), gradient

        def start(seed: int) -> Array:
            return np.random.default_rng(seed).uniform(self._start - 0.5, self._start + 0.5)

        model = from_pyfunc(
            size,
            lambda: logp,
            lambda *seeds: lambda point: {"point": point.copy()},
            [np.dtype(float)],
            [(size,)],
            ["point"],
            make_initial_point_fn=start,
        )
        settings = {"tune": 500, "cores": 1, "save_warmup": False, "progress_bar": False}
        try:
            trace = nutpie.sample(
                model,
                chains=chains,
                draws=draws,
                seed=seed,
                target_accept=target_accept,
                **settings,
            )
        except RuntimeError as error:
            raise InputError(f"the priors leave the evidence no probability: {error}") from None
        # `trace` is an InferenceData under ArviZ 0.23, and a DataTree from 1.0.
        points = np.moveaxis(np.asarray(trace["posterior"]["point"]), -1, 0)
        bounded, scores = np.split(points, [len(self._transforms)])
        values = {
            name: _evaluate(transform.backward, own)
            for (name, transform), own in zip(self._transforms.items(), bounded, strict=True)
        }
        theta, _ = self._theta(values, scores, data, np)
        values |= {name: theta[name] for name in self._lognormal}
        return values, np.asarray(trace["sample_stats"]["diverging"])


def _compile(model: Any, data: list[Tensor]) -> Callable[..., tuple[Array, Array]]:
    """The log-density and its gradient, as a function of the unconstrained point and the data.

    PyTensor keeps this function on disk. `nutpie.compile_pymc_model` would wrap it in another that
    is compiled anew in every process, which takes longer than all the rest of an assessment.
    """
    point, inputs = pt.dvector("point"), [array.type() for array in data]
    replacements = dict(zip(data, inputs, strict=True))
    for index, variable in enumerate(model.value_vars):  # only the last can be a vector
        part = point[index:] if variable.ndim else point[index]
        replacements[variable] = (
            pt.specify_shape(part, variable.type.shape) if variable.ndim else part
        )
    logp = graph_replace(model.logp(), replacements, strict=False)
    logp = rewrite_graph(
        logp, include=["canonicalize", "stabilize", "local_remove_check_parameter"]
    )
    function = pytensor.function(
        [point, *inputs], [logp, pytensor.grad(logp, point)], mode="NUMBA", on_unused_input="ignore"
    )
    compiled: Callable[..., tuple[Array, Array]] = function.vm.jit_fn
    return compiled


def diagnostics(values: Mapping[str, Array]) -> tuple[float, float]:
    """The largest R-hat, and the smallest effective sample size in bulk or tail."""
    data = xr.Dataset({name: (("chain", "draw"), draws) for name, draws in values.items()})

    def each(result: Any) -> list[float]:
        return [float(result[name]) for name in values]

    sizes = each(az.ess(data, method="bulk")) + each(az.ess(data, method="tail", prob=(0.05, 0.95)))
    return float(np.max(each(az.rhat(data)))), float(np.min(sizes))
