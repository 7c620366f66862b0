"""Write the SYNTHETIC recordings of two guides, whose truth is known.

`python -m microzone.examples array` writes the folder `ring`, and `earthquake` the folder `quake`.
The network code SY makes Microzone label every result as synthetic.
"""

import argparse
from pathlib import Path

import numpy as np
from obspy import Stream, Trace, UTCDateTime

from microzone.inversion.modes import phase_velocity
from microzone.numeric import Array

START = UTCDateTime(2024, 5, 1)
RATE_HZ = 100.0

# Thickness (m), Vs and Vp (m/s), and density (kg/m³). The last row is the half-space.
GROUND = np.array([[10.0, 200, 500, 1800], [20, 350, 1500, 1900], [0, 700, 2000, 2100]])
_RINGS_M, _SENSORS_A_RING = (8, 35), 5
_NOISE_S, _BURSTS = 600, 60

Q0, Q_EXPONENT = 100.0, 0.7
DISTANCES_KM = np.linspace(15, 95, 12)  # from the epicentre
_EPICENTRE, _DEPTH_KM, _KM_A_DEGREE = (35.0, 51.0), 10.0, 111.0
_P_KMS, _S_KMS = 6.0, 3.5
_BEFORE_S, _RECORD_S = 15, 90
_CORNER_HZ, _KAPPA_S, _SHAKING_S, _LEVEL = 0.6, 0.04, 3.0, 30.0
_OFFSET_MS2, _NOISE_MS2 = 0.02, 1e-5


def write_array(folder: Path) -> None:
    """Write vertical noise on two rings: Rayleigh waves of GROUND, in bursts from all sides."""
    rng = np.random.default_rng(0)
    places = [(0.0, 0.0)]
    for turn, radius_m in enumerate(_RINGS_M):
        angles = 2 * np.pi * (np.arange(_SENSORS_A_RING) + turn / 2) / _SENSORS_A_RING
        places += zip(radius_m * np.sin(angles), radius_m * np.cos(angles), strict=True)
    xy = np.round(places, 2)

    time_s = np.arange(_NOISE_S * RATE_HZ) / RATE_HZ
    frequency_hz = np.fft.rfftfreq(time_s.size, 1 / RATE_HZ)
    knots_hz = np.geomspace(0.5, RATE_HZ / 2, 200)
    velocity_ms = np.interp(frequency_hz, knots_hz, phase_velocity(GROUND, knots_hz))
    wavenumber = 2 * np.pi * frequency_hz / velocity_ms
    spectra = np.zeros((len(xy), frequency_hz.size), complex)
    for centre_s in np.linspace(0, _NOISE_S, _BURSTS):
        envelope = np.exp(-(((time_s - centre_s) * _BURSTS / _NOISE_S) ** 2))
        azimuth = rng.uniform(0, 2 * np.pi)
        along_m = xy @ [np.sin(azimuth), np.cos(azimuth)]
        burst = np.fft.rfft(envelope * rng.normal(size=time_s.size))
        spectra += burst * np.exp(-1j * np.outer(along_m, wavenumber))

    rows = ["station,x,y"]
    for number, (spectrum, (x, y)) in enumerate(zip(spectra, xy, strict=True)):
        samples = np.fft.irfft(spectrum) + 0.3 * rng.normal(size=time_s.size)
        _write(folder, f"S{number}", {"HHZ": samples})
        rows.append(f"S{number},{x},{y}")
    (folder / "sensors.csv").write_text("\n".join(rows) + "\n", encoding="utf-8")


def true_accelerations(number: int) -> Array:
    """Give one station's Z, N and E in m/s²: an ω² source, spread as 1/R and damped by Q."""
    rng = np.random.default_rng(number)
    distance_km = np.hypot(DISTANCES_KM[number], _DEPTH_KM)
    time_s = np.arange(_RECORD_S * RATE_HZ) / RATE_HZ - _BEFORE_S
    frequency_hz = np.fft.rfftfreq(time_s.size, 1 / RATE_HZ)
    source = frequency_hz**2 / (frequency_hz**2 + _CORNER_HZ**2)
    source *= np.exp(-np.pi * _KAPPA_S * frequency_hz)  # what the ground under every station takes
    # exp(−π·f·R / (Q·v)), with Q = Q0·f^α
    path = np.exp(-np.pi * frequency_hz ** (1 - Q_EXPONENT) * distance_km / (Q0 * _S_KMS))

    def wave(velocity_kms: float) -> Array:
        since_s = time_s - distance_km / velocity_kms
        envelope = (since_s >= 0) * np.exp(-np.abs(since_s) / _SHAKING_S)
        return envelope * rng.normal(size=(3, time_s.size))

    shaking = wave(_P_KMS) * [[0.3], [0.1], [0.1]] + wave(_S_KMS) * [[0.5], [1], [1]]
    return np.fft.irfft(np.fft.rfft(shaking) * source * path) * _LEVEL / distance_km


def write_earthquake(folder: Path) -> None:
    """Write one earthquake's records, with an offset and noise, and the table of their facts."""
    rng = np.random.default_rng(len(DISTANCES_KM))
    lat, lon = _EPICENTRE
    rows = ["record,station,lat,lon,vs30,event,event_lat,event_lon,depth_km,ms"]
    event = f"invented,{lat},{lon},{_DEPTH_KM},5"
    for number, distance_km in enumerate(DISTANCES_KM):
        true = true_accelerations(number)
        samples = true + _OFFSET_MS2 + _NOISE_MS2 * rng.normal(size=true.shape)
        name = f"Q{number + 1:02}"
        _write(folder, name, dict(zip(("HNZ", "HNN", "HNE"), samples, strict=True)))
        rows.append(f"{name},{name},{lat + distance_km / _KM_A_DEGREE:.4f},{lon},500,{event}")
    (folder / "facts.csv").write_text("\n".join(rows) + "\n", encoding="utf-8")


def _write(folder: Path, station: str, channels: dict[str, Array]) -> None:
    header = {"network": "SY", "station": station, "sampling_rate": RATE_HZ, "starttime": START}
    traces = [
        Trace(samples.astype(np.float32), header | {"channel": channel})
        for channel, samples in channels.items()
    ]
    (folder / "records").mkdir(parents=True, exist_ok=True)
    Stream(traces).write(str(folder / "records" / f"{station}.mseed"), format="MSEED")


def main(words: list[str] | None = None) -> None:
    """Write the example that the command line names."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("example", choices=["array", "earthquake"])
    if parser.parse_args(words).example == "array":
        write_array(Path("ring"))
    else:
        write_earthquake(Path("quake"))


if __name__ == "__main__":
    main()
