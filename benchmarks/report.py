"""What the benchmarks share: the reference data, and how a result is printed."""

import sys
from pathlib import Path

REFERENCE = Path(__file__).resolve().parents[2] / "shared" / "data"


def reference(name: str) -> Path:
    """A file of the optional reference data. Without it, the benchmark ends with the reason."""
    path = REFERENCE / name
    if not path.exists():
        print(f"Skipped: the optional reference data has no {name} in ../shared/data.")
        sys.exit(0)
    return path


def heading(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"
