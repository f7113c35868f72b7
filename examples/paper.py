"""The figures of Mendoza-Lugo et al. (2019), doi:10.1016/j.engstruct.2019.03.011, beside ours.

    python examples/paper.py [TABLE]

TABLE is the paper's Concrete_vehicle_bridge_column.csv. Without it, the same steps run on the
bundled campaign, whose figures are not comparable. docs/network.md explains the differences. The
plots are written to the current folder.
"""

import sys
from itertools import product
from pathlib import Path

import pandas as pd
from matplotlib import pyplot

import bridgerel as br

CAMPAIGN = Path(__file__).resolve().parents[1] / "surrogates" / "mexico-2014" / "campaign.nc"
SAMPLES = 2000

# The paper's Table 3: the POF in flexure, shear and drift, for each PGA and (weights, strengths).
PAIRS = [("High", "Low"), ("Low", "Low"), ("High", "High"), ("Low", "High"), ("Middle", "Middle")]
CASES = list(product(["Low", "Middle", "High"], PAIRS))
PRINTED = [
    (2.24e-07, 6.53e-04, 3.62e-05),
    (1.58e-07, 9.46e-04, 1.50e-05),
    (1.11e-16, 4.67e-11, 2.99e-06),
    (4.88e-15, 1.33e-11, 4.96e-06),
    (3.33e-16, 1.17e-08, 6.10e-07),
    (3.35e-07, 1.28e-03, 3.19e-04),
    (2.17e-07, 1.43e-04, 1.64e-04),
    (1.44e-14, 7.49e-11, 2.67e-05),
    (3.57e-14, 6.73e-11, 2.63e-05),
    (2.22e-16, 7.61e-08, 4.70e-05),
    (1.09e-07, 9.65e-04, 4.17e-03),
    (2.47e-07, 5.39e-04, 3.15e-03),
    (1.11e-16, 1.04e-11, 4.32e-04),
    (2.22e-16, 6.37e-12, 1.78e-04),
    (1.45e-10, 1.27e-07, 1.32e-03),
]


def case(network, number):
    pga, (weights, strengths) = CASES[number - 1]
    lanes = ("WA1", "WA2") if "WA1" in network.nodes else ("weight1", "weight2")
    return network.given(dict.fromkeys(lanes, weights), PGA=pga, fc=strengths, fy=strengths)


def show_calibration(network):
    print("\nd-scores. The paper prints 0.54 and 0.868.")
    bands = {f"{size or 'all'} rows": network.calibration(size) for size in (165, 1800, None)}
    print(pd.concat(bands).round(3))
    print("\nPairs that are nearest to each copula:")
    print(network.compare_copulas()["best"].value_counts().to_string(header=False))


def show_table_3(network):
    tails = {}
    for number, printed in enumerate(PRINTED, start=1):
        found = case(network, number).extrapolated_pof(SAMPLES, resamples=100)
        tails[number] = found.assign(paper=printed)
    columns = ["paper", "extrapolated_pof", "lower", "upper", "failed", "contradicted"]
    print(f"\nTable 3, from {SAMPLES:,} samples of each case:")
    print(pd.concat(tails)[columns].to_string(float_format="{:.1e}".format))
    fit = tails[6].loc["flexure"]
    print(
        "\nCase 6, flexure, in the paper's sign and in tonnes: "
        f"t({-fit['location'] / 9.80665:.1f}, {fit['scale'] / 9.80665:.1f}, {fit['dof']:.1f}). "
        "The paper prints t(-216.51, 27.773, 16.35)."
    )


def save_plots(network):
    figures = {
        "graph": network.plot("graph"),
        "correlation": network.plot("correlation"),
        "scenarios": network.plot(network.scenarios(SAMPLES)),
        "exceedance": case(network, 6).plot("exceedance"),
        "interaction": case(network, 6).plot("interaction"),
    }
    for name, figure in figures.items():
        figure.savefig(f"network-{name}.png")
        pyplot.close(figure)
    print(f"\nWrote network-*.png: {', '.join(figures)}.")


if __name__ == "__main__":
    if not sys.argv[1:]:
        print("These are the bundled campaign's runs, not the paper's: the figures will differ.")
    fitted = br.BayesianNetwork(sys.argv[1] if sys.argv[1:] else CAMPAIGN, "paper")
    print(fitted, *fitted.notes, sep="\n")
    show_calibration(fitted)
    show_table_3(fitted)
    save_plots(fitted)
