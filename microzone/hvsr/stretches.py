"""Whether a station's stretches of recording are of one site."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import permutations

import numpy as np

from microzone.errors import InputError, held_warnings, warn
from microzone.hvsr.curve import Hvsr
from microzone.hvsr.noise import NoiseSettings, noise_hvsr
from microzone.records.components import ThreeComponents

_MOVE_S = 60.0  # a shorter break leaves no time to carry an instrument
_COMPARED_S = 900.0
_MOST_STRETCHES = 12
_FEWEST_WINDOWS = 5
_LEAST_SHARE = 0.5  # of a peak's height, that the same site shows at another time


def compared(
    pieces: Iterable[ThreeComponents], settings: NoiseSettings
) -> Iterator[ThreeComponents]:
    """The same pieces, and then a warning if the stretches between breaks disagree."""
    openings: list[ThreeComponents] = []
    end = None
    for piece in pieces:
        if (end is None or abs(piece.start - end) > _MOVE_S) and len(openings) < _MOST_STRETCHES:
            count = round(_COMPARED_S * piece.rate_hz)
            openings.append(replace(piece, samples=piece.samples[:, :count].copy()))
        end = piece.start + piece.duration_s
        yield piece
    if len(openings) < 2:
        return
    results = [(one.start, own) for one in openings if (own := _result(one, settings))]
    if any(_lacks_peak(one, other) for (_, one), (_, other) in permutations(results, 2)):
        peaks = ", ".join(
            (f"{own.fpeak.frequency_hz:.2g} Hz" if own.fpeak else "no peak")
            + f" from {start.strftime('%Y-%m-%d %H:%M')}"
            for start, own in results
        )
        warn(
            f"Its stretches of recording disagree ({peaks}, UTC), so it may be several sites. "
            "If so, give each a row with its start and end in the position table."
        )


def _result(stretch: ThreeComponents, settings: NoiseSettings) -> Hvsr | None:
    with held_warnings():  # the whole recording gives its own
        try:
            result = noise_hvsr([stretch], settings)
        except InputError:
            return None
    return result if (result.curve.count or 0) >= _FEWEST_WINDOWS else None


def _lacks_peak(one: Hvsr, other: Hvsr) -> bool:
    if one.fpeak is None:
        return False
    height = np.interp(one.fpeak.frequency_hz, other.curve.frequency_hz, other.curve.ratio)
    return bool(height < _LEAST_SHARE * one.fpeak.amplitude)
