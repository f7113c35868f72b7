"""Problems that mislead the usual methods, each with a POF from a closed form or quadrature."""

import numpy as np
from scipy import integrate, stats
from scipy.special import ndtr


def normals(count):
    return {f"x{i}": {"dist": "Normal", "mean": 0, "sd": 1} for i in range(1, count + 1)}


def total(first, last, power=""):
    return "(" + " + ".join(f"x{i}{power}" for i in range(first, last + 1)) + ")"


def over_normal(function, low=-9, high=9, **options):
    def integrand(x):
        return stats.norm.pdf(x) * function(x)

    return integrate.quad(integrand, low, high, epsabs=0, epsrel=1e-6, limit=200, **options)[0]


def either(*chances):
    return -np.expm1(np.log1p(-np.array(chances)).sum())


MISLEADING = (
    "minimum(where(x1 <= 3.5, 0.85 - 0.1*x1, 4 - x1), where(x2 <= 2, 2.3 - x2, 0.5 - 0.1*x2))"
)
HARD = {
    "misleading slope": (MISLEADING, normals(2), either(ndtr(-4), ndtr(-5))),
    "misleading slope in 30": (MISLEADING, normals(30), either(ndtr(-4), ndtr(-5))),
    "step": (
        "where(x3 <= 1, 6 + 0.5*x1 - x2 - x3, 4 + x3 - x2)",
        normals(3),
        over_normal(lambda z: ndtr((z - 6) / 1.25**0.5), high=1)
        + over_normal(lambda z: ndtr(-4 - z), low=1),
    ),
    "wedge": (
        "maximum(x1**2 - 8*x2 + 16, -16*x1 + x2 + 32)",
        normals(2),
        over_normal(lambda x: max(ndtr(-2 - x**2 / 8) - ndtr(32 - 16 * x), 0), 2, 9, points=[2.16]),
    ),
    "waves": (
        "sin(2.5*(x1 + 1.5)) + 2 - ((x1 + 1.5)**2 + 4)*(x2 + 1.5)/20",
        normals(2),
        over_normal(lambda x: ndtr(1.5 - 20 * (np.sin(2.5 * x + 3.75) + 2) / ((x + 1.5) ** 2 + 4))),
    ),
    "parabola and plane": (
        "minimum(8 - x1**2 - x2, 6 - x1/5 - x2)",
        normals(2),
        over_normal(lambda x: ndtr(-min(8 - x**2, 6 - x / 5))),
    ),
    "island": (
        "minimum((x1 + 3)**2 + (x2 + 3)**2 - 1, 0.01*(3.6 - x1))",
        normals(2),
        stats.ncx2.cdf(1, 2, 18) + ndtr(-3.6),
    ),
    "pass or fail": ("where(x1 + x2 > 6.5, -1, 1)", normals(2), ndtr(-6.5 / 2**0.5)),
    "outside a sphere": (f"45 - {total(1, 10, '**2')}", normals(10), stats.chi2.sf(45, 10)),
    "two sides in 100": (f"45 - abs{total(1, 100)}", normals(100), 2 * ndtr(-4.5)),
    "ten in series": (
        [f"4.5 - x{i}" for i in range(1, 11)],
        normals(10),
        either(*[ndtr(-4.5)] * 10),
    ),
    "five in parallel": (
        "maximum(maximum(maximum(1.5 - x1, 1.5 - x2), maximum(1.5 - x3, 1.5 - x4)), 1.5 - x5)",
        normals(5),
        ndtr(-1.5) ** 5,
    ),
    "very rare": ("9 - x1", normals(1), ndtr(-9)),
    "thin strip": ("abs(x1 - 3) - 0.01", normals(2), ndtr(-2.99) - ndtr(-3.01)),
}
