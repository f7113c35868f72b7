import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import bridgerel as br
from bridgerel.inference.locations import location_terms
from bridgerel.inference.materials import core_correction, pairing_notes
from bridgerel.inference.posterior import convergence_check
from bridgerel.inference.traffic import polyserial
from bridgerel.nodes import NETWORK, default_parameters

PARAMETERS = default_parameters()


def term_of(*evidence):
    (term,) = location_terms(NETWORK, [part for item in evidence for part in item._readings()])
    return term


@given(st.integers(0, 1000), st.integers(4, 60))
def test_readings_at_shared_locations_have_their_multivariate_normal_density(seed, places):
    rng = np.random.default_rng(seed)
    rebound, strength = rng.uniform(30, 45, places), rng.uniform(20, 40, places)
    modulus = np.where(np.arange(places) % 3, rng.uniform(2e4, 3e4, places), np.nan)
    hammered, cored = np.arange(places) >= 2, rng.random(places) < 0.7
    cored[:2] = True
    term = term_of(
        br.Rebound(location=[f"P{i}" for i in np.flatnonzero(hammered)], rebound=rebound[hammered]),
        br.Cores(
            location=[f"p {i}" for i in np.flatnonzero(cored)],
            strength=strength[cored],
            modulus=modulus[cored],
        ),
    )

    def direct(t):
        s_fc, s_ec = np.sqrt(np.log1p(np.array([t["fc_cov"], t["Ec_cov"]]) ** 2))
        rho, slope = 2 * np.sin(np.pi / 6 * t["fc_Ec_correlation"]), t["rebound_slope"]
        m_fc, m_ec = np.log(t["fc_mean"]) - s_fc**2 / 2, np.log(t["Ec_mean"]) - s_ec**2 / 2
        mean = np.array([np.log(t["rebound_level"]) + slope * (m_fc - np.log(25)), m_fc, m_ec])
        factor = np.array([[slope * s_fc, 0], [s_fc, 0], [s_ec * rho, s_ec * np.sqrt(1 - rho**2)]])
        errors = [t["rebound_scatter"] ** 2 + 0.01**2, *[np.log1p(0.04**2)] * 2]
        covariance = factor @ factor.T + np.diag(errors)
        seen = np.column_stack([hammered, cored, cored & ~np.isnan(modulus)])
        return sum(
            stats.multivariate_normal(mean[k], covariance[np.ix_(k, k)]).logpdf(y[k])
            for y, k in zip(np.log([rebound, strength, modulus]).T, seen, strict=True)
        )

    first, second = (
        PARAMETERS.quantiles(rng.uniform(0.05, 0.95, len(PARAMETERS))) for _ in range(2)
    )
    ours = np.sum(term.logp(first, term.data.T, np) - term.logp(second, term.data.T, np))
    assert ours == pytest.approx(direct(first) - direct(second), rel=1e-7)


def test_the_samplers_data_do_not_grow_with_the_rows():
    rng = np.random.default_rng(0)
    assert (
        len(term_of(br.Rebound(location=range(50_000), rebound=rng.integers(25, 50, 50_000))).data)
        == 2
    )


def test_the_readings_at_a_location_count_by_their_median():
    (readings,) = br.Rebound(
        location=list("abababb"), rebound=[30, 40, 31, 41, 60, 42, 20]
    )._readings()
    assert np.exp(readings.log_value) == pytest.approx([31, 40.5])


def test_cores_are_corrected_as_in_aci_214():
    strength = np.array([30.0, 30.0, 30.0, 30.0])
    factor, cov = core_correction(
        strength, np.array([np.nan, 100, 100, 50]), np.array([np.nan, 250, 100, 100])
    )
    assert factor == pytest.approx([1, 1, 1 - (0.130 - 0.0129), 1.06])
    assert cov == pytest.approx([0, 0, 0.025, 0.118])


def test_polyserial_correlation_recovers_that_of_the_normal_scores():
    scores = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.7], [0.7, 1]], 50_000)
    steps = np.digitize(scores[:, 0], [-0.3, 0.2, 1.5])
    assert polyserial(steps, np.exp(scores[:, 1]))[0] == pytest.approx(0.7, abs=0.01)


@pytest.mark.parametrize(
    "figures", [(1.05, 2000, 0), (1.0, 100, 0), (1.0, 2000, 3), (np.nan, 2000, 0)]
)
def test_the_convergence_check_fails_on_each_symptom(figures):
    assert not convergence_check(*figures).passed


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: br.Rebar(fy=[500], fu=[450]), "below the yield"),
        (lambda: br.Rebar(fy=[500, 400], fu=[650]), "equally long"),
        (lambda: br.Rebar(fy=[500], error=4), "coefficient of variation"),
        (lambda: br.Cores(location=[1], strength=[30], length=[200]), "needs the core's diameter"),
        (lambda: br.Cores(location=[1], strength=[30], diameter=[100], length=[60]), "shorter"),
        (lambda: br.Cores(location=[1], strength=[np.nan]), "no value"),
        (lambda: br.Wim(gvw=[12, 25, 40]), r"gvw \(t\)"),
        (lambda: br.Wim(gvw=[300], accuracy="Z"), "accuracy class"),
    ],
)
def test_impossible_evidence_is_refused(make, message):
    with pytest.raises(br.InputError, match=message):
        make()


@pytest.mark.parametrize(
    ("hammered", "cored", "shared"),
    [
        ("B1-C01", "b1_c1", 1),
        ("Pila 3", "PILA3", 1),
        ("1.0", "01", 1),
        ("1-2", "12", 0),
        ("1.01", "1.1", 0),
        ("-1", "1", 0),
        ("P10", "P1", 0),
    ],
)
def test_labels_name_one_place_however_they_are_typed(hammered, cored, shared):
    evidence = [
        br.Rebound(location=[hammered], rebound=[35]),
        br.Cores(location=[cored], strength=[30]),
    ]
    assert pairing_notes(evidence) == [f"{shared} of 1 cored locations were also hammered."]
