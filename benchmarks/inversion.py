"""Models a second in a whole inversion, beside evodcinv on the same curve and bounds.

Both refine roots to one part in a million. evodcinv needs NumPy 1, so it runs in `.venv-evodcinv`,
which is made here if it is absent.
"""

import json
import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measure import best_seconds
from benchmarks.report import heading, row, verdict
from microzone.inversion import modes
from microzone.inversion.bounds import Bounds
from microzone.inversion.joint import JointSettings, MeasuredCurve, invert_joint

PEER_HOME = Path(__file__).resolve().parents[1] / ".venv-evodcinv"
THICKNESS_M = [(1, 10), (2, 20), (4, 40), (0, 0)]
VS = [(80, 400), (100, 600), (150, 900), (300, 1500)]
PEER = """
import json, sys, time
import numpy as np
from evodcinv import Curve, EarthModel, Layer

hz, velocity, thickness, vs, step = json.loads(sys.argv[1])
curve = Curve(1 / np.array(hz[::-1]), np.array(velocity[::-1]) / 1000, 0, "rayleigh", "phase")
earth = EarthModel()
for metres, speeds in zip(thickness, vs):
    earth.add(Layer(np.maximum(metres, 1) / 1000, np.array(speeds) / 1000, [0.2, 0.49]))
rates = []
for generations in (2, 40, 40):
    earth.configure(dc=step, optimizer_args=dict(popsize=50, maxiter=generations, seed=0))
    start = time.perf_counter()
    tried = len(earth.invert([curve]).misfits)
    rates.append(tried / (time.perf_counter() - start))
print()
print(max(rates[1:]))
"""


def peer_python() -> Path:
    python = PEER_HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", PEER_HOME], check=True)
        subprocess.run([python, "-m", "pip", "install", "-q", "evodcinv", "numpy<2"], check=True)
    return python


def peer_rate(curve: MeasuredCurve, step_km_s: float) -> float:
    problem = [curve.frequency_hz.tolist(), curve.values.tolist(), THICKNESS_M, VS, step_km_s]
    done = subprocess.run(
        [peer_python(), "-c", PEER, json.dumps(problem)], capture_output=True, check=True
    )
    return float(done.stdout.split()[-1])


def main() -> None:
    model = [[4, 160, 350, 1800], [9, 260, 600, 1900], [20, 420, 1500, 2000], [0, 900, 2000, 2200]]
    frequency = np.geomspace(3, 40, 24)  # few enough that we fit every point, as evodcinv does
    curve = MeasuredCurve(frequency, modes.phase_velocity(model, frequency), np.full(24, 0.03))
    ends = np.full((4, 6, 2), np.nan)
    ends[:, 0], ends[:, 1] = THICKNESS_M, VS
    bounds = Bounds(ends[..., 0], ends[..., 1], reversals=True)  # as evodcinv's default allows
    invert = partial(invert_joint, curve, None, bounds, JointSettings(), seed=0)
    tried = invert().evaluated

    heading("Inversion, four layers and 24 frequencies", "Program", "Models/s", "Ratio", "Target")
    peer = peer_rate(curve, 0.001)
    row("evodcinv, its default 1 m/s step", f"{peer:,.0f}", "1", "")
    coarse = peer_rate(curve, 0.005)
    row("evodcinv, disba's default 5 m/s step", f"{coarse:,.0f}", f"{coarse / peer:.1f}", "")
    for workers, target in ((1, 1.0), (2, 1.7)):
        rate = tried / best_seconds(partial(invert, workers=workers), 2)
        met = f"{target}×: {verdict(rate >= target * peer)}"
        row(f"Microzone on {workers} core(s)", f"{rate:,.0f}", f"{rate / peer:.1f}", met)


if __name__ == "__main__":
    main()
