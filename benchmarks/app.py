"""How long the app takes to show the next H/V curve, in a browser, with 400 stations.

It has no peer. The target is 200 ms.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import microzone
from microzone.study.project.record import HVSR, MAP, StepRecord, StudyRecord
from tests.app.sessions import opened
from tests.browser import launch

STATIONS, STEPS = 400, 100
_NEXT = """async () => {
  const shown = () => document.querySelector("[data-station]")?.dataset.station;
  const [before, start] = [shown(), performance.now()];
  document.body.dispatchEvent(new KeyboardEvent("keydown", { code: KEY, bubbles: true }));
  do await new Promise(requestAnimationFrame); while (!shown() || shown() === before);
  return performance.now() - start;
}"""


def _write_survey(folder: Path) -> None:
    """The H/V step of a study, and no more: the review reads nothing else."""
    rng, hz = np.random.default_rng(0), np.geomspace(0.2, 30, 256)
    names = [f"S{number:03}" for number in range(STATIONS)]
    (folder / "curves").mkdir()
    for name, peak_hz in zip(names, rng.uniform(0.8, 8, STATIONS), strict=True):
        ratio = 1 + 3 * np.exp(-((np.log(hz / peak_hz) / 0.25) ** 2))
        pd.DataFrame({"frequency": hz, "hv": ratio}).to_csv(
            folder / "curves" / f"{name}.csv", index=False
        )
    lat, lon = 36.4 + rng.random(STATIONS) / 10, 52.3 + rng.random(STATIONS) / 10
    places = pd.DataFrame({"station": names, "lat": lat, "lon": lon, "synthetic": True})
    places.to_csv(folder / "places.csv", index=False)
    settings = microzone.HvsrSettings(geometry=folder / "places.csv")
    microzone.process_hvsr(folder / "curves", out=folder / "results" / HVSR, settings=settings)
    StudyRecord("town", {}, [], {MAP: StepRecord("")}, synthetic=True).write(folder / "results")


def main() -> None:
    with TemporaryDirectory() as scratch:
        _write_survey(Path(scratch))
        with opened(Path(scratch)) as app, launch() as browser:
            tab = browser.new_page(viewport={"width": 1366, "height": 700})
            tab.goto(f"{app.url}#review")
            tab.wait_for_selector("[data-station]")
            for action, key in (("Next curve", "ArrowDown"), ("Accept, and next", "KeyA")):
                times_ms = [tab.evaluate(_NEXT.replace("KEY", repr(key))) for _ in range(STEPS)]
                median, late = np.percentile(times_ms, (50, 95))
                print(f"{action}: median {median:.0f} ms, 95% within {late:.0f} ms")


if __name__ == "__main__":
    main()
