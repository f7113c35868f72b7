import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from bridgerel.probability.extremes import (
    Gev,
    fit,
    l_moments,
    resampled_l_moments,
    score_correlation,
)


@given(shape=st.floats(-0.6, 0.4), score=st.floats(-4, 5), blocks=st.floats(1, 100))
def test_quantiles_of_many_blocks_match_scipy(shape, score, blocks):
    value = Gev(*np.array([100.0, 10.0, shape])).over(blocks).at_score(score)
    log_cdf = blocks * stats.genextreme.logcdf(value, -round(shape, 12), 100, 10)
    assert log_cdf == pytest.approx(stats.norm.logcdf(score), rel=1e-5)


@pytest.mark.parametrize(("family", "shape"), [("weibull", -0.25), ("gumbel", 0), ("gev", 0.15)])
def test_each_family_recovers_its_own(family, shape):
    maxima = stats.genextreme.ppf((np.arange(20_000)[:, None] + 0.5) / 20_000, -shape, 900, 60)
    found = fit(l_moments(maxima), family)
    assert np.ravel([found.location, found.scale]) == pytest.approx([900, 60], rel=1e-3)
    assert found.shape == pytest.approx([shape], abs=1e-3)


def test_a_weibull_is_never_heavier_than_a_gumbel_and_its_misfit_is_kolmogorovs():
    maxima = stats.genextreme.rvs(-0.3, 900, 60, size=(300, 1), random_state=0)
    found = fit(l_moments(maxima), "weibull")
    assert found.shape == 0
    gumbel = stats.gumbel_r(found.location[0], found.scale[0])
    assert found.distance(maxima) == pytest.approx(stats.kstest(maxima[:, 0], gumbel.cdf)[0])


def test_the_bootstrap_gives_the_scatter_of_a_return_level():
    samples = stats.genextreme.rvs(0.1, 900, 60, size=(200, 300), random_state=0)
    levels = fit(l_moments(samples), "gev").return_level(1000)
    moments = resampled_l_moments(samples, 100, np.random.default_rng(0))
    claimed = fit(moments, "gev").return_level(1000).var(axis=0).mean() ** 0.5
    assert claimed == pytest.approx(levels.std(), rel=0.12)


def test_the_copula_does_not_depend_on_the_margins():
    z = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], 5000)
    assert score_correlation(np.exp(z * [1, 3]))[0, 1] == pytest.approx(0.8, abs=0.015)
