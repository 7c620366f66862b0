import json

import numpy as np
import pandas as pd
import pytest

from tests.commands import run
from tests.plane_waves import START, plane_waves, ring, worst_error


def save(stream, folder):
    folder.mkdir(parents=True)
    for trace in stream:
        trace.write(str(folder / f"{trace.stats.station}.mseed"), format="MSEED")


def test_vertical_files_and_degrees_to_a_labelled_curve(tmp_path):
    positions, table, out = ring(25), tmp_path / "sensors.csv", tmp_path / "out"
    save(plane_waves(positions), tmp_path / "in")
    rows = [f"SY_{n},{35 + y / 110941},{51 + x / 91288}" for n, (x, y) in positions.items()]
    table.write_text("\n".join(["sensor,lat,lon", *rows[1:]]))
    command = ("array", tmp_path / "in", "--sensors", table, "--out", out)
    assert "no position for S0" in run(*command).err
    assert "no such sensor" in run(*command, "--drop", "S9").err
    result = run(*command, "--drop", "s0", "--method", "spac")
    assert "SYNTHETIC" in result.out, result.err
    assert "--position LAT LON" in " ".join(result.out.split())
    curve = pd.read_csv(out / "dispersion.csv")
    assert list(curve) == ["frequency", "velocity", "sigma", "synthetic"]
    assert worst_error(curve) < 0.1
    facts = json.loads((out / "survey.json").read_text())["commands"]["array"]
    assert (facts["lat"], facts["lon"], facts["synthetic"]) == (35, 51, True)
    assert {path.stem for path in (out / "figures").iterdir()} == {"dispersion", "array", "spac_1"}


def test_the_same_sensors_moved_to_a_second_ring(tmp_path):
    rows = []
    for day, radius_m in enumerate([12, 60]):
        positions = ring(radius_m)
        save(plane_waves(positions, start=START + 86400 * day), tmp_path / "in" / f"day{day}")
        rows += [f"day{day}/{name}.mseed {x} {y}" for name, (x, y) in positions.items()]
    (tmp_path / "xy.txt").write_text("\n".join(rows))
    result = run(
        "array", tmp_path / "in", "--sensors", tmp_path / "xy.txt", "--out", tmp_path / "o"
    )
    assert result.status == 0, result.err
    curve = pd.read_csv(tmp_path / "o" / "dispersion.csv")
    assert curve["frequency"].min() < 3 < 15 < curve["frequency"].max()
    assert worst_error(curve) < 0.1


@pytest.mark.parametrize(
    ("method", "up_to_hz", "tolerance"), [("fk", 8, 0.1), ("capon", 8, 0.1), ("spac", 7, 0.15)]
)
def test_the_published_curve(shared, tmp_path, method, up_to_hz, tolerance):
    data = shared / "data" / "array" / "wghs_c50"
    sensors = data / "nz_wghs_c50.txt"
    result = run("array", data, "--sensors", sensors, "--out", tmp_path, "--method", method)
    assert result.status == 0
    # Only the published results that lie among the recordings are remarked on.
    said = [line for line in result.err.splitlines() if "Warning" in line]
    assert [line for line in said if "is not a recording" not in line] == []
    curve = pd.read_csv(tmp_path / "dispersion.csv")
    assert curve["frequency"].min() <= 4 < up_to_hz <= curve["frequency"].max()
    hz, slowness, _ = np.loadtxt(data / "nz_wghs_rayleigh_0.txt").T
    ratio = curve["velocity"] * np.interp(curve["frequency"], hz, slowness)
    assert abs(ratio - 1).max() < tolerance
