"""Add a limit state: the deck slides off its seat. The figures here are made up."""

import bridgerel as br


def seat_left(seat, opening, U1):
    """In m. The arguments name a node, a parameter and one of the surrogate's responses."""
    return seat - opening - U1


model = br.Model(
    br.load_bridge("mexico-2014"),
    nodes=[br.Node("seat", mean=0.45, cov=0.08, unit="m")],
    parameters={"opening": br.Prior("Normal", mean=0.03, sd=0.01)},
    limit_states=[br.LimitState("unseating", seat_left, "The deck slides off its seat.")],
)

# The column has been through 0.35 g without spalling, which tells about its drifts too.
print(model.update(br.Survival(0.35, "spalling")))
