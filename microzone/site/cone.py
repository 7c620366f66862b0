"""The readings of a cone penetration test."""

from typing import NamedTuple

from microzone.numeric import Array


class ConeLog(NamedTuple):
    """Readings in order of depth. A sleeve friction or a pore pressure may be NaN."""

    depth_m: Array
    qc_kpa: Array
    fs_kpa: Array
    u2_kpa: Array
    area_ratio: float  # NaN where it is not given
    rows: Array  # in its file
