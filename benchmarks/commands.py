"""Whole commands: the bundled build, a query, and the help."""

from tempfile import TemporaryDirectory

from benchmarks.measure import MICROZONE, command_cost
from benchmarks.report import heading, row, verdict


def main() -> None:
    heading("Whole commands", "Command", "Seconds", "Peak MB", "Target")
    with TemporaryDirectory() as maps:
        cost = command_cost([MICROZONE, "build", "--out", maps])
        met = verdict(cost.seconds < 120 and cost.peak_mb < 1500)
        row("build", f"{cost.seconds:.1f}", f"{cost.peak_mb:.0f}", f"120 s, 1.5 GB: {met}")
        for arguments, most_s in ((["query", 35.7, 51.39, "--maps", maps], 1), (["--help"], 0.3)):
            cost = sorted(command_cost([MICROZONE, *arguments]) for _ in range(7))[3]
            met = verdict(cost.seconds < most_s)
            row(arguments[0], f"{cost.seconds:.2f}", f"{cost.peak_mb:.0f}", f"{most_s} s: {met}")


if __name__ == "__main__":
    main()
