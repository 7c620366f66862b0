"""Whole commands, each beside the last release: builds, a query, the help."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.kriging import GRID, stations_on
from benchmarks.measure import Cost, command_cost
from benchmarks.release import RELEASE, ROOT, release_environment
from benchmarks.report import heading, row, verdict

_MOST_FOLDER_MB = 60
# The most of the release's time, and the most megabytes. None is as many as the release takes.
_TARGETS = {
    "Both bundled maps": (0.6, None),
    "700 stations": (0.4, 2000),
    "20,000 stations": (0.5, 2000),
}


class Version:
    """One version of Microzone, with its own folder to work in and its own compiled code."""

    def __init__(self, folder: Path, environment: dict[str, str]) -> None:
        self.maps = folder / "maps"
        self._environment = environment | {"NUMBA_CACHE_DIR": str(folder / "compiled")}

    def run(self, *arguments: object) -> Cost:
        command = [sys.executable, "-P", "-m", "microzone", *arguments]
        return command_cost(command, self._environment)

    def median_of_seven(self, *arguments: object) -> Cost:
        return sorted(self.run(*arguments) for _ in range(7))[3]

    @property
    def iran_mb(self) -> float:
        files = (path for path in (self.maps / "iran").rglob("*") if path.is_file())
        return sum(path.stat().st_size for path in files) / 1e6


def both_versions(scratch: Path) -> tuple[Version, Version]:
    """Give this checkout and the last release."""
    return (
        Version(scratch / "now", os.environ | {"PYTHONPATH": str(ROOT)}),
        Version(scratch / "release", release_environment()),
    )


def compare_builds(work: str, both: Sequence[Version], *arguments: object, runs: int) -> None:
    """Build with each version in turn, and print the median time and the most memory."""
    costs = [[one.run("build", *arguments, "--out", one.maps) for one in both] for _ in range(runs)]
    now, then = (
        sorted(own)[runs // 2]._replace(peak_mb=max(cost.peak_mb for cost in own))
        for own in zip(*costs, strict=True)
    )
    shown = (f"{cost.seconds:.1f} s, {cost.peak_mb:.0f} MB" for cost in (now, then))
    most_ratio, most_mb = _TARGETS[work]
    ratio, most_mb = now.seconds / then.seconds, most_mb or then.peak_mb
    time_met, memory_met = verdict(ratio <= most_ratio), verdict(now.peak_mb <= most_mb)
    row(work, *shown, f"{ratio:.2f} of {most_ratio}: {time_met}. {most_mb:.0f} MB: {memory_met}")


def synthetic_survey(path: Path, count: int, *, peaks: bool) -> Path:
    """Write stations over 50 km of Tehran. Some of the peaks are below the relation's limit."""
    random = np.random.default_rng(0)
    xy_km = random.uniform(0, 50, (count, 2))
    wave = np.sin(xy_km[:, 0] / 4) * np.cos(xy_km[:, 1] / 3)
    table = stations_on(GRID, xy_km, 6 + 0.3 * wave + random.normal(0, 0.1, count))
    if peaks:
        table["fpeak"] = 3 * np.exp(0.8 * wave + random.normal(0, 0.3, count))
    table.to_csv(path, index=False)
    return path


def surveys() -> None:
    heading("Builds from synthetic stations", "Work", "Now", RELEASE, "Target")
    with TemporaryDirectory() as scratch:
        both, table = both_versions(Path(scratch)), Path(scratch, "stations.csv")
        compare_builds("700 stations", both, synthetic_survey(table, 700, peaks=True), runs=3)
        compare_builds(
            "20,000 stations", both, synthetic_survey(table, 20_000, peaks=False), runs=1
        )


def bundled() -> None:
    heading("Whole commands", "Work", "Now", RELEASE, "Target")
    with TemporaryDirectory() as scratch:
        both = both_versions(Path(scratch))
        compare_builds("Both bundled maps", both, runs=3)
        sizes = (f"{one.iran_mb:.1f} MB" for one in both)
        met = verdict(both[0].iran_mb <= _MOST_FOLDER_MB)
        row("The Iran folder", *sizes, f"{_MOST_FOLDER_MB} MB: {met}")

        now, then = (one.median_of_seven("query", 35.7, 51.39, "--maps", one.maps) for one in both)
        row("query", *_seconds(now, then), f"1 s: {verdict(now.seconds < 1)}")
        now, then = (one.median_of_seven("--help") for one in both)
        row("--help", *_seconds(now, then), f"0.3 s: {verdict(now.seconds < 0.3)}")


def _seconds(*costs: Cost) -> list[str]:
    return [f"{cost.seconds:.3g} s" for cost in costs]


if __name__ == "__main__":
    for part in (bundled, surveys):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
