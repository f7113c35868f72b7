"""The nominal interaction of axial force and moment, by strain compatibility.

Plane sections stay plane, the extreme fibre is at a strain of 0.003, the concrete carries a
rectangular block of 0.85 fc, and the steel is elastic and then perfectly plastic. Compression is
positive. There is no resistance factor, and no cap on the axial force.
"""

from dataclasses import dataclass

import numpy as np

from bridgerel._types import Array, Real
from bridgerel.capacity.section import KPA, STEEL_MODULUS, Section

CRUSHING_STRAIN = 0.003
BLOCK_STRESS = 0.85


def block_depth_ratio(fc: Real) -> Array:
    """β1: the depth of the stress block over that of the neutral axis."""
    return np.asarray(np.clip(1.05 - fc / 140, 0.65, 0.85))


def _segment(radius: float, depth: Array) -> tuple[Array, Array]:
    """The area of a circle's top segment, and its first moment about the circle's centre."""
    cosine = np.clip(1 - depth / radius, -1, 1)
    sine = np.sqrt(1 - cosine**2)
    return radius**2 * (np.arccos(cosine) - sine * cosine), 2 / 3 * (radius * sine) ** 3


def section_forces(section: Section, fc: Real, fy: Real, neutral_axis: Real) -> tuple[Array, Array]:
    """The axial force (kN) and moment (kN·m) with the neutral axis at this depth (m)."""
    fc, fy, depth = (value[..., None] for value in np.broadcast_arrays(fc, fy, neutral_axis))
    heights = section.bar_heights
    bar_depths = section.diameter / 2 - heights
    block = block_depth_ratio(fc) * depth
    area, first_moment = _segment(section.diameter / 2, block)
    # The part of each bar that is inside the block takes the place of concrete.
    bar_area = np.expand_dims(section.bar_area, -1)
    displaced = bar_area * np.clip(0.5 + (block - bar_depths) / section.bar_diameter, 0, 1)
    stress = np.clip(STEEL_MODULUS * CRUSHING_STRAIN * (1 - bar_depths / depth), -fy, fy)
    bar_forces = stress * bar_area - BLOCK_STRESS * fc * displaced
    axial = (BLOCK_STRESS * fc * area)[..., 0] + bar_forces.sum(axis=-1)
    moment = (BLOCK_STRESS * fc * first_moment)[..., 0] + np.einsum(
        "...i,...i", bar_forces, heights
    )
    return KPA * axial, KPA * moment


def _depth(section: Section, fraction: Array) -> Array:
    """Maps 0 to 1 onto every depth of the neutral axis, from pure tension to pure compression."""
    inside = np.clip(fraction, 1e-9, 1 - 1e-9)
    return np.asarray(section.diameter * inside / (1 - inside))


def neutral_axis(section: Section, fc: Real, fy: Real, axial: Real, halvings: int = 40) -> Array:
    """The depth (m) of the neutral axis at the nominal moment, under this axial force."""
    fraction = np.full(np.broadcast(fc, fy, axial).shape, 0.5)
    for step in 0.25 / 2.0 ** np.arange(halvings):
        force, _ = section_forces(section, fc, fy, _depth(section, fraction))
        fraction = fraction + np.where(force < axial, step, -step)
    return _depth(section, fraction)


def nominal_moment(section: Section, fc: Real, fy: Real, axial: Real) -> Array:
    """In kN·m. It is zero where the axial force alone exhausts the section."""
    _, moment = section_forces(section, fc, fy, neutral_axis(section, fc, fy, axial))
    return np.asarray(np.maximum(moment, 0))


@dataclass(frozen=True)
class Diagram:
    """The interaction diagram of one section, from pure tension to pure compression."""

    axial: Array
    moment: Array
    neutral_axis: Array

    @classmethod
    def of(cls, section: Section, fc: float, fy: float, points: int = 301) -> "Diagram":
        depths = _depth(section, np.linspace(0, 1, points))
        axial, moment = section_forces(section, fc, fy, depths)
        return cls(axial, np.maximum(moment, 0), depths)

    def utilisation(self, axial: Real, moment: Real) -> Array:
        """The distance of (P, M) from the origin over that of the diagram, along the same ray."""
        height, width = self.axial[-1], self.moment.max()
        edge_p, edge_m = self.axial / height, self.moment / width
        p, m = axial / height, np.abs(moment) / width
        reach = np.interp(np.arctan2(p, m), np.arctan2(edge_p, edge_m), np.hypot(edge_p, edge_m))
        return np.asarray(np.hypot(p, m) / reach)
