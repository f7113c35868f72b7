"""PyBTLS's side of deck.py, run by the Python that has it: from traffic.npz to peer.npz."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pybtls


def vehicle(data: dict[str, np.ndarray], index: int) -> pybtls.Vehicle:
    row = data["layout"][index]
    axles = int(data["axles"][row])
    truck = pybtls.Vehicle(axles)
    truck.set_axle_weights((data["weight"][index] * data["shares"][row, :axles]).tolist())
    truck.set_axle_spacings([*np.diff(data["offsets"][row, :axles]), 0.0])
    truck.set_axle_widths([2.0] * axles)
    truck.set_direction(int(data["direction"][index]))
    truck.set_local_lane(1)
    truck.set_trans(0.0)
    truck.set_velocity(data["speed"][index])
    truck.set_time(data["time"][index])
    return truck


def main(folder: Path, step: float) -> None:
    data = dict(np.load(folder / "traffic.npz"))
    bridge = pybtls.Bridge(length=float(data["x"][-1]), no_lane=2)
    for effect in np.moveaxis(data["lines"], -1, 0):
        lanes = [pybtls.InfluenceLine("discrete") for _ in effect]
        for line, ordinates in zip(lanes, effect, strict=True):
            line.set_IL(position=data["x"], ordinate=ordinates)
        bridge.add_load_effect(lanes)
    traffic = pybtls.TrafficLoader(no_lane=2)
    traffic.add_traffic([vehicle(data, index) for index in np.argsort(data["time"])])
    output, days = pybtls.OutputConfig(), int(data["days"])
    output.set_BM_output(write_summary=True, block_size_days=1)
    with tempfile.TemporaryDirectory() as scratch:
        simulation = pybtls.Simulation(Path(scratch))
        simulation.add_sim(bridge, traffic, days, output, time_step=step, tag="deck")
        start = time.process_time()
        simulation.run(no_core=1)
        seconds = time.process_time() - start
        tables = simulation.get_output()["deck"].read_data("BM_summary")
    # A table for each effect: a row for each day, and a column for each count of trucks.
    names = sorted(tables, key=lambda name: int(name.rpartition("_")[2]))
    maxima = [tables[name].iloc[:days, 1:].max(axis=1) for name in names]
    np.savez(folder / "peer.npz", maxima=np.column_stack(maxima), seconds=seconds)


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]))
