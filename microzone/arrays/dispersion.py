"""Vertical noise on an array to a Rayleigh dispersion curve."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import combinations
from math import dist

import numpy as np
import pandas as pd
from obspy import Stream, Trace, UTCDateTime

from microzone.arrays.curve import merge_curves, pick_curve
from microzone.arrays.fk import Beamformer, chance_semblance
from microzone.arrays.health import FEWEST_TO_CHECK, worst_sensor
from microzone.arrays.layout import Limits, array_limits
from microzone.arrays.sessions import Session, find_sessions
from microzone.arrays.spac import Autocorrelator, Ring
from microzone.errors import Gravity, InputError, warn
from microzone.numeric import Array
from microzone.records.channels import is_vertical, sensors

METHODS = {"fk": "FK", "capon": "Capon FK", "spac": "SPAC"}
Positions = Mapping[str, tuple[float, float]]
_PER_DECADE = 40
_SLOWEST_MS, _FASTEST_MS = 60.0, 3500.0
_MOST_WINDOWS, _WINDOWS_TO_CHECK = 400, 40
_LEAST_EXPLAINED = 0.6
_NARROWEST = 1.2  # the longest resolved wavelength over the shortest


@dataclass(frozen=True)
class Deployment:
    """The result of one set of sensors that recorded together."""

    names: list[str]
    xy_m: Array
    start: UTCDateTime
    duration_s: float
    limits: Limits
    picks: pd.DataFrame  # frequency, velocity, back_azimuth, quality, coherent
    curve: pd.DataFrame
    rings: list[Ring]
    autocorrelation: pd.DataFrame  # ring, frequency, coefficient, sigma: SPAC alone


@dataclass(frozen=True)
class Dispersion:
    """`curve` has frequency, velocity and sigma, in Hz and m/s."""

    method: str
    curve: pd.DataFrame
    deployments: list[Deployment]
    left_out: dict[str, str]  # a sensor, and why


def array_dispersion(
    stream: Stream,
    positions_m: Positions,
    method: str = "fk",
    *,
    band_hz: tuple[float, float] | None = None,
    keep: Collection[str] = (),
) -> Dispersion:
    """`positions_m` gives metres east and north by station code.

    A faulty sensor is left out with a warning, unless it is named in `keep`.
    """
    left_out: dict[str, str] = {}
    sessions = find_sessions(_live_verticals(stream, positions_m, left_out))
    if not sessions:
        raise InputError(
            "No three sensors recorded together for half a minute. Check that every sensor's "
            "files are given, and that their clocks and dates agree."
        )
    together = {name for session in sessions for name in session.names}
    for name in sorted({trace.stats.station for trace in stream} - together - set(left_out)):
        _leave_out(left_out, name, "it did not record with the others. Check its clock")
    deployments, failures = [], []
    for session in sessions:
        try:
            healthy = _without_faults(session, positions_m, keep, left_out)
            deployments.append(_analyse(healthy, positions_m, method, band_hz))
        except InputError as error:
            failures.append(f"{', '.join(session.names)}: {error}")
    if not deployments:
        raise InputError(failures[0])
    for failure in failures:
        warn(f"One set of sensors is left out. {failure}", Gravity.DROPPED)
    return Dispersion(method, merge_curves([d.curve for d in deployments]), deployments, left_out)


def vertical_traces(stream: Stream) -> list[Trace]:
    """Those of one station's best sensor. A lone channel that is not named counts as vertical."""
    upright = [trace for trace in stream if is_vertical(trace)]
    if not upright and {trace.stats.channel for trace in stream} == {""}:
        upright = list(stream)
    return sensors(upright)[0] if upright else []


def _leave_out(left_out: dict[str, str], name: str, reason: str, remedy: str = "") -> None:
    left_out[name] = reason
    warn(f"{name} is left out: {reason}.{remedy}", Gravity.DROPPED)


def _live_verticals(
    stream: Stream, positions_m: Positions, left_out: dict[str, str]
) -> dict[str, list[Trace]]:
    stations: dict[str, Stream] = defaultdict(Stream)
    for trace in stream:
        stations[trace.stats.station].append(trace)
    live = {}
    for name, own in stations.items():
        if name not in positions_m or not np.isfinite(positions_m[name]).all():
            raise InputError(f"{name} has no position. Give one, or leave its traces out.")
        pieces = Stream()
        for trace in vertical_traces(own):
            pieces += Trace(np.ma.masked_invalid(trace.data), trace.stats.copy()).split()
        # Files that abut are joined, but never by moving samples in time.
        pieces.merge(-1, misalignment_threshold=0.01)
        if moving := [trace for trace in pieces if len(trace) and np.ptp(trace.data) > 0]:
            live[name] = moving
        else:
            reason = "its vertical channel is dead" if pieces else "it has no vertical channel"
            _leave_out(left_out, name, reason)
    return live


def _layout(session: Session, positions_m: Positions) -> tuple[Array, Limits]:
    for one, other in combinations(session.names, 2):
        if dist(positions_m[one], positions_m[other]) < 0.01:
            raise InputError(f"{one} and {other} have one position. Correct it, or --drop one.")
    xy_m = np.array([positions_m[name] for name in session.names], float)
    return xy_m, array_limits(xy_m)


def _frequencies_hz(limits: Limits, band_hz: tuple[float, float] | None = None) -> Array:
    """Cut from one fixed series, so that deployments share their frequencies."""
    shortest_m, longest_m = limits.wavelengths_m
    low_hz, high_hz = band_hz or (_SLOWEST_MS / longest_m, _FASTEST_MS / shortest_m)
    first, last = np.log10([low_hz, high_hz]) * _PER_DECADE
    return 10 ** (np.arange(np.ceil(first), np.floor(last) + 1) / _PER_DECADE)


def _without_faults(
    session: Session, positions_m: Positions, keep: Collection[str], left_out: dict[str, str]
) -> Session:
    if len(session.names) < FEWEST_TO_CHECK:
        warn(f"{', '.join(session.names)}: too few sensors to check their clocks by each other.")
    trusted = session
    while len(trusted.names) >= FEWEST_TO_CHECK:
        xy_m, limits = _layout(trusted, positions_m)
        bands = list(trusted.bands(_frequencies_hz(limits)[::3], _WINDOWS_TO_CHECK))
        if (fault := worst_sensor(bands, xy_m)) is None:
            break
        name, reason = trusted.names[fault[0]], fault[1]
        trusted = trusted.without(name)
        if name in keep:
            warn(f"{name} is kept as asked, though {reason}.")
        else:
            _leave_out(left_out, name, reason, f" To use it all the same, give --keep {name}.")
            session = session.without(name)
    return session


def _analyse(
    session: Session, positions_m: Positions, method: str, band_hz: tuple[float, float] | None
) -> Deployment:
    xy_m, limits = _layout(session, positions_m)
    beamformer, spac = Beamformer(xy_m, limits), Autocorrelator(xy_m, limits)
    limits = spac.limits if method == "spac" else limits
    if limits.highest < _NARROWEST * limits.lowest:
        raise InputError(
            "This layout resolves too narrow a range of wavelengths. Try --method spac, or use "
            "more sensors, spread more evenly."
        )
    tables, coefficients = [], []
    for band in session.bands(_frequencies_hz(limits, band_hz), _MOST_WINDOWS):
        if method == "spac":
            blocks = spac.coefficients(band.coherency)
            coefficients += [
                (ring, band.frequency_hz, own.mean(), own.std(ddof=1))
                for ring, own in enumerate(blocks.T, 1)
            ]
            k, quality = spac.pick(blocks)
            back_azimuth, least = np.nan, _LEAST_EXPLAINED
        else:
            vectors, quality = beamformer.pick(band.coherency, capon=method == "capon")
            k = np.hypot(*vectors.T).clip(limits.lowest / 100)
            back_azimuth = np.degrees(np.arctan2(*-vectors.T)) % 360
            least = chance_semblance(len(xy_m), band.lines)
        columns = {
            "frequency": band.frequency_hz,
            "velocity": 2 * np.pi * band.centre_hz / k,
            "back_azimuth": back_azimuth,
            "quality": quality,
            "coherent": quality > least,
        }
        tables.append(pd.DataFrame(columns))
    if not tables:
        raise InputError(
            f"{session.duration_s:.0f} s together is too short for these frequencies, or they are "
            "beyond the sampling rate. Give a longer record, or another --band."
        )
    picks = pd.concat(tables, ignore_index=True)
    return Deployment(
        session.names,
        xy_m,
        UTCDateTime(session.spans[0][0]),
        session.duration_s,
        limits,
        picks,
        pick_curve(picks, limits),
        spac.rings if method == "spac" else [],
        pd.DataFrame(coefficients, columns=["ring", "frequency", "coefficient", "sigma"]),
    )
