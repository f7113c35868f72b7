"""Fit a posterior from field evidence. The test results here are synthetic."""

from pathlib import Path

import arviz as az

import bridgerel as br

data = Path(__file__).parent / "data"
model = br.Model(br.load_bridge("mexico-2014"))

posterior = model.fit(
    br.Rebound.read(data / "rebound.csv"),
    br.Cores.read(data / "cores.csv"),
    seed=1,
)
print(az.summary(posterior[["fc_mean", "fc_cov", "Ec_mean", "fc_Ec_correlation", "rebound_level"]]))
