"""The version of the code, which every stored result is keyed by."""

import hashlib
from functools import cache
from pathlib import Path

import microzone


@cache
def code_version() -> str:
    """Give the release's number and a hash of its source, since a mended method may share one."""
    package = Path(microzone.__file__).parent
    sources = sorted([*package.rglob("*.py"), *package.glob("messages/*.toml")])
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    return f"{microzone.__version__}+{digest[:12]}"
