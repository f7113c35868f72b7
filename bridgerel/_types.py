"""The types that every layer shares."""

import math
import numbers
from collections.abc import Mapping
from os import PathLike
from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Real: TypeAlias = float | Array
FilePath: TypeAlias = str | PathLike[str]

Tensor: TypeAlias = Any
"""A number, a NumPy array or a PyTensor variable: code that takes one serves sampler and arrays."""

Theta: TypeAlias = Mapping[str, Tensor]
"""Values of the parameters, by name."""


def is_number(value: object) -> bool:
    """A finite real number, which True is not."""
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)
