"""Site response: its speed beside a plain pystrata loop, and real profiles beside the site term."""

import shutil
import sys
import time
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.measure import command_cost
from benchmarks.release import RELEASE, release_environment
from benchmarks.report import heading, reference, row, verdict
from microzone import ResponseSettings, read_stations, site_response
from microzone.ground.analysis import Site, respond
from microzone.ground.column import Ground, column_of, to_rock
from microzone.ground.curves import STRAINS, SoilCurves
from microzone.ground.motions import Scenario, random_shaking
from microzone.ground.settings import GroundSettings
from microzone.ground.shaking import PERIODS_S as SPECTRUM_S
from microzone.mapping.amplification import AmplificationModel
from microzone.mapping.models import Evidence
from microzone.mapping.places import Places
from microzone.site.amplification import PERIODS_S, analysis_weight, ln_site_term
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
    """Both methods on our columns and frequencies, with no variation, file or figure."""
    from pystrata import motion, propagation, site

    ours = random_shaking(Scenario(ZONE))[0]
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
        rock, top = profile.location("outcrop", index=-1), profile.location("outcrop", index=0)
        for method in (
            propagation.EquivalentLinearCalculator,
            propagation.FrequencyDependentEqlCalculator,
        ):
            calculator = method(tolerance=1, max_iterations=60)
            calculator(shaking, profile, rock)
            ratio = calculator.calc_accel_tf(rock, top)
            shaking.calc_osc_accels(np.geomspace(0.1, 50, len(ours.rock_g)), 0.05, ratio)
        seconds += time.perf_counter() - start
    return seconds / PEER_STATIONS


def speed(folder: Path) -> None:
    synthetic_holes(table := folder / "holes.csv")

    def seconds(out: str, realisations: int, env: dict[str, str] | None) -> float:
        options = "--hazard", ZONE, "--realisations", realisations, "--workers", 2
        command = [sys.executable, "-P", "-m", "microzone", "response", source, *options]
        return command_cost([*command, "--out", folder / out], env).seconds

    pd.read_csv(table).head(10).to_csv(source := folder / "one.csv", index=False)
    environments = {"released": release_environment(), "ours": None}
    for name, env in environments.items():  # each compiles its waves once
        seconds(f"warm-{name}", 1, env)
    source = table
    released_s, ours_s = (seconds(name, REALISATIONS, env) for name, env in environments.items())
    peer_s = pystrata_seconds_a_run(table) * STATIONS * REALISATIONS / 2
    title = f"{STATIONS} stations of {REALISATIONS} realisations, on two cores"
    heading(title, "Peer", "Its time, s", "Ours, s", "Ours over its", "Target")
    for peer, its_s, most in ((RELEASE, released_s, 1.5), ("pystrata, scaled up", peer_s, 0.25)):
        target = f"{most}: {verdict(ours_s / its_s <= most)}"
        row(peer, f"{its_s:.0f}", f"{ours_s:.0f}", f"{ours_s / its_s:.2f}", target)


def amol(folder: Path) -> None:
    """The holes of the Amol study, at 0.3 g and magnitude 7."""
    (holes := folder / "holes").mkdir()
    for workbook in reference("study/amol").glob("0[23]*/*.xlsx"):
        shutil.copy(workbook, holes)
    settings = ResponseSettings(hazard=ZONE, magnitude=7, crs="EPSG:32639")
    results = site_response(holes, out=folder / "amol", settings=settings).results
    flagged = sum(bool(result["response_flags"]) for result in results.values())
    heading("Amol, at 0.3 g and magnitude 7", "Analysed", "Flagged", "Target")
    row(len(results), flagged, f"a fifth: {verdict(flagged <= len(results) / 5)}")


def bay(folder: Path) -> None:
    """The logs that reach 30 m. Flagged ones are left out, and those at one place are averaged."""
    rows = with_logs(read_inputs(reference("boreholes/sfbay_profiles.csv"))[0].rows)
    deep = rows[[log.has_profile and log.profile.depth_m > 29.999 for log in rows[LOG]]].copy()
    columns = "Rock PGA", "Layer", "Ran", "Flagged", "Places", "Bias", "Site term", "Kriged", "90%"
    heading("San Francisco Bay, magnitude 7: ln of the analysis over the site term", *columns)
    for pga_g in (0.1, 0.3):
        shakings = [random_shaking(Scenario(pga_g=pga_g, magnitude=7))[0]]
        settings = GroundSettings(realisations=10)
        for number, log in deep[LOG].items():
            found = respond(Site(Ground.of(log.profile, {})), shakings, SoilCurves(), settings)
            deep.loc[number, "flags"] = sum(bool(flag) for flag, _ in found.faults())
            deep.loc[number, ["rock_vs", "column_s"]] = found.rock_vs_ms, found.column_period_s
            for name, period_s in PERIODS_S.items():
                index = SPECTRUM_S.tolist().index(period_s)
                values = found.amplification[index], found.ln_sigma[index]
                deep.loc[number, [name, f"{name}_sigma"]] = values
        sound = deep[deep["flags"] == 0]
        for name, period_s in PERIODS_S.items():
            residual = np.log(sound[name]) - ln_site_term(name, sound["vs30"], pga_g)
            residual += ln_site_term(name, sound["rock_vs"], pga_g)
            residual *= analysis_weight(period_s, sound["column_s"])
            pair = pd.DataFrame({"value": residual, "sigma": sound[f"{name}_sigma"]})
            at = pair.groupby([sound["lon"].round(4), sound["lat"].round(4)]).mean().reset_index()
            lon, lat, value, sigma = at.to_numpy().T
            places = Places(lon, lat, np.full(len(at), np.nan))
            evidence = Evidence.among(places, value, sigma, np.ones(len(at), bool))
            scores = AmplificationModel(name, evidence).describe()["leave_one_out"]
            errors = value.mean(), scores["site_term_rmse"], scores["rmse"]
            counts = len(deep), len(deep) - len(sound), len(at)
            row(pga_g, name, *counts, *(f"{e:.2f}" for e in errors), f"{scores['coverage90']:.0%}")


def main() -> None:
    warnings.simplefilter("ignore")
    with TemporaryDirectory() as scratch:
        for part in sys.argv[1:] or ("speed", "bay", "amol"):
            {"speed": speed, "bay": bay, "amol": amol}[part](Path(scratch))


if __name__ == "__main__":
    main()
