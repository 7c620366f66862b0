"""Run a benchmark's own function under an earlier release, taken from git."""

import compileall
import io
import json
import os
import subprocess
import sys
import tarfile
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

RELEASE = "d6049cb"
ROOT = Path(__file__).resolve().parents[1]
_SCRATCH = TemporaryDirectory()


@cache
def release_folder() -> Path:
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    folder = Path(_SCRATCH.name, RELEASE)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    folder.with_name("shared").symlink_to(ROOT.with_name("shared"))  # its tests' optional data
    compileall.compile_dir(folder / "microzone", quiet=1)  # as an installed one is
    return folder


def release_environment() -> dict[str, str]:
    """With it, `python -P -m microzone` is the release."""
    return os.environ | {"PYTHONPATH": str(release_folder())}


def in_release(script: str, *arguments: object) -> Any:
    """The JSON that a script prints. It may import the public names of `microzone` alone."""
    command = [sys.executable, "-P", script, *map(str, arguments)]
    return json.loads(subprocess.check_output(command, env=release_environment()))
