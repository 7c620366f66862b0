"""Reading the scores of a validation, as a manifest of any release holds them."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Coverage(NamedTuple):
    """The share of hidden values that a range `held`, and the share that it is `meant` to."""

    meant: float
    held: float

    @property
    def phrases(self) -> dict[str, str]:
        return {"range": f"{self.meant:.0%}", "coverage": f"{self.held:.0%}"}


def coverage_of(scores: Mapping[str, Any]) -> Coverage:
    """Give the 90% range's coverage. Maps of earlier releases scored only the 95% range."""
    if "coverage90" in scores:
        return Coverage(0.9, scores["coverage90"])
    return Coverage(0.95, scores["coverage95"])
