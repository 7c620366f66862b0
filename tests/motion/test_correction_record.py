import numpy as np
import pytest
from obspy import Stream, Trace
from obspy.core.inventory import Channel, Inventory, Network, Station
from obspy.core.inventory.response import InstrumentSensitivity, Response

from microzone.errors import InputError, MicrozoneWarning
from microzone.motion.correction_record import corrected_record
from microzone.records.header import Header
from microzone.records.picks import Pick
from tests.quakes import quake


def stream(channels="NEZ", **header):
    header = Header(**{"quantity": "acceleration"} | header)
    stats = {"station": "SYN", "sampling_rate": 100, "header": header}
    rows = dict(zip("NEZ", quake().samples, strict=True))
    return Stream([Trace(rows[code], stats | {"channel": f"HN{code}"}) for code in channels])


@pytest.mark.parametrize(
    ("channels", "keys"), [("NEZ", "h1 h2 v"), ("NE", "h1 h2"), ("ZN", "h1 v"), ("Z", "v")]
)
def test_any_number_of_components(channels, keys):
    record = corrected_record(stream(channels), "SYN")
    assert list(record.components) == keys.split()
    assert record.arrival_s == pytest.approx(10, abs=0.5)
    assert (record.horizontal_pair() is not None) == ("h2" in keys)


def test_a_corrected_record_is_left_alone():
    given = stream("Z", corrected=True, band_hz=(0.1, 30))
    with pytest.warns(MicrozoneWarning, match="not applied"):
        motion = corrected_record(given, "SYN", low_hz=1).components["v"].motion
    assert np.array_equal(motion.acceleration, given[0].data)
    assert motion.low_hz == 0.1


def test_velocity_comes_back_from_its_derivative():
    given = stream("Z", corrected=True, quantity="velocity")
    time = given[0].times()
    given[0].data = np.sin(6 * time) * np.exp(-((time - 30) ** 2) / 20)
    motion = corrected_record(given, "SYN").components["v"].motion
    assert motion.velocity == pytest.approx(given[0].data, abs=1e-3)


def test_analogue_is_band_passed_and_a_pick_stands():
    record = corrected_record(stream(analogue=True), "SYN", find_pick=lambda _: Pick(p_s=9))
    assert (record.components["v"].motion.high_hz, record.arrival_s) == (25, 9)


def test_counts_need_a_response():
    given = stream("Z", quantity="counts")
    with pytest.raises(InputError, match="--stationxml"):
        corrected_record(given, "SYN")
    response = Response(instrument_sensitivity=InstrumentSensitivity(100, 1, "M/S**2", "COUNTS"))
    station = Station("SYN", 0, 0, 0, channels=[Channel("HNZ", "", 0, 0, 0, 0, response=response)])
    record = corrected_record(given, "SYN", inventory=Inventory([Network("XX", [station])]))
    peak = record.components["v"].motion.acceleration.max()
    assert peak == pytest.approx(given[0].data.max() / 100, rel=0.02)


def test_a_dead_channel_is_dropped_and_a_gap_refused():
    given = stream()
    given[0].data[:] = 1
    with pytest.warns(MicrozoneWarning, match="dead"):
        assert list(corrected_record(given, "SYN").components) == ["h1", "v"]
    given[1].data[100] = np.nan
    with pytest.raises(InputError, match="gaps"):
        corrected_record(given, "SYN")
