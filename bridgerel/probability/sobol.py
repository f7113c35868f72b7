"""Seeded low-discrepancy points."""

import zlib

import numpy as np
from scipy.stats import qmc

from bridgerel._types import Array
from bridgerel.errors import InputError


def stream(seed: int, purpose: str) -> np.random.Generator:
    """Random numbers for one purpose, independent of those that the seed gives for any other."""
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or not 0 <= seed < 2**63:
        raise InputError(f"the seed must be a whole number from 0 to 2**63 - 1, not {seed!r}.")
    return np.random.default_rng([seed, zlib.crc32(purpose.encode())])


def sobol(count: int, dimensions: int, rng: np.random.Generator) -> Array:
    """Scrambled Sobol points inside the unit cube. Asking for more keeps the first ones."""
    power = max(count - 1, 0).bit_length()
    points = qmc.Sobol(dimensions, rng=rng).random_base2(power)[:count]
    return np.asarray(points + 2.0**-31)  # the centre of each 30-bit cell, so never exactly 0
