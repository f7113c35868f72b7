"""Extend the priors in Python. The test results here are synthetic."""

from pathlib import Path

import bridgerel as br

model = br.Model(
    br.load_bridge("mexico-2014"),
    priors={
        # The construction records suggest a weaker mix than the bridge file expects.
        "fc_mean": br.Prior("LogNormal", mean=28, cov=0.2),
        # The mill is unknown, but the grade bounds the steel.
        "fy_mean": br.Prior("Uniform", lower=410, upper=500),
        # A number is a value that is taken as known.
        "fy_cov": 0.05,
    },
)
print(model)

data = Path(__file__).parent / "data"
result = model.update(
    br.Rebound.read(data / "rebound.csv"), br.Cores.read(data / "cores.csv"), seed=1
)
print(result.compare()[["prior_pof", "updated_pof", "updated_lower", "updated_upper"]])
