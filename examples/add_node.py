"""Add a node with its parents. The figures here are made up."""

import bridgerel as br

# The concrete's tensile strength follows fc, loosely. Each figure is a prior or a known number.
tensile = br.Node(
    "ft",
    mean=br.Prior("LogNormal", between=(2.0, 4.0)),
    cov=0.18,
    parents={"fc": br.Prior("Uniform", lower=0.5, upper=0.9)},
    unit="MPa",
)
model = br.Model(br.load_bridge("mexico-2014"), nodes=[tensile])
print(model)

# What is learnt of the new node reaches its parent, and so the column's limit states.
result = model.update(br.Given(ft=(None, 2.0)), pga=0.5)
print(result.compare()[["prior_pof", "updated_pof", "ratio"]])
