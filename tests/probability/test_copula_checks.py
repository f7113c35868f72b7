import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from bridgerel.probability import copula_checks as checks
from bridgerel.probability.extrapolation import StudentT, extrapolate


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1, max_size=70))
def test_the_empirical_copula_is_the_plain_count_even_with_ties(points):
    x, y = np.array(points).T
    ranks = (stats.rankdata(w, "max").astype(int) for w in (x, y))
    assert list(checks.dominated(*ranks)) == [((x <= a) & (y <= b)).sum() for a, b in points]


@pytest.mark.parametrize("family", checks.FAMILIES)
@pytest.mark.parametrize("tau", [0.001, 0.3, 0.85])
def test_each_copula_has_the_kendalls_tau_it_was_given(family, tau):
    grid = np.linspace(1e-9, 1 - 1e-9, 301)
    cdf = checks.FAMILIES[family](*np.meshgrid(grid, grid), tau)
    middle = (cdf[1:, 1:] + cdf[:-1, :-1] + cdf[1:, :-1] + cdf[:-1, 1:]) / 4
    assert 4 * (middle * np.diff(np.diff(cdf), axis=0)).sum() - 1 == pytest.approx(tau, abs=1e-3)


def test_the_gaussian_copula_matches_scipy():
    u, v = np.array([0.5, 0.5, 0.1, 0.9, 0.2]), np.array([0.5, 0.2, 0.7, 0.95, 0.01])
    expected = stats.multivariate_normal.cdf(special.ndtri([u, v]).T, cov=[[1, 0.5], [0.5, 1]])
    assert checks.gaussian(u, v, 1 / 3) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("family", checks.FAMILIES)
@pytest.mark.parametrize("sign", [1, -1])
def test_the_comparison_finds_the_copula_that_made_the_data(family, sign):
    rng, count = np.random.default_rng(0), 4000
    waits = rng.exponential(size=(2, count))
    # Marshall and Olkin's frailties. Only the ranks matter, and they fall as wait / frailty rises.
    x, y = {
        "gaussian": lambda: rng.multivariate_normal([0, 0], [[1, 0.7], [0.7, 1]], count).T,
        "clayton": lambda: -waits / rng.gamma(0.5, size=count),
        "gumbel": lambda: -waits / stats.levy.rvs(size=count, random_state=rng),
        "frank": lambda: -waits / rng.logseries(1 - np.exp(-5.7), count),
    }[family]()
    distances = checks.cramer_von_mises(x, sign * y)
    assert min(distances, key=distances.get) == family


def test_the_band_is_that_of_drawing_the_rows():
    rng, normal = np.random.default_rng(0), np.array([[1, 0.8, 0.3], [0.8, 1, 0], [0.3, 0, 1]])
    rows = rng.multivariate_normal(np.zeros(3), normal, (4000, 25))
    ranks = 6 / np.pi * np.arcsin(np.array([np.corrcoef(sample.T) for sample in rows]) / 2)
    scores = checks.d_score(ranks[::2], ranks[1::2])
    lower, upper = checks.d_score_band(normal, 25, 20_000, rng)
    assert [(scores < lower).mean(), (scores > upper).mean()] == pytest.approx([0.05] * 2, abs=0.02)


def test_the_tail_of_the_papers_t_is_the_printed_pof():
    assert StudentT(216.51, 27.773, 16.35).below_zero == pytest.approx(3.35e-7, rel=0.01)


@pytest.mark.parametrize(("dof", "unit"), [(2, 1e-4), (16, 1), (5, 1e4)])
def test_the_t_fit_is_scipys(dof, unit):
    values = stats.t(dof, 8, 2).rvs(2000, random_state=0)
    expected, fit = stats.t.fit(values), StudentT.fit(values * unit)
    assert [fit.dof, fit.location / unit, fit.scale / unit] == pytest.approx(expected, rel=0.01)


def test_an_extrapolation_says_when_the_count_contradicts_it():
    rng = np.random.default_rng(0)
    sound = extrapolate(stats.t(5, 3).rvs(2000, random_state=rng), 50, rng)
    assert sound["lower"] < sound["extrapolated_pof"] < sound["upper"]
    assert not sound["contradicted"]
    second_mode = np.concatenate([rng.normal(10, 1, 1880), rng.normal(-1, 0.1, 120)])
    unsound = extrapolate(second_mode, 50, rng)
    assert (unsound["failed"], unsound["contradicted"]) == (120, True)
