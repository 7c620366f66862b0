"""How far the scores of cross-validation move when its folds keep the covariance."""

import warnings
from unittest.mock import patch

import numpy as np

import microzone
from benchmarks.accuracy import TABLES, layer_of, options_of, stations_of
from benchmarks.report import heading, row
from microzone.mapping import validation

_SAMPLES = 5  # of each smaller size


def moves(name: str, most: int, seed: int) -> list[float] | None:
    """The held RMSE over the refitted, and the gain in 90% coverage: by stations, then blocks."""
    layer = layer_of(name)
    table = stations_of(name, layer)
    if len(table) < most < validation.MOST_STATIONS:
        return None
    table = table.sample(min(most, len(table)), random_state=seed)
    survey = microzone.fit(table, **options_of(name, table))._survey
    found = []
    for folds, side_km in ((10, None), (5, validation.usual_block_km(survey, layer))):
        refitted, held = (
            validation.cross_validate(
                survey, layer, folds=folds, blocks_km=side_km, may_hold=holds
            ).scores["microzone"]
            for holds in (False, True)
        )
        found += [held.rmse / refitted.rmse, held.coverage90 - refitted.coverage90]
    return found


def cells(found: np.ndarray) -> list[str]:
    pairs = found.reshape(2, 2)
    return [f"{ratio - 1:+.1%}, {100 * gain:+.1f} points" for ratio, gain in pairs]


def main() -> None:
    warnings.simplefilter("ignore")
    columns = "Table", "Stations", "Random folds", "Blocks"
    heading("Holding the covariance: change of RMSE, and of 90% coverage", *columns)
    with patch.object(validation, "LEAST_TO_HOLD", 0):
        for name in TABLES:
            whole = moves(name, validation.MOST_STATIONS, 0)
            row(name, len(stations_of(name, layer_of(name))), *cells(np.array(whole)))
        for most in (50, 100, 200):
            tried = [moves(name, most, seed) for name in TABLES for seed in range(_SAMPLES)]
            found = np.array([one for one in tried if one])
            row(f"mean of {len(found)} samples", most, *cells(found.mean(axis=0)))
            row("their lowest", most, *cells(found.min(axis=0)))


if __name__ == "__main__":
    main()
