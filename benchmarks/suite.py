"""The CPU time of `make test`, beside the last release's. Each starts with nothing compiled."""

import os
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import Cost, command_cost
from benchmarks.release import RELEASE, ROOT, release_folder
from benchmarks.report import heading, row, verdict

_PYTEST = (sys.executable, "-m", "pytest", "--quiet", "-n", 2, "--dist", "loadfile")


def _cost(project: Path, *options: str) -> Cost:
    with TemporaryDirectory() as compiled, chdir(project):
        environment = os.environ | {"PYTHONPATH": str(project), "NUMBA_CACHE_DIR": compiled}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        return command_cost([*_PYTEST, *options], environment, may_fail=True)


def main() -> None:
    heading("make test", "Version", "CPU", "Outcome", "Half")
    now, then = (_cost(folder, "-m", "not slow") for folder in (ROOT, release_folder()))
    met = verdict(now.cpu_seconds <= then.cpu_seconds / 2)
    for name, cost, target in (("Now", now, met), (RELEASE, then, "")):
        row(name, f"{cost.cpu_seconds:.0f} s", cost.output.splitlines()[-1], target)


if __name__ == "__main__":
    main()
