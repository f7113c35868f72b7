"""Priors from PyMC, by grade, and by an interval. The test results here are synthetic."""

from pathlib import Path

import pymc as pm

import bridgerel as br


def by_plant(name):
    """The site's mean strength scatters about that of the plant, which is itself uncertain."""
    plant = pm.Gamma("plant", mu=30, sigma=4)
    return pm.Truncated(name, pm.Normal.dist(plant, 3), lower=15)


priors = {
    **br.jcss_priors(steel="S420"),
    "fc_mean": by_plant,
    "fc_cov": pm.InverseGamma.dist(mu=0.15, sigma=0.06),
    "truck_mean": br.Prior("Gamma", between=(250, 600)),
}
model = br.Model(br.load_bridge("mexico-2014"), priors)
print(model)

posterior = model.fit(br.Cores.read(Path(__file__).parent / "data" / "cores.csv"))
print(posterior["fc_mean"].quantile([0.05, 0.5, 0.95]).to_series())
