"""How a long workflow tells its caller where it is."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]  # the step, units done, units in all


def silent(step: str, done: int, total: int) -> None:
    """Report nothing."""
