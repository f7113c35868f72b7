"""A test that bridgerel does not know: pull-out, with its own calibration. Synthetic data."""

import bridgerel as br


def force(fc, theta):
    """What the instrument shows, in kN, where the strength is fc."""
    return theta["pullout_gain"] * fc**0.9


pullout = br.Measurement(
    "pull-out",
    node="fc",
    location=["A", "B", "C", "D", "E", "F"],
    values=[21.5, 24.0, 19.0, 26.5, 22.0, 20.5],
    reads=force,
    cov=0.08,
    priors={"pullout_gain": br.Prior("LogNormal", mean=1.2, cov=0.15)},
    unit="kN",
)
cores = br.Cores(location=["A", "D"], strength=[24.1, 29.8])  # these calibrate it

posterior = br.Model(br.load_bridge("mexico-2014")).fit(pullout, cores)
print(posterior[["fc_mean", "pullout_gain"]].to_dataframe().describe().round(2))
