"""Whole commands, each beside the last release: the bundled build, the demo, a query, the help."""

import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import Cost, command_cost
from benchmarks.release import RELEASE, ROOT, release_environment
from benchmarks.report import heading, row, verdict

_MOST_FOLDER_MB, _MOST_MEMORY_MB = 60, 1500


class Version:
    """One version of Microzone, with its own folder to work in and its own compiled code."""

    def __init__(self, folder: Path, environment: dict[str, str]) -> None:
        self.maps, self.demo = folder / "maps", folder / "demo"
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


def main() -> None:
    heading("Whole commands", "Work", "Now", RELEASE, "Target")
    with TemporaryDirectory() as scratch:
        both = (
            Version(Path(scratch, "now"), os.environ | {"PYTHONPATH": str(ROOT)}),
            Version(Path(scratch, "release"), release_environment()),
        )
        now, then = (one.run("build", "--out", one.maps) for one in both)
        row("build", *_seconds(now, then), f"0.6: {verdict(now.seconds <= 0.6 * then.seconds)}")
        memory = (f"{cost.peak_mb:.0f} MB" for cost in (now, then))
        row("build, memory", *memory, f"1.5 GB: {verdict(now.peak_mb < _MOST_MEMORY_MB)}")
        sizes = (f"{one.iran_mb:.1f} MB" for one in both)
        met = verdict(both[0].iran_mb <= _MOST_FOLDER_MB)
        row("The Iran folder", *sizes, f"{_MOST_FOLDER_MB} MB: {met}")

        for work in ("demo, first run", "demo, compiled"):
            now, then = (one.run("demo", "--out", one.demo) for one in both)
            row(work, *_seconds(now, then), "")

        now, then = (one.median_of_seven("query", 35.7, 51.39, "--maps", one.maps) for one in both)
        row("query", *_seconds(now, then), f"1 s: {verdict(now.seconds < 1)}")
        now, then = (one.median_of_seven("--help") for one in both)
        row("--help", *_seconds(now, then), f"0.3 s: {verdict(now.seconds < 0.3)}")


def _seconds(*costs: Cost) -> list[str]:
    return [f"{cost.seconds:.3g} s" for cost in costs]


if __name__ == "__main__":
    main()
