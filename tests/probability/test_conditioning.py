import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from bridgerel.probability.conditioning import ConditionalNormal

INF = np.inf


def equicorrelated(size, rho):
    return np.full((size, size), rho) + (1 - rho) * np.eye(size)


@pytest.mark.parametrize("size", [2, 5, 12])
def test_an_orthant_at_a_correlation_of_a_half_has_one_over_n_plus_one(size):
    normal = ConditionalNormal(equicorrelated(size, 0.5), dict.fromkeys(range(size), (0, INF)))
    probability, error = normal.probability(np.random.default_rng(0))
    assert abs(probability - 1 / (size + 1)) < 5 * error < 0.01 * probability


@pytest.mark.parametrize("side", [(6, INF), (-INF, -6)])
def test_a_condition_too_rare_for_rejection_matches_quadrature(side):
    def common(z, power):  # given the common factor, the four components are independent
        return z**power * stats.norm.pdf(z) * stats.norm.sf((6 - 0.5**0.5 * z) / 0.5**0.5) ** 4

    mass, moment = (integrate.quad(common, 0, 15, (k,), epsabs=0)[0] for k in (0, 1))
    normal = ConditionalNormal(equicorrelated(5, 0.5), dict.fromkeys(range(4), side))
    rng = np.random.default_rng(0)
    assert mass < 1e-15
    assert normal.probability(rng)[0] == pytest.approx(mass, rel=0.005, abs=0)
    free = normal.sample(20_000, rng)[4]
    assert abs(free.mean()) == pytest.approx(0.5**0.5 * moment / mass, abs=4 * free.std() / 141)


def test_values_alone_give_the_textbook_conditional():
    normal = ConditionalNormal(equicorrelated(2, 0.8), {0: (1.5, 1.5)})
    known, other = normal.sample(20_000, np.random.default_rng(0))
    assert known == pytest.approx(1.5)
    assert stats.kstest(other, stats.norm(1.2, 0.6).cdf).pvalue > 1e-3


@given(st.integers(0, 10**6))
def test_samples_of_any_box_lie_in_it_and_its_probability_is_scipys(seed):
    rng = np.random.default_rng(seed)
    correlation = np.corrcoef(rng.standard_normal((3, 6)))
    low, high = np.sort(rng.normal(0, 1.5, (2, 3)), axis=0)
    low[rng.random(3) < 0.3], high[rng.random(3) < 0.3] = -INF, INF
    normal = ConditionalNormal(correlation, dict(enumerate(zip(low, high, strict=True))))
    drawn = normal.sample(50, rng).T
    assert ((drawn > low - 1e-9) & (drawn < high + 1e-9)).all()
    expected = stats.multivariate_normal.cdf(high, cov=correlation, lower_limit=low)
    assert normal.probability(rng)[0] == pytest.approx(expected, rel=0.005, abs=1e-4)
