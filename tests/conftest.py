from pathlib import Path

import pytest

REFERENCE = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The optional reference folder beside the checkout."""
    if not (REFERENCE / "data").is_dir():
        pytest.skip("the optional reference data is not in ../shared")
    return REFERENCE
