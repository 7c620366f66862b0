"""Site response: its speed beside a plain pystrata loop, and real profiles beside the site term."""

import sys
import time
import warnings
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.measure import MICROZONE, command_cost
from benchmarks.report import heading, reference, row, verdict
from microzone import read_stations
from microzone.ground.analysis import Site, respond
from microzone.ground.column import Ground, column_of, to_rock
from microzone.ground.curves import STRAINS, SoilCurves
from microzone.ground.settings import GroundSettings
from microzone.ground.shaking import PERIODS_S as SPECTRUM_S
from microzone.ground.shaking import RandomShaking
from microzone.mapping.amplification import AmplificationModel
from microzone.mapping.models import Evidence
from microzone.mapping.places import Places
from microzone.site.amplification import PERIODS_S, ln_site_term
from microzone.site.design_spectrum import design_spectrum
from microzone.stations import stations_in_frame
from microzone.stations.boreholes.logs import with_logs
from microzone.stations.columns import LOG
from microzone.stations.reading import read_inputs

STATIONS, REALISATIONS, ZONE = 70, 50, "high"
PEER_STATIONS = 10  # one run each: the whole loop would take minutes


def synthetic_holes(path: Path) -> None:
    rng, rows = np.random.default_rng(0), []
    for number in range(STATIONS):
        depths_m = np.linspace(0, rng.uniform(30, 80), 11)[1:]
        vs_ms = rng.uniform(130, 260) * depths_m**0.25 * rng.lognormal(0, 0.1, 10)
        place = 35.6 + rng.uniform(0, 0.2), 51.3 + rng.uniform(0, 0.2)
        rows += [
            (f"B{number}", *place, *layer, True) for layer in zip(depths_m, vs_ms, strict=True)
        ]
    columns = ["hole", "lat", "lon", "depth", "vs", "synthetic"]
    pd.DataFrame(rows, columns=columns).to_csv(path, index=False)


def pystrata_seconds_a_run(table: Path) -> float:
    """On our columns and frequencies, to our tolerance, with no variation, file or figure."""
    from pystrata import motion, propagation, site

    ours = RandomShaking.matching("", design_spectrum("I", ZONE), 10)
    shaking, settings = motion.RvtMotion(ours.hz, ours.fourier_gs, 10), GroundSettings()
    logs, seconds = list(stations_in_frame(read_stations(table)).holes.values()), 0.0
    for log in logs[:PEER_STATIONS]:
        ground = to_rock(Ground.of(log.profile, {}), settings, None)
        column = column_of(ground, SoilCurves(), settings)
        start, layers = time.perf_counter(), []
        for h, vs, density, (modulus, damping) in zip(*vars(column).values(), strict=True):
            curves = (
                site.NonlinearProperty("", STRAINS, modulus, "mod_reduc"),
                site.NonlinearProperty("", STRAINS, damping, "damping"),
            )
            soil = site.SoilType("", density * 9.81e-3, *curves)
            layers.append(site.Layer(soil, h if h < np.inf else 0, vs))
        profile = site.Profile(layers)
        calculator = propagation.EquivalentLinearCalculator(tolerance=1, max_iterations=60)
        rock = profile.location("outcrop", index=-1)
        calculator(shaking, profile, rock)
        ratio = calculator.calc_accel_tf(rock, profile.location("outcrop", index=0))
        shaking.calc_osc_accels(np.geomspace(0.1, 50, len(ours.rock_g)), 0.05, ratio)
        seconds += time.perf_counter() - start
    return seconds / PEER_STATIONS


def speed(folder: Path) -> None:
    synthetic_holes(table := folder / "holes.csv")
    options = "--hazard", ZONE, "--realisations", REALISATIONS, "--workers", 2
    cost = command_cost([MICROZONE, "response", table, "--out", folder / "speed", *options])
    peer_s = pystrata_seconds_a_run(table) * STATIONS * REALISATIONS / 2
    title = f"{STATIONS} stations of {REALISATIONS} realisations, on two cores"
    heading(title, "Whole command, s", "pystrata, scaled up, s", "Ratio", "Target")
    target = f"120 s: {verdict(cost.seconds < 120)}"
    row(f"{cost.seconds:.0f}", f"{peer_s:.0f}", f"{peer_s / cost.seconds:.1f}", target)


def bay(folder: Path) -> None:
    """The logs that reach 30 m. Flagged ones are left out, and those at one place are averaged."""
    rows = with_logs(read_inputs(reference("boreholes/sfbay_profiles.csv"))[0].rows)
    deep = rows[[log.has_profile and log.profile.depth_m > 29.999 for log in rows[LOG]]].copy()
    columns = "Rock PGA", "Layer", "Ran", "Flagged", "Places", "Bias", "Site term", "Kriged", "95%"
    heading("San Francisco Bay: ln of the analysis over the site term", *columns)
    for pga_g in (0.1, 0.3):
        code = replace(design_spectrum("I", ZONE), a_g=pga_g)
        shakings, settings = [RandomShaking.matching("", code, 10)], GroundSettings(realisations=10)
        for number, log in deep[LOG].items():
            found = respond(Site(Ground.of(log.profile, {})), shakings, SoilCurves(), settings)
            deep.loc[number, "flags"] = sum(bool(flag) for flag, _ in found.faults())
            for name, period_s in PERIODS_S.items():
                index = SPECTRUM_S.tolist().index(period_s)
                values = found.amplification[index], found.ln_sigma[index]
                deep.loc[number, [name, f"{name}_sigma"]] = values
        sound = deep[deep["flags"] == 0]
        for name in PERIODS_S:
            residual = np.log(sound[name]) - ln_site_term(name, sound["vs30"], pga_g)
            pair = pd.DataFrame({"value": residual, "sigma": sound[f"{name}_sigma"]})
            at = pair.groupby([sound["lon"].round(4), sound["lat"].round(4)]).mean().reset_index()
            lon, lat, value, sigma = at.to_numpy().T
            places = Places(lon, lat, np.full(len(at), np.nan))
            evidence = Evidence.among(places, value, sigma, np.ones(len(at), bool))
            scores = AmplificationModel(name, evidence).describe()["leave_one_out"]
            errors = value.mean(), scores["site_term_rmse"], scores["rmse"]
            counts = len(deep), len(deep) - len(sound), len(at)
            row(pga_g, name, *counts, *(f"{e:.2f}" for e in errors), f"{scores['coverage95']:.0%}")


def main() -> None:
    warnings.simplefilter("ignore")
    with TemporaryDirectory() as scratch:
        for part in sys.argv[1:] or ("speed", "bay"):
            {"speed": speed, "bay": bay}[part](Path(scratch))


if __name__ == "__main__":
    main()
