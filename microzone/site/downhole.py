"""A Vs profile from the travel times of a downhole test or a seismic cone."""

import numpy as np
from numpy.typing import NDArray

from microzone.numeric import Array
from microzone.site.profiles import Profile

_FASTEST_MS = 3500.0


def profile_from_times(
    depth_m: Array, time_s: Array, offset_m: float
) -> tuple[Profile, NDArray[np.bool_]]:
    """Make a layer between each two picks, and say which picks were kept.

    With the source x from the hole, a time t at depth z is t·z/√(z² + x²) on the vertical. The
    picks kept are the most that rise with depth, so a stray one costs only itself.

    >>> profile_from_times(np.array([10.0, 30.0]), np.array([0.05, 0.1]), 0)[0].vs_ms
    (200.0, 400.0)
    """
    vertical_s = np.append(0, time_s * depth_m / np.hypot(depth_m, offset_m))
    depth_m = np.append(0, depth_m)
    # The longest chain from the surface in which no step is faster than any ground.
    length, before = np.zeros(len(depth_m), int), np.zeros(len(depth_m), int)
    for pick in range(1, len(depth_m)):
        step_m, step_s = depth_m[pick] - depth_m[:pick], vertical_s[pick] - vertical_s[:pick]
        allowed = (step_m > 0) & (step_s * _FASTEST_MS > step_m) & (length[:pick] >= 0)
        before[pick] = np.where(allowed, length[:pick], -1).argmax()
        length[pick] = length[before[pick]] + 1 if allowed.any() else -1
    # Where the last two picks clash either may be the stray, so the slower is kept.
    slowness = vertical_s / depth_m.clip(1e-9)
    kept, pick = np.zeros(len(depth_m), bool), int(np.lexsort((slowness, length))[-1])
    while not kept[pick]:
        kept[pick], pick = True, before[pick]
    thickness_m = np.diff(depth_m[kept])
    vs_ms = thickness_m / np.diff(vertical_s[kept])
    return Profile(tuple(thickness_m.tolist()), tuple(vs_ms.tolist())), kept[1:]
