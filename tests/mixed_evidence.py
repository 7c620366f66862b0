"""Made-up evidence of every kind about one town, dealt out at random into files."""

import numpy as np
import pandas as pd


def _pieces(random):
    """Each is the rows that must stay in one file: a value, or one log of one hole."""
    for number in range(14):
        lat, lon = np.round(random.uniform((35.68, 51.38), (35.72, 51.43)), 5)
        place = {"station": f"S{number}", "lat": lat, "lon": lon, "synthetic": "yes"}
        vs_ms = round(random.uniform(180, 600))
        depths_m = (3, 10, 20, 30)
        values = [
            {"vs30": vs_ms, "vs30_method": "reported"},
            {"vs30": round(1.2 * vs_ms), "vs30_method": "inversion"},
            {"fpeak": round(random.uniform(0.8, 7), 2), "a0": round(random.uniform(2, 6), 1)},
            {"class2800": "III"},
            {"bedrock_depth": round(random.uniform(10, 90))},
        ]
        offered = [("table", [place | value]) for value in values]
        offered.append(("logs", [place | {"depth": z, "vs": vs_ms + 4 * z} for z in depths_m]))
        blows = random.integers(5, 45, len(depths_m))
        tests = [place | {"depth": z, "spt": n} for z, n in zip(depths_m, blows, strict=True)]
        offered.append(("blows", tests))
        for chosen in random.permutation(len(offered))[: random.integers(1, 5)]:
            yield offered[chosen]
        if number % 5 == 0:  # another station's name at the same spot
            yield "table", [place | {"station": f"T{number}", "vs30": vs_ms + 30}]


def split_evidence(folder, seed, parts, dealing=0):
    """The same `seed` gives the same evidence, whatever the `parts` and the `dealing`."""
    pieces, deal = list(_pieces(np.random.default_rng(seed))), np.random.default_rng(dealing)
    files = {}
    for index in deal.permutation(len(pieces)):
        kind, rows = pieces[index]
        files.setdefault(folder / f"{kind}{deal.integers(parts)}.csv", []).extend(rows)
    for path, rows in files.items():
        pd.DataFrame(rows).to_csv(path, index=False)
    return list(files)
