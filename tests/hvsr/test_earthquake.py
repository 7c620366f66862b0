from dataclasses import replace

import numpy as np
import pytest
from obspy import Stream, Trace

from microzone.errors import InputError
from microzone.hvsr.earthquake import EarthquakeSettings, earthquake_hvsr
from microzone.records.formats import read_stream
from microzone.records.header import Event
from tests.quakes import quake, resonance

NO_MASK = EarthquakeSettings(min_snr=0)


def site(**options):
    return [quake(seed, peak_hz=4, **options) for seed in range(4)]


def test_known_resonance_from_streams():
    streams = [
        Stream(
            [
                Trace(row, {"station": "SYN", "channel": f"HN{code}", "sampling_rate": 100})
                for row, code in zip(record.samples, "NEZ", strict=True)
            ]
        )
        for record in site()
    ]
    result = earthquake_hvsr(streams)
    assert result.fpeak.frequency_hz == pytest.approx(4, rel=0.07)
    assert result.fpeak == result.f0
    band = result.curve.frequency_hz > 1
    expected = resonance(result.curve.frequency_hz[band], 4)
    assert result.curve.ratio[band] == pytest.approx(expected, rel=0.15)


@pytest.mark.parametrize(("mean", "level"), [("geometric", 2), ("quadratic", 8.5**0.5)])
def test_flat_ratio_has_its_level_and_no_peak(mean, level):
    records = [replace(r, samples=r.samples[2] * np.c_[[1, 4, 1]]) for r in site()]
    result = earthquake_hvsr(records, EarthquakeSettings(horizontal=mean))
    assert result.curve.ratio[40:] == pytest.approx(level)
    assert result.fpeak is None


def test_a_maximum_of_few_cycles_is_no_peak():
    result = earthquake_hvsr([quake(seed, peak_hz=0.2) for seed in range(4)], NO_MASK)
    assert not result.peaks and result.unresolved
    assert any("cycles of it" in warning for warning in result.warnings)


def test_a_hum_is_masked():
    hum = np.sin(2 * np.pi * 30 * np.arange(7000) / 100) * np.c_[[1, 1, 0]]
    curve = earthquake_hvsr([replace(r, samples=r.samples + hum) for r in site()]).curve
    assert np.isnan(curve.ratio[np.argmin(np.abs(curve.frequency_hz - 30))])
    assert np.isfinite(curve.ratio[np.argmin(np.abs(curve.frequency_hz - 4))])


def test_too_few_records_and_why():
    small = quake(5, event=Event(ml=2))
    far = quake(6, lat=35, lon=51, event=Event(lat=39, lon=51))
    records = [*site()[:2], site()[0], small, far]
    with pytest.raises(InputError, match=r"2 of 5.*--min-records 2.*copy.*magnitude 2.*445 km"):
        earthquake_hvsr(records)
    assert earthquake_hvsr(records, EarthquakeSettings(min_records=2)).curve.count == 2


def test_ratio_to_the_reference():
    rock = [replace(r, samples=r.samples / 3, start=r.start + 2) for r in reversed(site())]
    assert earthquake_hvsr(site(), reference=rock).to_reference.ratio[40:] == pytest.approx(3)
    unrelated = earthquake_hvsr(site(), reference=[quake(9)])
    assert unrelated.to_reference is None
    assert "share no usable event" in unrelated.warnings[-1]


def test_reference_in_velocity():
    curve = earthquake_hvsr(site(), reference=site(quantity="velocity")).to_reference
    assert curve.ratio[40:] == pytest.approx(1 / (2 * np.pi * curve.frequency_hz[40:]))


@pytest.mark.parametrize(
    "bad", [{"smoothing": 0}, {"band_hz": (5, 1)}, {"search_hz": (60, 70)}, {"min_records": 0}]
)
def test_bad_settings(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        EarthquakeSettings(**bad)


def test_cottonwood_creek(shared):
    events = {}
    for path in sorted((shared / "data/earthquake/peer_CI_CWC").glob("*.VT2")):
        events.setdefault(path.name[:7], Stream()).extend(list(read_stream(path)))
    result = earthquake_hvsr(list(events.values()))
    assert result.curve.count == 5
    assert result.fpeak.frequency_hz == pytest.approx(4.1, rel=0.1)
