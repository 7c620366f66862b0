"""Conventional FK beside ObsPy's `array_processing`, on the same windows, bands and reach."""

import numpy as np
import obspy
from obspy.core.util import AttribDict
from obspy.signal.array_analysis import array_processing

from benchmarks.measure import best_seconds
from benchmarks.report import heading, reference, row, verdict
from microzone.arrays.fk import SEARCH_BEYOND, Beamformer
from microzone.arrays.layout import array_limits
from microzone.arrays.positions import read_sensors
from microzone.arrays.sessions import find_sessions

FREQUENCIES_HZ = np.geomspace(5.1, 9.5, 12)
WINDOW_S = 16  # what ours takes at these frequencies


def main() -> None:
    folder = reference("array/wghs_c50")
    positions = read_sensors(folder / "nz_wghs_c50.txt").metres
    stream = obspy.read(str(folder / "*.miniseed")).select(component="Z").sort()
    start = stream[0].stats.starttime + 1
    stream.trim(start, start + 1200)
    xy_m = np.array([positions[f"UT_{trace.stats.station}"] for trace in stream])
    for trace, (x_km, y_km) in zip(stream, xy_m / 1000, strict=True):
        trace.stats.coordinates = AttribDict(x=x_km, y=y_km, elevation=0)
    limits = array_limits(xy_m)
    velocities = {}

    def ours() -> None:
        (session,) = find_sessions({trace.stats.station: [trace] for trace in stream})
        beamformer = Beamformer(xy_m, array_limits(xy_m))
        velocities["ours"] = [
            np.median(2 * np.pi * band.centre_hz / np.hypot(*beamformer.pick(band.coherency)[0].T))
            for band in session.bands(FREQUENCIES_HZ, most_windows=10_000)
        ]

    def theirs() -> None:
        velocities["theirs"] = []
        for hz in FREQUENCIES_HZ:
            # Our coarse grid, in s/km. Only ours goes on to refine the best node.
            reach = 1000 * SEARCH_BEYOND * limits.highest / (2 * np.pi * hz)
            step = 1000 * limits.half_width / 3 / (2 * np.pi * hz)
            grid = (-reach, reach, -reach, reach, step)
            band = (0.95 * hz, 1.05 * hz)
            picks = array_processing(
                stream, WINDOW_S, 0.5, *grid, -1e9, -1e9, *band, start + 0.1, start + 1199,
                prewhiten=0, coordsys="xy", timestamp="julsec",
            )  # fmt: skip
            velocities["theirs"].append(np.median(1000 / picks[:, 4]))

    our_s, their_s = best_seconds(ours), best_seconds(theirs, repeats=1)
    apart = np.median(np.abs(np.divide(velocities["ours"], velocities["theirs"]) - 1))
    title = f"FK: 9 sensors, 20 min, {len(FREQUENCIES_HZ)} frequencies"
    heading(title, "Microzone", "ObsPy", "Ratio", "Median velocities differ by", "Target 10×")
    ratio = their_s / our_s
    row(f"{our_s:.2f} s", f"{their_s:.1f} s", f"{ratio:.0f}×", f"{apart:.1%}", verdict(ratio >= 10))


if __name__ == "__main__":
    main()
