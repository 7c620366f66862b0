"""The Amol study in one command, beside the five that the last release needed for less."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.commands import Version, both_versions
from benchmarks.measure import Cost
from benchmarks.release import RELEASE
from benchmarks.report import heading, reference, row, verdict

_CRS, _HAZARD = ("--crs", "EPSG:32639"), ("--hazard", "high")
_MOST_RATIO = 0.7
_RUNS = 3  # after one that compiles


def by_study(version: Version, project: Path) -> list[Cost]:
    return [version.run("study", project, *_CRS, *_HAZARD, "--magnitude", 7)]


def by_five_commands(version: Version, project: Path) -> list[Cost]:
    """H/V, site response, the map and two reports: no liquefaction, zones or hand-over."""
    noise, gis, out = project / "01 Microtremor", project / "04 GIS", project / "out"
    holes = out / "holes"
    holes.mkdir(parents=True)
    for workbook in project.glob("0[23]*/*.xlsx"):
        shutil.copy(workbook, holes)
    layers = ["--region", gis / "boundary.shp", "--dem", gis / "dem30.tif"]
    layers += ["--covariate", f"{gis / 'geology.shp'}:GEO_UNIT", "--overlay", gis / "faults.shp"]
    surveys, named = (out / "hvsr", out / "response"), ("--out", out, "--name", "map")
    return [
        version.run("hvsr", noise, "--geometry", *noise.glob("*.xlsx"), *_CRS, "--out", surveys[0]),
        version.run("response", holes, *_CRS, *_HAZARD, "--out", surveys[1]),
        version.run("build", *surveys, *layers, "--rock-pga", 0.3, *named),
        version.run("report", out / "map", "--out", out / "en.docx"),
        version.run("report", out / "map", "--language", "fa", "--out", out / "fa.docx"),
    ]


def main() -> None:
    amol = reference("study/amol")
    heading("The Amol study", "Run", "Now", RELEASE, "Target")
    with TemporaryDirectory() as scratch:
        ways = list(zip((by_study, by_five_commands), both_versions(Path(scratch)), strict=True))
        runs = []
        for number in range(1 + _RUNS):
            seconds = []
            for way, version in ways:
                project = Path(scratch, f"{way.__name__}-{number}", "Amol")
                shutil.copytree(amol, project, copy_function=shutil.copyfile)
                seconds.append(sum(cost.seconds for cost in way(version, project)))
            row(number or "compiling", *(f"{one:.1f} s" for one in seconds), "")
            runs.append(seconds)
        now, then = (sorted(own)[_RUNS // 2] for own in zip(*runs[1:], strict=True))
        met = verdict(now <= _MOST_RATIO * then)
        row("median", f"{now:.1f} s", f"{then:.1f} s", f"{now / then:.2f} of {_MOST_RATIO}: {met}")


if __name__ == "__main__":
    main()
