"""Bayesian updating of bridge reliability.

The names in `__all__` are the public interface; the submodules are not. Each is imported when it
is first used, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bridgerel._version import __version__

if TYPE_CHECKING:
    from bridgerel.assessment.model import Model
    from bridgerel.assessment.result import Assessment, load_assessment
    from bridgerel.bridge import Bridge, load_bridge
    from bridgerel.decisions.life_cycle import LifeCycle
    from bridgerel.errors import InputError
    from bridgerel.inference.materials import Cores, Rebar, Rebound
    from bridgerel.inference.traffic import Wim
    from bridgerel.io.hazard import HazardFile
    from bridgerel.nonparametric.network import BayesianNetwork
    from bridgerel.probability.distributions import Prior
    from bridgerel.reliability.problem import Problem
    from bridgerel.reliability.result import Reliability

_HOMES = {
    "Assessment": "assessment.result",
    "BayesianNetwork": "nonparametric.network",
    "Bridge": "bridge",
    "Cores": "inference.materials",
    "HazardFile": "io.hazard",
    "InputError": "errors",
    "LifeCycle": "decisions.life_cycle",
    "Model": "assessment.model",
    "Prior": "probability.distributions",
    "Problem": "reliability.problem",
    "Rebar": "inference.materials",
    "Rebound": "inference.materials",
    "Reliability": "reliability.result",
    "Wim": "inference.traffic",
    "load_assessment": "assessment.result",
    "load_bridge": "bridge",
}

__all__ = [
    "Assessment",
    "BayesianNetwork",
    "Bridge",
    "Cores",
    "HazardFile",
    "InputError",
    "LifeCycle",
    "Model",
    "Prior",
    "Problem",
    "Rebar",
    "Rebound",
    "Reliability",
    "Wim",
    "__version__",
    "load_assessment",
    "load_bridge",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bridgerel' has no attribute {name!r}")
    return getattr(import_module(f"bridgerel.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
