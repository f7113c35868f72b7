"""The failure probability at each draw of θ.

The component integrates the responses' scatter in closed form. A Gauss rule covers the intensity,
and weighted Sobol points the network's nodes.
"""

import os
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from threadpoolctl import threadpool_limits

from bridgerel._types import Array
from bridgerel.assessment import periods
from bridgerel.assessment.points import REPLICATES, Points
from bridgerel.components.component import Component
from bridgerel.loads.hazard import Shaking
from bridgerel.probability.network import Network

POINTS = 128

_CHUNK = 16  # draws at a time, so that the arrays stay in the processor's cache
_PILOT_DRAWS, _PILOT_ROUNDS = 32, 4
_EVENTS = 4
_LEAST_SHIFT = 1.0  # nearer than this, plain points do as well


@dataclass(frozen=True)
class Integral:
    component: Component
    network: Network
    shaking: Shaking
    points: Points

    @classmethod
    def aimed(
        cls,
        component: Component,
        network: Network,
        shaking: Shaking,
        theta: Mapping[str, Array],
        seed: int,
        points: int = POINTS,
    ) -> "Integral":
        """With points moved, for each limit state, to the mean of the scores at which it fails."""
        draws = len(next(iter(theta.values())))
        integral = cls(component, network, shaking, Points.of(draws, points, len(network), seed))
        # Only what is fixed for the structure moves: an event's nodes are averaged within a rate.
        fixed = np.array([not network[name].per_event for name in integral._order])
        for _ in range(_PILOT_ROUNDS):
            centres = integral._chunk(theta, slice(0, _PILOT_DRAWS))["centre"].mean(axis=0) * fixed
            shifts: list[Array] = []
            for centre in centres:
                if all(np.linalg.norm(centre - other) > _LEAST_SHIFT for other in [0, *shifts]):
                    shifts.append(centre)
            integral = replace(integral, points=integral.points.around(shifts))
            if not shifts:
                break
        return integral

    @property
    def _order(self) -> list[str]:
        """The nodes, with those that matter most on Sobol's first and most even dimensions."""
        return sorted(self.network, key=lambda name: self.network[name].per_event)

    def _chunk(self, theta: Mapping[str, Array], draws: slice) -> dict[str, Array]:
        scores, weights, spare = self.points.at(draws)
        own = {name: values[draws].reshape(len(scores), -1) for name, values in theta.items()}
        # Over many years each structure meets many trucks, and its rate is their average.
        events = _EVENTS if (self.shaking.years or 0) > 1 else 1
        outcomes = []
        for event in range(events):
            by_node = {
                name: np.roll(scores[..., i], event * self.network[name].per_event, axis=1)
                for i, name in enumerate(self._order)
            }
            nodes = self.network.sample(own, by_node)
            outcomes.append(self.component.evaluate(draws, nodes, spare, self.shaking.intensity))
        names, outside = list(outcomes[0].failure), outcomes[0].outside
        totals = np.mean([[o.failure[n] @ self.shaking.weight for n in names] for o in outcomes], 0)
        weighted = (weights * self.shaking.probability(totals)).swapaxes(0, 1)  # draw, state, point
        share = weights / weights.sum(axis=1, keepdims=True)

        def by_replicate(values: Array) -> Array:
            return np.asarray(values.reshape(*values.shape[:-1], REPLICATES, -1).sum(axis=-1))

        mass = weighted.sum(axis=-1, keepdims=True)
        beyond = np.stack(list(outside.values()), axis=-1) if outside else scores[..., :0]
        return {
            "names": np.array([[*names]]),
            "inputs": np.array([[*outside]]),
            "pof": mass[..., 0] / weights.sum(axis=1, keepdims=True),
            "within": self.shaking.within(totals, share),
            "replicates": by_replicate(weighted) / by_replicate(weights)[:, None],
            "fragility": np.concatenate(
                [share[:, None] @ outcomes[0].failure[n] for n in names], 1
            ),
            "outside": (share[:, None] @ beyond)[:, 0],
            "pof_outside": (weighted @ beyond) / weights.sum(axis=1)[:, None, None],
            "centre": weighted @ scores / np.maximum(mass, 1e-300),
        }

    def __call__(self, theta: Mapping[str, Array], draws: int | None = None) -> xr.Dataset:
        """At the first `draws` rows of `theta`, or at all of them."""
        count = draws or len(self.points.scrambles)
        slices = [slice(start, min(start + _CHUNK, count)) for start in range(0, count, _CHUNK)]
        with threadpool_limits(1), ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
            chunks = list(pool.map(lambda part: self._chunk(theta, part), slices))
        whole = {key: np.concatenate([chunk[key] for chunk in chunks]) for key in chunks[0]}
        error = whole["replicates"].std(axis=-1, ddof=1) / np.sqrt(REPLICATES)
        return xr.Dataset(
            {
                "pof": (("draw", "limit_state"), np.minimum(whole["pof"], 1)),
                **periods.variables(self.shaking, whole["within"]),
                "error": (("draw", "limit_state"), error),
                "fragility": (("draw", "limit_state", "intensity"), whole["fragility"]),
                "outside": ("input", whole["outside"].mean(axis=0)),
                "pof_outside": (("limit_state", "input"), whole["pof_outside"].mean(axis=0)),
            },
            {
                "limit_state": whole["names"][0],
                "input": whole["inputs"][0],
                "intensity": self.shaking.intensity,
            },
        )
