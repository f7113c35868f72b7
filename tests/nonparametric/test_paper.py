import runpy

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bridgerel as br
from bridgerel.capacity.interaction import Diagram, nominal_moment
from bridgerel.nonparametric.margins import signed_distance
from bridgerel.probability.extrapolation import StudentT

UNINET_ORDER = "ApL1 ApL2 WA1 WA2 MaxP MaxV2 MaxV3 MaxM2 MaxM3 MaxT U1 U2 U3 PGA fc Ec fy fu"
CASE_6 = {"PGA": "Middle", "WA1": "High", "WA2": "High", "fc": "Low", "fy": "Low"}


@pytest.fixture(scope="module")
def paper(public_data):
    return public_data / "paper"


@pytest.fixture(scope="module")
def network(paper):
    return br.BayesianNetwork(paper / "Concrete_vehicle_bridge_column.csv", "paper")


def test_the_command_reproduces_uninet(cli, paper, tmp_path):
    table_2 = "PGA=0.273:0.783 WA1=676:1464.4 WA2=705:1464.4 fc=22.7:30 fy=345.5:435"
    given = [f"--given={condition}" for condition in table_2.split()]
    table = paper / "Concrete_vehicle_bridge_column.csv"
    found = cli("network", table, *given, "--samples", 20_000, "--out", "six.csv", "--json").json
    assert found["nodes"] == UNINET_ORDER.split()
    uninet = np.loadtxt(paper / "UNINET_BN_Rank_corr_mat.txt")
    assert np.abs(found["rank_correlation"] - uninet).max() < 0.008
    assert found["calibration"]["erc_nrc"] == pytest.approx(0.54, abs=0.01)
    assert found["calibration"]["bnrc_nrc"] == pytest.approx(0.868, abs=0.01)
    ours, theirs = pd.read_csv(tmp_path / "six.csv"), pd.read_csv(paper / "Samp_based_Case_6.csv")
    assert max(stats.ks_2samp(ours[n], theirs[n]).statistic for n in found["nodes"]) <= 0.07
    assert set(ours["ApL1"]) <= set(pd.read_csv(table)["ApL1"])
    runs = pd.read_csv(table)  # the five nodes are independent in the graph
    shares = [runs[n].between(*ends).mean() for n, ends in found["condition"]["intervals"].items()]
    assert found["condition"]["probability"] == pytest.approx(np.prod(shares), rel=0.01)


def test_conditioning_on_correlated_nodes_is_rejection_sampling(network, paper):
    limits = {"MaxP": (-12_000, -9500), "MaxM3": (4900, 5350), "U2": (0.04, 1), "ApL1": (2, 6)}
    limits |= {"WA1": (300, 900), "PGA": (0.4, 0.8)}
    # The oracle shares the matrix, and draws its rows with NumPy alone.
    count, runs = 400_000, pd.read_csv(paper / "Concrete_vehicle_bridge_column.csv")
    scores = np.random.default_rng(0).multivariate_normal(
        np.zeros(18), network.correlation("normal"), count
    )
    brute = pd.DataFrame(
        {
            name: np.sort(runs[name])[(stats.norm.cdf(column) * 3574).astype(int)]
            for name, column in zip(network.nodes, scores.T, strict=True)
        }
    )
    kept = brute[np.all([brute[name].between(*ends) for name, ends in limits.items()], axis=0)]
    case = network.given(limits)
    exact = case.sample(20_000)
    assert case.probability == pytest.approx(len(kept) / count, rel=4 / len(kept) ** 0.5)
    assert min(stats.ks_2samp(exact[n], kept[n], method="asymp").pvalue for n in exact) > 0.01 / 18


def test_the_papers_scores_are_in_their_bands_only_at_its_sample_sizes(network):
    for name, size in (("erc_nrc", 165), ("bnrc_nrc", 1800)):
        score, lower, upper = network.calibration(size).loc[name]
        assert lower < score < upper
        assert score < network.calibration().loc[name, "lower"]


def test_case_6_is_near_the_papers_t_and_none_of_its_samples_fail_in_flexure(network):
    flexure = network.given(CASE_6).extrapolated_pof(resamples=20).loc["flexure"]
    assert flexure["failed"] == 0
    in_tonnes = flexure[["location", "scale"]].to_numpy(float) / 9.80665
    assert in_tonnes == pytest.approx([216.51, 27.773], rel=0.15)


def test_no_t_fits_the_drift_better_although_it_has_several_modes(network):
    case = network.given(PGA="High", WA1="Low", WA2="Low", fc="Low", fy="Low")
    drift, rng = case.margins(2000)["drift"].to_numpy(), np.random.default_rng(0)
    for values in rng.choice(drift, (6, 2000)):
        fit = StudentT.fit(values)
        ours = stats.t.logpdf(values, fit.dof, fit.location, fit.scale).sum()
        assert ours > stats.t.logpdf(values, *stats.t.fit(values)).sum() - 0.05


def test_the_margins_are_those_of_each_samples_own_column(network, bridge):
    case, section = network.given(CASE_6), bridge.column.section
    drawn, margins = case.sample(20), case.margins(20)
    assert margins["drift"].to_numpy() == pytest.approx(0.02 - drawn["U2"].abs() / 7)
    for row, margin in zip(drawn.itertuples(), margins["flexure"], strict=True):
        edge = Diagram.of(section, row.fc, row.fy, 5000)
        nearest = np.hypot(edge.axial + row.MaxP, edge.moment - row.MaxM3).min()
        assert margin == pytest.approx(nearest, rel=0.005)


def test_the_distance_is_negative_outside_the_diagram(bridge):
    section, axial = bridge.column.section, np.linspace(-12_000, 60_000, 40)
    edge, moment = Diagram.of(section, 30, 420), np.full(40, 5000.0)
    distance = signed_distance(edge.axial[None], edge.moment[None], axial, moment)
    assert list(distance > 0) == list(moment < nominal_moment(section, 30, 420, axial))


def test_the_243_scenarios_cover_everything_once(network):
    cases = network.scenarios(50)
    assert cases["probability"].shape == (3,) * 5
    assert float(cases["probability"].sum()) == pytest.approx(1)
    six = network.given(CASE_6)
    assert cases["mean"].sel(CASE_6).to_numpy() == pytest.approx(six.margins(50).mean())
    # Table 2 has 0.273 g as Low and 0.783 g as High.
    assert set(six.sample(500)["PGA"].round(3)) == {0.403, 0.447, 0.527, 0.659, 0.695}


@pytest.mark.study
def test_the_example_runs_on_the_bundled_campaign(root, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    example = runpy.run_path(root / "examples" / "paper.py")
    example["save_plots"].__globals__.update(SAMPLES=60, PRINTED=example["PRINTED"][:6])
    network = br.BayesianNetwork(example["CAMPAIGN"], "paper")
    for step in ("show_calibration", "show_table_3", "save_plots"):
        example[step](network)
    assert "Case 6, flexure" in capsys.readouterr().out
    assert len(list(tmp_path.glob("network-*.png"))) == 5
