"""Concrete confined by a spiral (Mander, Priestley and Park 1988)."""

import math
from dataclasses import dataclass

from bridgerel.capacity.section import Section

SPIRAL_RUPTURE_STRAIN = 0.10


@dataclass(frozen=True)
class Confined:
    strength: float  # MPa
    peak_strain: float
    ultimate_strain: float


def confine(section: Section, fc: float, fyh: float, peak_strain: float = 0.002) -> Confined:
    """The core's properties, from the unconfined strength and its strain."""
    core = section.core_diameter
    clear_pitch = section.spiral_pitch - section.spiral_diameter
    steel_ratio = section.steel_area / (math.pi * core**2 / 4)
    effectiveness = max(1 - clear_pitch / (2 * core), 0) / (1 - steel_ratio)
    pressure = effectiveness * section.spiral_ratio * fyh / 2
    strength = fc * (2.254 * math.sqrt(1 + 7.94 * pressure / fc) - 2 * pressure / fc - 1.254)
    return Confined(
        strength=strength,
        peak_strain=peak_strain * (1 + 5 * (strength / fc - 1)),
        ultimate_strain=0.004 + 1.4 * section.spiral_ratio * fyh * SPIRAL_RUPTURE_STRAIN / strength,
    )
