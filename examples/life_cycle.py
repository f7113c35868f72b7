"""Keep the bundled bridge's columns, add hoops, or jacket them? The costs are illustrative.

The first run builds a surrogate for each of the two strengthened bents, which takes some minutes.
"""

from pathlib import Path

import bridgerel as br

folder = Path(__file__).parent / "retrofit"
bridges = [br.load_bridge(folder / f"{name}.toml") for name in ("keep", "confine", "jacket")]
costs = br.LifeCycle(*(br.Model(bridge).update() for bridge in bridges))

print(costs)
costs.plot().savefig("life_cycle.png")
