"""Bayesian updating of bridge reliability.

The names in `__all__` are the public interface; the submodules are not. Each is imported when it
is first used, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bridgerel._version import __version__

if TYPE_CHECKING:
    from bridgerel.assessment.additions import Node
    from bridgerel.assessment.model import Model
    from bridgerel.assessment.monitoring import monitor
    from bridgerel.assessment.result import Assessment, load_assessment
    from bridgerel.bridge import Bridge, load_bridge
    from bridgerel.bridge.facts import Given, Survival
    from bridgerel.components.limit_state import LimitState
    from bridgerel.decisions.life_cycle import LifeCycle
    from bridgerel.decisions.plan import plan
    from bridgerel.errors import InputError
    from bridgerel.inference.custom import Measurement
    from bridgerel.inference.indirect import Rebound, Upv
    from bridgerel.inference.materials import Cores, Cylinders, Rebar
    from bridgerel.inference.surveys import Corrosion, CoverMeter
    from bridgerel.inference.traffic import Wim
    from bridgerel.io.hazard import HazardFile
    from bridgerel.nonparametric.network import BayesianNetwork
    from bridgerel.probability.distributions import Prior
    from bridgerel.probability.jcss import jcss_priors
    from bridgerel.reliability.problem import Problem
    from bridgerel.reliability.result import Reliability

_HOMES = {
    "Assessment": "assessment.result",
    "BayesianNetwork": "nonparametric.network",
    "Bridge": "bridge",
    "Cores": "inference.materials",
    "Corrosion": "inference.surveys",
    "CoverMeter": "inference.surveys",
    "Cylinders": "inference.materials",
    "Given": "bridge.facts",
    "HazardFile": "io.hazard",
    "InputError": "errors",
    "LifeCycle": "decisions.life_cycle",
    "LimitState": "components.limit_state",
    "Measurement": "inference.custom",
    "Model": "assessment.model",
    "Node": "assessment.additions",
    "Prior": "probability.distributions",
    "Problem": "reliability.problem",
    "Rebar": "inference.materials",
    "Rebound": "inference.indirect",
    "Reliability": "reliability.result",
    "Survival": "bridge.facts",
    "Upv": "inference.indirect",
    "Wim": "inference.traffic",
    "jcss_priors": "probability.jcss",
    "load_assessment": "assessment.result",
    "load_bridge": "bridge",
    "monitor": "assessment.monitoring",
    "plan": "decisions.plan",
}

__all__ = [
    "Assessment",
    "BayesianNetwork",
    "Bridge",
    "Cores",
    "Corrosion",
    "CoverMeter",
    "Cylinders",
    "Given",
    "HazardFile",
    "InputError",
    "LifeCycle",
    "LimitState",
    "Measurement",
    "Model",
    "Node",
    "Prior",
    "Problem",
    "Rebar",
    "Rebound",
    "Reliability",
    "Survival",
    "Upv",
    "Wim",
    "__version__",
    "jcss_priors",
    "load_assessment",
    "load_bridge",
    "monitor",
    "plan",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bridgerel' has no attribute {name!r}")
    return getattr(import_module(f"bridgerel.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
