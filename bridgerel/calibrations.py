"""The default priors of the instruments' calibrations. docs/model.md gives their sources."""

from bridgerel.probability.distributions import Prior
from bridgerel.probability.parameters import Parameter

REBOUND_REFERENCE = 25.0  # MPa: the strength at which the hammer reads `rebound_level`

INSTRUMENT_TOPICS = ("hammer",)
"""Parameters of these topics are felt by readings, and by no limit state."""


def calibration_parameters() -> list[Parameter]:
    def hammer(name: str, label: str, mean: float, cov: float, *plausible: float) -> Parameter:
        prior = Prior("LogNormal", mean=mean, cov=cov)
        return Parameter(name, label, prior, plausible=(plausible[0], plausible[1]), topic="hammer")

    return [
        hammer("rebound_level", "Rebound at 25 MPa", 36, 0.25, 5, 100),
        hammer("rebound_slope", "Rebound exponent", 0.4, 0.4, 0.02, 3),
        hammer("rebound_scatter", "Sd of ln(rebound), given fc", 0.08, 0.5, 0.001, 1.5),
    ]
