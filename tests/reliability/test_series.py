from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from bridgerel.probability.extremes import Gev
from bridgerel.reliability.series import Elements, Rule, sum_of_elements, union

FLOOR = 7.77e-16
TABLE_1 = [
    [FLOOR] * 4,
    [FLOOR] * 4,
    [FLOOR, 6.42e-13, 2.66e-15, 1.55e-11],
    [3.65e-9, 1.35e-7, 3.92e-8, 6.00e-8],
    [9.83e-9, 8.04e-7, 2.13e-6, 1.06e-6],
    [1.80e-7, 1.91e-6, 9.89e-6, 2.52e-6],
    [2.36e-8, 1.18e-6, 2.59e-6, 2.73e-7],
    [FLOOR, 1.72e-9, 4.68e-11, 5.48e-10],
    [FLOOR, 1.11e-15, 1.33e-15, FLOOR],
    [FLOOR] * 4,
]


def alike(rho, count=5):
    return rho + (1 - rho) * np.eye(count)


def system(field, mean=3400.0, sd=0.12, dead_cov=0.1):
    means = np.log(mean * np.array([1.04, 1.0, 1.01, 1.02, 1.08]))
    live = Gev(np.full(5, 800.0), np.full(5, 70.0), np.full(5, -0.05))
    return Elements(means, sd**2 * field, np.full(5, 1000.0), dead_cov, live)


def solve(elements, loads, samples=20_000, seed=0):
    return union(elements, loads, Rule.suiting([elements])[0], samples, np.random.default_rng(seed))


def test_the_papers_table_1_sums_to_its_system_pof():
    assert sum_of_elements(np.ravel(TABLE_1)) == pytest.approx(2.281e-5, abs=0.0005e-5)


@pytest.mark.parametrize(("mean", "sd"), [(3400, 0.12), (2400, 0.01)])
def test_an_elements_pof_matches_adaptive_quadrature(mean, sd):
    live, resistance = stats.genextreme(0.05, 800, 70), stats.lognorm(sd, 0, mean)
    exact = integrate.cubature(
        lambda s: live.pdf(s[:, 0]) * resistance.cdf(1000 + s[:, 0]), [500], [2200], rtol=1e-6
    )
    pofs = solve(system(alike(0), mean, sd, 0.0), alike(0), 10)[0]
    assert pofs[1] == pytest.approx(exact.estimate, rel=0.005)


def test_the_union_matches_counting_failures():
    rng, count = np.random.default_rng(1), 400_000
    field = np.exp(-np.abs(np.subtract.outer(*[np.arange(5)] * 2)) / 4)
    elements, loads = system(field, 2100.0, 0.06), alike(0.8)
    strength = np.exp(rng.multivariate_normal(elements.log_mean, elements.covariance, count))
    scores = rng.multivariate_normal(np.zeros(5), loads, count)
    live = stats.genextreme.ppf(stats.norm.cdf(scores), 0.05, 800, 70)
    failed = strength < live + rng.normal(1000, 100, (count, 1))
    pofs, found, error = solve(elements, loads)
    counted = np.append(failed.sum(axis=0), failed.any(axis=1).sum())
    assert (np.abs(count * np.append(pofs, found) - counted) < 3 * np.sqrt(counted)).all()
    assert 1.3 * pofs.max() < found < 0.7 * pofs.sum() and error < 0.01 * found


def test_a_rare_union_matches_the_integral_over_a_common_factor():
    """With loads that are known, the elements are independent given the field's common part."""
    elements, rho = system(alike(0.85), dead_cov=0.0), 0.85
    elements = replace(elements, live=replace(elements.live, scale=np.full(5, 1e-9)))
    betas, common = (elements.log_mean - np.log(1800)) / 0.12, np.linspace(-10, 10, 4001)
    safe = stats.norm.logcdf((betas + rho**0.5 * common[:, None]) / (1 - rho) ** 0.5).sum(axis=1)
    exact = np.trapezoid(-np.expm1(safe) * stats.norm.pdf(common), common)
    assert exact < 1e-6
    assert solve(elements, alike(0))[1] == pytest.approx(exact, rel=0.01)


@given(field=st.floats(0, 1), loads=st.floats(0, 1), mean=st.floats(1200, 6000))
def test_the_system_lies_between_its_weakest_element_and_the_sum(field, loads, mean):
    pofs, found, _ = solve(system(alike(field), mean), alike(loads), 64)
    assert pofs.max() <= found <= sum_of_elements(pofs) * (1 + 1e-12)


def test_the_system_tends_to_the_sum_and_to_the_weakest_element():
    pofs, apart, _ = solve(system(alike(0), dead_cov=0.0), alike(0))
    assert apart == pytest.approx(pofs.sum(), rel=1e-3)
    between = [solve(system(alike(rho), dead_cov=0.0), alike(rho))[1] for rho in (0.8, 0.99, 1)]
    assert apart > between[0] > between[1] > between[2] == pytest.approx(pofs.max(), rel=1e-3)
