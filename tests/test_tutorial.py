"""The commands and tables of the tutorial and the Persian quick start, run in their order."""

import json
import re
import shlex
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pandas as pd
import pytest

from tests.commands import run
from tests.noise import resonant_noise
from tests.serving import serving

DOCS = Path(__file__).resolve().parents[1] / "docs"
PEAKS_HZ = [7.0, 5.0, 11.0, 3.0, 9.0, 1.8]
QUICKER = {
    "hvsr": ["--workers", 1],
    "invert": ["--workers", 1, "--models", 1000, "--layers", 2],
    "build": ["--resolution", 5000],
}


def blocks(page):
    """Each fenced block's language and text, and the last CSV file named before it."""
    text = (DOCS / page).read_text(encoding="utf-8")
    for block in re.finditer(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        names = re.findall(r"`([\w/]+\.csv)`", text[: block.start()])
        yield block[1], block[2], names[-1] if names else None


def follow(page):
    """Do as the page says, and give what each command printed, or the server answered."""
    printed = {}
    for language, text, name in blocks(page):
        if language == "csv":
            Path(name).write_text(text, encoding="utf-8")
        for line in re.findall(r"^microzone (.*)", text, re.MULTILINE):
            command, *arguments = shlex.split(line, comments=True)
            if command == "serve":
                with serving("maps", *arguments) as url:
                    address = f"{url}/api/point?lat=35.70&lon=51.42"
                    with build_opener(ProxyHandler({})).open(address, timeout=60) as reply:
                        printed[line] = json.load(reply)
            else:
                result = run(command, *arguments, *QUICKER.get(command, []))
                assert result.status == 0, f"{line}: {result.err}"
                printed[line] = result.out
    return printed


@pytest.fixture(autouse=True)
def field(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("field").mkdir()
    for number, f0_hz in enumerate(PEAKS_HZ, 1):
        stream = resonant_noise(f0_hz, "BOX", seed=number, start=f"2024-01-01T{number + 8:02}:00")
        if number == 5:  # the page's site with a true peak below a stronger one from machinery
            for trace, ground in zip(stream, resonant_noise(2.1, seed=number), strict=True):
                trace.data = 3 * trace.data + 2 * ground.data
        stream.write(f"field/site{number}.mseed", "MSEED")


def test_the_tutorial_leads_from_a_field_folder_to_a_served_map():
    printed = follow("tutorial.md")
    assert {line.split()[0] for line in printed} == {"hvsr", "invert", "build", "query", "serve"}
    stations = pd.read_csv("survey/stations.csv", index_col="station")
    expected_hz = {"T01": 7.0, "T02": 5.0, "T04": 3.0, "T05": 2.1, "T06": 1.8}
    assert stations["fpeak"].to_dict() == pytest.approx(expected_hz, rel=0.06)
    assert set(stations["vs30_method"]) == {"inversion"}
    assert "synthetic" in printed["query 35.70 51.42"].lower()
    assert pd.read_csv("answers.csv")["vs30"].count() == len(PEAKS_HZ)
    assert printed["serve"]["region"] == "survey"
    assert printed["serve"]["vs30"] == run("query", 35.70, 51.42, "--json").json()["vs30"]


def test_the_persian_quick_start_works():
    positions = next(text for _, text, name in blocks("tutorial.md") if name == "positions.csv")
    Path("positions.csv").write_text(positions, encoding="utf-8")
    printed = follow("quickstart-fa.md")
    assert "زمین" in printed["query 35.70 51.39 --language fa"]
    assert {"iran", "survey", "tehran"} <= {path.name for path in Path("maps").iterdir()}
    assert printed["serve"]["nearest_station"]["station"] == "HV-3"
