import numpy as np
import pytest

from microzone.records.sites import find_sites

pytestmark = pytest.mark.filterwarnings("ignore::microzone.errors.MicrozoneWarning")


def write_v1(path, name, lat):
    """The least of a BHRC record that its reader takes."""
    blocks = []
    for component in ("L1", "V2", "T3"):
        lines = [""] * 27
        lines[0] = f"* VOL1DS FILE:  {path.stem}/01"
        lines[6] = f"COMP {component}"
        lines[7] = f"{name:26}Station   {lat:.3f} N 45.891 E   Altitude 1000m   Azimuth L 0  T 90"
        lines[10], lines[11] = "NO. OF POINTS = 8", "UNITS ARE SECONDS AND G/10"
        lines[20], lines[21] = "  .200000E-01  .700000E+00", "  .200000E+03"
        blocks += [*lines, " ".join(f"{x:.4f}" for x in np.arange(8.0)), "/&"]
    path.write_text("\n".join(blocks) + "\n")


def sites(folder, stations, known=()):
    for number, (name, lat) in enumerate(stations):
        write_v1(folder / f"{2000 + number}.V1", name, lat)
    found = find_sites(folder, known_names=known)
    assert not found.problems
    return found.sites


@pytest.mark.parametrize(
    "names",
    [
        ("Ajab Shir", "Ajabshir", "Ajab Shir", "Ajab-Shir"),
        ("Qazvin", "Qazvin", "GHAZVIN"),
        ("Esfahan 2", "Isfahan-2"),
    ],
)
def test_spellings_at_one_position_are_one_station(tmp_path, names):
    (site,) = sites(tmp_path, [(name, 37.485) for name in names])
    assert site.name == names[0] and set(names) <= set(site.aliases)
    assert len(site.files) == len(names)


@pytest.mark.parametrize(
    "stations",
    [
        [("Ajab Shir", 37.485), ("Ajabshir", 37.6)],
        [("Lar Dam 1", 37.485), ("Lar Dam 11", 37.485)],
        [("Lar Dam L", 37.485), ("Lar Dam R", 37.485)],
    ],
)
def test_another_position_or_another_name_is_another_station(tmp_path, stations):
    assert len(sites(tmp_path, stations)) == 2


def test_names_that_the_table_lists_apart_stay_apart(tmp_path):
    stations = [("Qazvin", 37.485), ("Ghazvin", 37.485)]
    assert len(sites(tmp_path, stations, ["Qazvin", "Ghazvin"])) == 2
    assert len(sites(tmp_path, stations, ["Ghazvin"])) == 1
