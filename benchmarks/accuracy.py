"""Cross-validated accuracy on six real tables, beside PyKrige on the same folds."""

import warnings

import numpy as np

import microzone
from benchmarks.report import heading, reference, row, verdict

SHUFFLES = 5
TABLES = (
    "california_vs30",
    "japan_vs30",
    "brussels_f0",
    "christchurch_vs30",
    "canterbury_vs30",
    "sfbay_vs30",
)


def main() -> None:
    warnings.simplefilter("ignore", microzone.MicrozoneWarning)
    heading(
        f"Accuracy: ten-fold RMSE of ln(value) and 95% coverage, mean of {SHUFFLES} shuffles",
        *("Table", "Sites", "Plain mean", "PyKrige", "Microzone", "Ratio", "Target"),
    )
    for table in TABLES:
        place, layer = table.split("_")
        stations = microzone.read_stations(reference(f"interpolation/{table}.csv"))
        covariates = ["elevation"] if "elevation" in stations else []
        runs = [
            microzone.validate(stations, layer, covariates=covariates, seed=seed)
            for seed in range(SHUFFLES)
        ]
        plain, peer, ours = (
            np.mean([(run.scores[name].rmse, run.scores[name].coverage95) for run in runs], axis=0)
            for name in ("mean", "pykrige", "microzone")
        )
        sites, ratio = runs[0].stations, ours[0] / peer[0]
        most = 0.90 if place == "california" else 1.02 if sites > 200 else 1.10
        met = ratio <= most and (sites <= 200 or 0.92 <= ours[1] <= 0.97)
        row(
            place,
            sites,
            f"{plain[0]:.3f}",
            *(f"{rmse:.3f} ({coverage:.1%})" for rmse, coverage in (peer, ours)),
            f"{ratio:.3f}",
            f"{most:.2f}: {verdict(met)}",
        )


if __name__ == "__main__":
    main()
