"""Puts each draw of one sample beside a like draw of another."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from bridgerel._types import Array

_MOST_AT_ONCE = 256  # the best pairing of more costs far more, and is hardly better


def likest(before: Array, after: Array) -> Array:
    """The order of the rows of `after` that follows the rows of `before` most closely."""
    after = after - after.mean(axis=0)
    if len(before) <= _MOST_AT_ONCE:
        return np.asarray(linear_sum_assignment(before @ after.T, maximize=True)[1])
    axis, order = after.var(axis=0).argmax(), np.empty(len(before), int)
    halves = (np.array_split(np.argsort(side[:, axis]), 2) for side in (before, after))
    for old, new in zip(*halves, strict=True):
        order[old] = new[likest(before[old], after[new])]
    return order
