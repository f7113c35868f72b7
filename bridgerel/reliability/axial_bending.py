"""De León and Delgado's (2009) second-moment check of a pier under axial load and bending."""

import math


def interaction_margin(
    axial: tuple[float, float],
    moment: tuple[float, float],
    acting_cov: float,
    resisting_cov: float,
) -> tuple[float, float]:
    """The mean and sd of G = 1 − (PA / PR + MA / MR), by equations 11 and 12.

    Each pair is the mean acting and the mean resisting value. The four are independent.
    """
    ratios = [acting / resisting for acting, resisting in (axial, moment)]
    return 1 - sum(ratios), math.hypot(*ratios) * math.hypot(acting_cov, resisting_cov)
