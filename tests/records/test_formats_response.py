import numpy as np
import pytest
from obspy import Inventory, Stream, Trace
from obspy.core.inventory import Channel, Network, Response, Station

from microzone.errors import InputError
from microzone.records.formats import sniff
from microzone.records.response import is_station_xml, read_inventory, remove_response

POLES = 2 * np.pi * np.array([-0.7 + 0.7j, -0.7 - 0.7j])
PHASE = 2 * np.pi * 2 * np.arange(6000) / 100


def geophone(frequency_hz):
    s = 2j * np.pi * frequency_hz
    return s**2 / np.prod(s - POLES)


@pytest.fixture
def path(tmp_path):
    response = Response.from_paz(
        [0j, 0j],
        list(POLES),
        1000 * abs(geophone(1)),
        input_units="M/S",
        output_units="COUNTS",
        normalization_factor=1 / abs(geophone(1)),
    )
    channel = Channel("HH3", "", 35, 51, 0, 0, azimuth=0, dip=-90, response=response)
    inventory = Inventory([Network("SY", [Station("A", 35, 51, 0, channels=[channel])])])
    inventory.write(str(tmp_path / "a [1].xml"), format="STATIONXML")
    return tmp_path / "a [1].xml"


def recorded(channel="HH3"):
    counts = (1000 * geophone(2) * np.exp(1j * PHASE)).real
    codes = {"network": "SY", "station": "A", "channel": channel}
    return Stream([Trace(counts, {**codes, "sampling_rate": 100})])


@pytest.mark.parametrize(
    ("quantity", "truth"),
    [("velocity", np.cos(PHASE)), ("acceleration", -4 * np.pi * np.sin(PHASE))],
)
def test_a_sine_comes_back(path, quantity, truth):
    assert is_station_xml(path) and sniff(path) is None
    (trace,) = remove_response(recorded(), read_inventory([path]), quantity)
    # Amplitude and phase at 2 Hz: far below the geophone's corner the result is free to drift.
    probe = np.exp(-1j * PHASE[1000:5000])
    assert trace.data[1000:5000] @ probe == pytest.approx(truth[1000:5000] @ probe, rel=1e-3)
    header = trace.stats.header
    assert (header.quantity, header.vertical, header.lat) == (quantity, True, 35)


def test_errors(path):
    with pytest.raises(InputError, match=r"SY\.A\.\.HH1.*no response"):
        remove_response(recorded("HH1"), read_inventory([path]))
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="damaged"):
        read_inventory([path])
