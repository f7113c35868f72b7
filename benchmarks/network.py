"""Times the network beside Py_BANSHEE on the paper's runs, and prints the ratios.

    python -m venv PEER && PEER/bin/pip install py_banshee "numpy<2" "pandas<3"
    python benchmarks/network.py TABLE PEER/bin/python

TABLE is the paper's Concrete_vehicle_bridge_column.csv. Py_BANSHEE is under the GPL, and runs in
its own environment. Imports, reading and fitting are outside the times of both programs.
"""

import json
import os
import statistics
import subprocess
import sys
import time

CASE_6 = {
    "PGA": (0.273, 0.783),
    "WA1": (676.0, 1464.4),
    "WA2": (705.0, 1464.4),
    "fc": (22.7, 30.0),
    "fy": (345.5, 435.0),
}
TRIO = ["MaxP", "MaxM3", "U2"]  # Py_BANSHEE cannot test a single pair
PEER_SAMPLES = 1_000_000
SIZES, RESAMPLES = (165, 1800), 1000


def timed(work, rounds=1):
    """The median of the seconds, and the last result."""
    seconds = []
    for _ in range(rounds):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), result


def peer(table, graph):
    import pandas as pd
    from py_banshee import copula_test, d_cal, rankcorr, sample_bn

    names = list(graph)
    data = pd.read_csv(table)[names]
    parents = [[names.index(parent) for parent in graph[name]] for name in names]
    ranks = rankcorr.bn_rankcorr(parents, data, names, is_data=True, plot=False)

    def case_6():
        drawn = sample_bn.generate_samples(ranks, PEER_SAMPLES, names, data)
        bounds = [list(ends) for ends in CASE_6.values()]
        nodes = [names.index(name) for name in CASE_6]
        return len(sample_bn.sample_based_conditioning(drawn, nodes, bounds))

    seconds, usable = timed(case_6)
    return {
        "usable": usable,
        "sample": seconds / usable,
        "d-scores": timed(lambda: d_cal.gaussian_distance(ranks, data, *SIZES, RESAMPLES))[0],
        "copula test": timed(lambda: copula_test.cvm_statistic(data[TRIO], TRIO))[0],
    }


def main(table, python):
    import pandas as pd

    import bridgerel as br

    network = br.BayesianNetwork(table, "paper")
    graph = {name: [] for name in network.nodes}
    for arc in network.to_dict()["arcs"]:
        graph[arc["child"]].append(arc["parent"])
    command = [python, __file__, "--peer", table, json.dumps(graph)]
    quiet = os.environ | {"MPLBACKEND": "Agg", "PYTHONWARNINGS": "ignore"}
    output = subprocess.check_output(command, text=True, env=quiet)
    theirs = json.loads(output.splitlines()[-1])
    trio, usable = br.BayesianNetwork(pd.read_csv(table)[TRIO]), theirs.pop("usable")

    def per_sample(count):
        return timed(lambda: network.given(CASE_6).sample(count), 5)[0] / count

    rows = [
        (f"a sample of case 6, among {usable:,}", per_sample(usable), theirs["sample"]),
        ("a sample of case 6, among 100,000", per_sample(100_000), theirs["sample"]),
        ("d-scores", timed(lambda: network.calibration(SIZES[1]), 5)[0], theirs["d-scores"]),
        ("copula test of 3 pairs", timed(trio.compare_copulas, 5)[0], theirs["copula test"]),
    ]
    for name, ours, other in rows:
        print(f"{name}: {ours:.3g} s, Py_BANSHEE {other:.3g} s, {other / ours:,.0f} times faster")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--peer"]:
        print(json.dumps(peer(sys.argv[2], json.loads(sys.argv[3]))))
    elif len(sys.argv) == 3:
        main(*sys.argv[1:])
    else:
        raise SystemExit(__doc__)
