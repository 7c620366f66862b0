"""Stations chosen for their ground, such as rock, which tell of their own surroundings alone."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from microzone.mapping.kriging import Field, Kriged, System
from microzone.mapping.sample import ZERO_MEAN, Sample
from microzone.numeric import Array

RANGE_KM = 0.5  # about the radius of an outcrop
_REACH_KM = 8 * RANGE_KM  # exp(-8) of a departure is lost in the rounding
_LEAST_SHARE = 0.05
_RUN_CELLS = 32


class ChosenStations:
    """A correction to the `regional` field, which knows nothing of the `chosen` observations.

    Their departures from it are kriged with its variance, all of it at a range of `RANGE_KM`.
    The regional field's own stations depart by zero, so the map keeps to them.
    """

    def __init__(self, regional: Field, chosen: Sample, kinds: Mapping[str, Array]) -> None:
        self.sample, self._tree = chosen, KDTree(chosen.xyz_km)
        anchors = regional.sample.take(self._within_reach(regional.sample.xyz_km))
        zeros = np.zeros(len(anchors))
        departures = replace(
            chosen.joined(anchors),
            value=np.concatenate([chosen.value - regional.expected(chosen), zeros]),
            design=np.ones((len(chosen) + len(anchors), 1)),
        )
        covariance = regional.system.covariance.with_range(RANGE_KM)
        kinds = kinds or {"": np.ones(len(chosen))}
        marks = {kind: np.concatenate([weights, zeros]) for kind, weights in kinds.items()}
        system = System(departures, covariance)
        self._field = Field(system, departures, [ZERO_MEAN], regional.level, marks)

    def corrected(
        self, regional: Kriged, xyz_km: Array, features: Array, wanted: NDArray[np.bool_] | None
    ) -> Kriged:
        """The regional estimate, moved toward the chosen stations close by."""
        near = self._within_reach(xyz_km)
        if wanted is not None:
            near &= wanted
        if not near.any():
            return regional
        local = self._field.predict(xyz_km, np.ones((*near.shape, 1)), features, near)
        share = near * np.clip(sum(local.shares.values(), np.zeros(near.shape)), 0, 1)
        removed = share * np.maximum(regional.variance - local.variance, 0)
        # The outcrop's edge is unknown: a place departs by d with a chance p, the share, or else
        # not at all. With the mean m = p·d, that adds a variance of m²·(1 - p) / p.
        edge_variance = near * local.mean**2 * (1 - share) / np.maximum(share, _LEAST_SHARE)
        return Kriged(
            regional.mean + near * local.mean,
            regional.variance - removed + edge_variance,
            regional.removed + removed,
            {
                kind: (1 - share) * own + near * local.shares[kind]
                for kind, own in regional.shares.items()
            },
        )

    def _within_reach(self, xyz_km: Array) -> NDArray[np.bool_]:
        # Most of a country's cells are far from every station, and a whole run of them is ruled
        # out at the cost of one.
        rows = xyz_km.reshape(-1, 1, 3) if xyz_km.ndim == 2 else xyz_km
        within = np.zeros(rows.shape[:2], bool)
        for start in range(0, rows.shape[1], _RUN_CELLS):
            runs = rows[:, start : start + _RUN_CELLS]
            length_km = np.linalg.norm(runs[:, -1] - runs[:, 0], axis=-1)
            close = self._tree.query(runs[:, 0])[0] <= _REACH_KM + length_km
            within[close, start : start + _RUN_CELLS] = self._tree.query(runs[close])[0] < _REACH_KM
        return within.reshape(xyz_km.shape[:-1])
