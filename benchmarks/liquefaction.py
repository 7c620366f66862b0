"""A thousand synthetic cones, assessed by us and by liquepy. Figures and files are left out."""

import argparse
import time

import liquepy
import numpy as np

from benchmarks.report import heading, row, verdict
from microzone.ground.liquefaction.assessment import Conditions, assess_hole
from microzone.site.cone import ConeLog
from microzone.stations.boreholes.hole import Hole

CONES, READINGS = 1000, 1000
DEPTH_M = 0.02 * np.arange(1, READINGS + 1)
CONDITIONS = Conditions(pga_g=0.3, magnitude=7.0, water_m=1.5)


def synthetic_cone(rng: np.random.Generator) -> ConeLog:
    """Layers of half a metre, from soft clay to dense sand."""
    qc_kpa = rng.lognormal(8.2, 0.9, 40).repeat(READINGS // 40) * rng.lognormal(0, 0.05, READINGS)
    fs_kpa = qc_kpa * (0.01 * (4000 / qc_kpa) ** 0.6).clip(0.003, 0.06)
    return ConeLog(DEPTH_M, qc_kpa, fs_kpa, np.zeros(READINGS), 0.8, np.arange(READINGS))


def our_lpi(log: ConeLog) -> float:
    """Assess a cone in full."""
    return assess_hole(Hole("synthetic", "", cone=log), CONDITIONS)[0].lpi


def peer_lpi(log: ConeLog) -> float:
    """Take liquepy as far as its strains. Its own LPI averages neighbours, so ours is summed."""
    water_m = CONDITIONS.water_m
    cone = liquepy.field.CPT(DEPTH_M, log.qc_kpa, log.fs_kpa, log.u2_kpa, water_m, log.area_ratio)
    found = liquepy.trigger.run_bi2014(cone, CONDITIONS.pga_g, CONDITIONS.magnitude, gwl=water_m)
    liquepy.trigger.calc_volumetric_strain_zhang_2002(found.factor_of_safety, found.q_c1n_cs)
    return float(0.02 * (1 - found.factor_of_safety).clip(0) @ (10 - DEPTH_M / 2))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-cones", type=int, default=CONES, help="time liquepy on so many")
    count = min(parser.parse_args().peer_cones, CONES)
    rng = np.random.default_rng(0)
    logs = [synthetic_cone(rng) for _ in range(CONES)]
    start = time.perf_counter()
    ours = np.array([our_lpi(log) for log in logs])
    between = time.perf_counter()
    theirs = np.array([peer_lpi(log) for log in logs[:count]])
    ours_s, peer_s = between - start, (time.perf_counter() - between) * CONES / count
    title = f"Liquefaction of {CONES:,} synthetic cones of {READINGS:,} readings"
    heading(title, "Ours, s", "liquepy, s", "Ratio", "Largest difference in LPI", "Target")
    peer = f"{peer_s:.1f}" if count == CONES else f"{peer_s:.1f}, scaled from {count} cones"
    ratio, worst = peer_s / ours_s, np.abs(ours[:count] - theirs).max()
    row(f"{ours_s:.2f}", peer, f"{ratio:.0f}×", f"{worst:.2f}", f"10×: {verdict(ratio >= 10)}")


if __name__ == "__main__":
    main()
