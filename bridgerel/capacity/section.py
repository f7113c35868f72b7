"""The geometry of a circular section with a spiral."""

import math
from dataclasses import dataclass

import numpy as np

from bridgerel._types import Array

STEEL_MODULUS = 200_000.0  # MPa
KPA = 1000.0  # in one MPa: a stress in MPa times an area in m² times this is in kN


@dataclass(frozen=True)
class Section:
    """Sizes in m. The cover is clear, to the outside of the spiral."""

    diameter: float
    cover: float
    bars: int
    bar_diameter: float
    spiral_diameter: float
    spiral_pitch: float

    @property
    def gross_area(self) -> float:
        return math.pi * self.diameter**2 / 4

    @property
    def gross_inertia(self) -> float:
        return math.pi * self.diameter**4 / 64

    @property
    def bar_area(self) -> float:
        return math.pi * self.bar_diameter**2 / 4

    @property
    def steel_area(self) -> float:
        return self.bars * self.bar_area

    @property
    def spiral_area(self) -> float:
        return math.pi * self.spiral_diameter**2 / 4

    @property
    def core_diameter(self) -> float:
        """To the centre line of the spiral."""
        return self.diameter - 2 * self.cover - self.spiral_diameter

    @property
    def spiral_ratio(self) -> float:
        """The volume of the spiral over that of the core."""
        return 4 * self.spiral_area / (self.core_diameter * self.spiral_pitch)

    @property
    def bar_radius(self) -> float:
        """Of the circle through the bars' centres."""
        return (self.core_diameter - self.spiral_diameter - self.bar_diameter) / 2

    @property
    def bar_heights(self) -> Array:
        """Above the centre, towards the compressed face. The first bar is the lowest."""
        return np.asarray(-self.bar_radius * np.cos(2 * np.pi * np.arange(self.bars) / self.bars))
