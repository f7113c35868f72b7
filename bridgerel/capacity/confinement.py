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


def member_strength(fc: float) -> float:
    """What concrete of this cylinder strength develops in a column.

    Strong concrete is brittle, and its cover splits off early. This is the factor ηcc of
    EN 1992-1-1:2023, which leaves concrete of up to 40 MPa as it is.
    """
    return fc * min(1.0, math.cbrt(40 / fc))


def confine(section: Section, fc: float, fyh: float, peak_strain: float = 0.002) -> Confined:
    """The core's properties, from the unconfined strength and its strain."""
    core, spiral_ratio = float(section.core_diameter), float(section.spiral_ratio)
    clear_pitch = float(section.spiral_pitch) - section.spiral_diameter
    steel_ratio = float(section.steel_area) / (math.pi * core**2 / 4)
    effectiveness = max(1 - clear_pitch / (2 * core), 0) / (1 - steel_ratio)
    pressure = effectiveness * spiral_ratio * fyh / 2
    strength = fc * (2.254 * math.sqrt(1 + 7.94 * pressure / fc) - 2 * pressure / fc - 1.254)
    return Confined(
        strength=strength,
        peak_strain=peak_strain * (1 + 5 * (strength / fc - 1)),
        ultimate_strain=0.004 + 1.4 * spiral_ratio * fyh * SPIRAL_RUPTURE_STRAIN / strength,
    )
