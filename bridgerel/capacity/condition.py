"""The section as it stands: corroded, and with the pitch and the cover that it was built with."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from bridgerel._types import Array, Real
from bridgerel.capacity.section import Section

MOST_LOSS = 0.95
"""A lognormal loss has no upper end, so it is held to this share of the area."""

PITTING_EXPONENT = 1.5
"""A bar yields at its deepest pit, not at its mean section. From scripts/fit_corrosion.py."""


def working_share(loss: Real) -> Array:
    """A corroded bar's yield force over a sound one's, from its mean loss of area."""
    return np.asarray((1 - np.minimum(loss, MOST_LOSS)) ** PITTING_EXPONENT)


def as_found(drawn: Section, nodes: Mapping[str, Real]) -> Section:
    """With the nodes `bar_loss`, `spiral_loss`, `pitch_ratio` and `cover_ratio`.

    The column keeps its diameter, so more cover means a smaller cage, down to half the drawn one.
    The spiral's turns do not overlap.
    """
    return replace(
        drawn,
        cover=np.minimum(drawn.cover * nodes["cover_ratio"], drawn.cover + drawn.bar_radius / 2),
        spiral_pitch=np.maximum(drawn.spiral_pitch * nodes["pitch_ratio"], drawn.spiral_diameter),
        bar_share=working_share(nodes["bar_loss"]),
        spiral_share=working_share(nodes["spiral_loss"]),
    )
