"""Site response beside recorded earthquakes: KiK-net's FKSH11, and Treasure Island."""

import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import microzone
from benchmarks.report import heading, reference, row, verdict
from microzone.ground.motions import read_shakings
from microzone.ground.shaking import PERIODS_S
from microzone.records.sites import find_sites

SHOWN_S = (0, 0.1, 0.2, 0.3, 0.5, 1)
METHODS = ("blended", "shake", "frequency-dependent")
_MOST_MISFIT, _STRONG_G = 0.3, 0.05


def misfit(profile: Path, base: Path, surface: Path, out: Path, **options: object) -> np.ndarray:
    """Give ln(recorded/computed) at `SHOWN_S`, and the peak strain in per cent."""
    settings = microzone.ResponseSettings(motion=[base], unit="g", realisations=1, **options)
    (result,) = microzone.site_response(
        profile, out=out, settings=settings, workers=1
    ).results.values()
    computed = pd.read_csv(out / result["spectrum"], index_col="period")["surface_g"]
    (recorded,), _ = read_shakings(find_sites(surface, horizontal=True), [], "g")
    recorded_g = pd.Series(recorded.rock_g, PERIODS_S)[list(SHOWN_S)]
    ln_ratio = np.log(recorded_g.to_numpy() / computed[list(SHOWN_S)].to_numpy())
    return np.append(ln_ratio, result["max_strain_percent"])


def kiknet_misfits(data: Path, scratch: Path, strong: bool, method: str) -> np.ndarray:
    """A row a pair, with the downhole record as a within motion."""
    pairs = pd.read_csv(data / "FKSH11_pairs.csv", dtype={"event": str})
    pairs = pairs[(pairs["pga_down_g"] > _STRONG_G) == strong]
    stems = [data / "FKSH11" / f"FKSH11{p.event}.{p.component}" for p in pairs.itertuples()]
    profile = data / "FKSH11_profiles.csv"
    return np.array(
        [
            misfit(
                profile,
                Path(f"{stem}1.mseed"),
                Path(f"{stem}2.mseed"),
                scratch / "kiknet",
                motion_at="within",
                method=method,
            )
            for stem in stems
        ]
    )


def island_misfits(data: Path, scratch: Path, method: str) -> np.ndarray:
    """A row a horizontal, with Yerba Buena Island as the outcrop."""
    folder = data / "treasure_island"
    return np.array(
        [
            misfit(
                folder / "profile_gibbs1992.csv",
                folder / f"RSN813_LOMAP_YBI{azimuth}.AT2",
                folder / f"RSN808_LOMAP_TRI{azimuth}.AT2",
                scratch / "island",
                method=method,
            )
            for azimuth in ("000", "090")
        ]
    )


def main() -> None:
    warnings.simplefilter("ignore")
    data = reference("downhole_array")
    periods = [f"{period_s:g} s" if period_s else "PGA" for period_s in SHOWN_S]
    heading("Mean of ln(recorded/computed)", "Records", "Method", *periods, "Most strain, %", "")
    with TemporaryDirectory() as name:
        scratch = Path(name)
        for method in METHODS:
            found = {
                "FKSH11, strong": kiknet_misfits(data, scratch, True, method),
                "Treasure Island": island_misfits(data, scratch, method),
            }
            if method != "frequency-dependent":
                found["FKSH11, weak"] = kiknet_misfits(data, scratch, False, method)
            for label, misfits in found.items():
                means = misfits[:, :-1].mean(axis=0)
                held = label == "FKSH11, strong" and method == "blended"
                target = verdict(np.abs(means[:-1]).max() <= _MOST_MISFIT) if held else ""
                cells = (f"{mean:+.2f}" for mean in means)
                row(f"{label} ({len(misfits)})", method, *cells, misfits[:, -1].max(), target)


if __name__ == "__main__":
    main()
