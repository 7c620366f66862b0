import numpy as np
import pytest
from obspy import Stream, Trace, UTCDateTime

from microzone.errors import InputError, MicrozoneWarning
from microzone.records.assembly import health, three_components
from microzone.records.header import Header

START = UTCDateTime(2020, 1, 1)


def trace(channel, samples=None, at_s=0.0, rate_hz=100.0, location="", **header):
    samples = np.arange(1000.0) if samples is None else samples
    stats = {"station": "A", "channel": channel, "location": location, "header": Header(**header)}
    return Trace(samples, {**stats, "starttime": START + at_s, "sampling_rate": rate_hz})


@pytest.mark.parametrize(
    "codes",
    ["HHN HHE HHZ", "?HN ?HE ?HZ", "BH1 BH2 BHZ", "1 2 Z", "NS2 EW2 UD2", "L T V", "090 360 UP"],
)
def test_rows_come_in_order(codes):
    traces = [trace(code, np.arange(9.0) + row) for row, code in enumerate(codes.split())]
    (got,) = three_components(Stream(traces[::-1]))
    assert got.channels == tuple(codes.split())
    assert got.samples[:, 0].tolist() == [0, 1, 2]


def test_an_unknown_vertical_is_asked_for():
    traces = [trace(code) for code in "123"]
    for vertical in (None, "Q"):
        with pytest.raises(InputError, match="--vertical"):
            three_components(traces, vertical=vertical)
    assert three_components(traces, vertical="1")[0].channels == ("2", "3", "1")
    assert three_components([trace(c) for c in "12Z"], vertical="1")[0].channels[2] == "Z"


@pytest.mark.parametrize("seed", range(10))
def test_any_gaps_overlaps_and_jitter_leave_exactly_the_common_samples(seed):
    rng = np.random.default_rng(seed)
    traces, common = [], set(range(3000))
    for code in "NEZ":
        held, offset_s = set(), rng.uniform(-0.002, 0.002)
        for first, count in rng.integers([0, 200], [2000, 600], (7, 2)).tolist():
            ticks = np.arange(first, first + count)
            traces += [trace(code, ticks, first / 100 + offset_s)] * rng.integers(1, 3)
            held |= set(ticks)
        common &= held
    stretches = three_components(traces)
    assert (np.hstack([s.samples for s in stretches]) == sorted(common)).all()
    assert len(stretches) == sum(tick - 1 not in common for tick in common)
    for stretch in stretches:
        assert stretch.start - START == pytest.approx(stretch.samples[2, 0] / 100, abs=0.002)


def test_masked_and_missing_samples_are_gaps():
    ticks = np.arange(1000)
    masked = np.ma.masked_inside(ticks, 100, 199)
    got = three_components(
        [trace("N", masked), trace("E", np.where(ticks == 500, np.nan, ticks)), trace("Z")]
    )
    assert [s.samples.shape[1] for s in got] == [100, 300, 499]


def test_mixed_rates_keep_amplitude_and_phase_and_do_not_alias():
    def wave(rate_hz, at_s, hum):
        time = at_s + np.arange(20 * rate_hz) / rate_hz
        return np.sin(2 * np.pi * 17 * time) + hum * np.sin(2 * np.pi * 40 * time)

    (got,) = three_components(
        [
            trace("HHN", wave(200, 0.015, 1), 0.015, 200),
            trace("BHE", wave(50, 0, 0), 0, 50),
            trace("HHZ", wave(125, -1, 1), -1, 125),
        ]
    )
    assert got.rate_hz == 50
    middle = got.samples[:, 100:-100]
    assert np.abs(middle[0] - middle[1]).max() < 0.002
    assert middle[2].std() == pytest.approx(0.5**0.5, rel=0.005)


@pytest.mark.parametrize("azimuths", [(30, 120), (90, 360), (200, 110), (10, 95)])
def test_rotation_recovers_north_and_east(azimuths):
    north, east = np.random.default_rng(0).normal(size=(2, 1000))
    traces = [
        trace(code, north * np.cos(np.radians(a)) + east * np.sin(np.radians(a)), azimuth_deg=a)
        for code, a in zip("12", azimuths, strict=True)
    ]
    before = traces[0].data.copy()
    (got,) = three_components([*traces, trace("Z")])
    np.testing.assert_allclose(got.samples[:2], [north, east], atol=1e-12)
    assert (traces[0].data == before).all()


def test_sensors_are_not_mixed():
    strong = [trace("HN" + c) for c in "NEZ"]
    assert three_components([trace("HHZ"), *strong])[0].channels == ("HNN", "HNE", "HNZ")
    with pytest.warns(MicrozoneWarning, match="more than one sensor"):
        assert three_components(strong + [trace("HH" + c) for c in "NEZ"])[0].channels[2] == "HHZ"
    with pytest.raises(InputError, match="needs three"):
        three_components([trace("HHZ"), *strong[:2]])
    deep = [trace(c + "1", location="BH") for c in ("NS", "EW", "UD")]
    surface = [trace(c + "2") for c in ("NS", "EW", "UD")]
    assert three_components(deep + surface)[0].channels[2] == "UD2"


def test_dead_and_disjoint_channels_are_errors():
    with pytest.raises(InputError, match="HHE is dead"):
        three_components([trace("HHN"), trace("HHE", np.full(1000, 7)), trace("HHZ")])
    with pytest.raises(InputError, match="share no time"):
        three_components([trace("N"), trace("E", at_s=50), trace("Z")])


def test_health_names_the_channel_at_fault():
    north, east, up = np.random.default_rng(0).normal(size=(3, 20000))

    def notes(*rows):
        return health(three_components(list(map(trace, "NEZ", rows)))[0])

    assert notes(north, east, up / 8) == []
    assert notes(north.round(), east.round(), up.round()) == []
    assert [n[:20] for n in notes(north.clip(-2, 2), east, up)] == ["Channel N is clipped"]
    assert [n[:27] for n in notes(north, east / 6, up)] == ["Channel E is 6 times weaker"]
