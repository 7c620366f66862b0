"""Whether a learnt relation between frequency and Vs30 helps, on synthetic surveys."""

import warnings

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

import microzone
from benchmarks.report import heading, row
from microzone.numeric import Z_90

STATIONS, SURVEYS, FOLDS = 150, 10, 5


def survey(exponent: float, seed: int) -> pd.DataFrame:
    """A third of the stations have both quantities, and a third each has one. Ground: 22 km."""
    random = np.random.default_rng(seed)
    km = random.uniform(0, 22, (STATIONS, 2))
    matrix = np.exp(-cdist(km, km) / 3) + 0.05 * np.eye(STATIONS)
    shared, own = (np.linalg.cholesky(matrix) @ random.standard_normal((STATIONS, 2))).T
    ln_vs30 = exponent * 0.6 * shared + (0.12 if exponent else 0.3) * own
    kind = np.arange(STATIONS) % 3
    return pd.DataFrame(
        {
            "lat": km[:, 0] / 111.2,
            "lon": 20 + km[:, 1] / 111.2,
            "fpeak": np.where(kind != 1, 2.5 * np.exp(0.6 * shared), np.nan),
            "vs30": np.where(kind != 2, 300 * np.exp(ln_vs30), np.nan),
            "synthetic": True,
        }
    )


def scores(table: pd.DataFrame, layer: str) -> list[float]:
    """Hide one quantity where there are both: RMSE without the other, with it, and coverage."""
    column, other = ("vs30", "fpeak") if layer == "vs30" else ("fpeak", "vs30")
    errors: list[list[pd.Series]] = [[], [], []]
    for hidden in np.array_split(table.dropna().index, FOLDS):
        known = table.assign(**{column: table[column].drop(hidden)})
        for kept, stations in zip(errors, (known.drop(columns=other), known), strict=False):
            predicted = microzone.fit(stations, layer).predict(table.loc[hidden, ["lat", "lon"]])
            kept.append(np.log(predicted["median"] / table.loc[hidden, column]))
        errors[2].append(errors[1][-1].abs() < Z_90 * predicted["sigma"])
    alone, learnt, covered = map(pd.concat, errors)
    return [np.sqrt(np.mean(alone**2)), np.sqrt(np.mean(learnt**2)), covered.mean()]


def main() -> None:
    warnings.simplefilter("ignore", microzone.MicrozoneWarning)
    heading(
        f"A learnt relation: RMSE of ln(value), mean of {SURVEYS} synthetic surveys",
        *("Survey", "Hidden", "Alone", "With the other", "Ratio", "90% coverage"),
    )
    for name, exponent in (("Related", 0.45), ("Unrelated", 0.0)):
        for layer in ("vs30", "f0"):
            runs = [scores(survey(exponent, seed), layer) for seed in range(SURVEYS)]
            alone, learnt, covered = np.mean(runs, axis=0)
            row(
                name,
                layer,
                f"{alone:.3f}",
                f"{learnt:.3f}",
                f"{learnt / alone:.2f}",
                f"{covered:.0%}",
            )


if __name__ == "__main__":
    main()
