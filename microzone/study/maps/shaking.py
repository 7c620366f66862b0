"""What a reader is told of the layers of amplification and of surface shaking."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from microzone.atlas.manifest import Note
from microzone.atlas.surface import code_shape
from microzone.errors import Gravity, warn
from microzone.mapping.amplification import Shaking
from microzone.messages import Notice
from microzone.publish.page.plots import Plot
from microzone.site.amplification import (
    SPECTRUM_PERIODS_S,
    VS30_RANGE_MS,
    ln_site_spectrum,
    returned_to_term,
)
from microzone.site.classes import STANDARD_2800
from microzone.site.design_spectrum import nearest_zone
from microzone.stations.analyses import analysed, numbers_of, rock_vs_ms, spectra_g
from microzone.stations.columns import RESPONSE_FLAGS


def report_unmapped_analyses(stations: pd.DataFrame) -> None:
    """Warn of analysed profiles that a map without the rock's shaking cannot use."""
    if count := int(analysed(stations).sum()):
        warn(
            f"The table gives the amplification of {count:,} station(s), and it is not mapped. "
            "Those layers need the rock's shaking: give --rock-pga, in g or as a raster.",
            Gravity.DROPPED,
        )


def with_spectra(
    plots: Mapping[str, Mapping[str, Plot]], stations: pd.DataFrame
) -> dict[str, Mapping[str, Plot]]:
    """Add to the stations' plots each analysis's surface spectrum, and the code's beside it.

    Beyond its column's period, a spectrum returns to the site term by `analysis_weight`.
    """
    rows = stations[analysed(stations)]
    rock_g, own_g = spectra_g(rows, "rock_sa"), spectra_g(rows, "surface_sa")
    vs30_ms = numbers_of(rows, "vs30")
    pga_g = np.where(np.isnan(rock_g[:, 0]), numbers_of(rows, "rock_pga"), rock_g[:, 0])
    ln_term = ln_site_spectrum(vs30_ms, pga_g) - ln_site_spectrum(rock_vs_ms(rows), pga_g)
    column_s = numbers_of(rows, "column_period")[:, None]
    sa_g = returned_to_term(own_g, rock_g * np.exp(ln_term), SPECTRUM_PERIODS_S, column_s)
    added = dict(plots)
    for row in np.flatnonzero(np.isfinite(own_g * sa_g).sum(axis=1) > 1):
        curves = {"periods_s": np.array(SPECTRUM_PERIODS_S), "sa_g": sa_g[row]}
        if np.isfinite(vs30_ms[row] + pga_g[row]):
            label = str(STANDARD_2800.label(vs30_ms[row]))
            curves["code_g"] = pga_g[row] * code_shape(label, nearest_zone(pga_g[row]))
        known, name = np.isfinite(sa_g[row]), rows["station"].iloc[row]
        plot = {key: values[known].round(4).tolist() for key, values in curves.items()}
        added[name] = {**plots.get(name, {}), "spectrum": plot}
    return added


def shaking_notes(shaking: Shaking, beyond_share: float) -> list[Note]:
    """Say what the layers rest on. `beyond_share` of the map is outside the site term's range."""
    correction = Notice("by_profiles", n=shaking.used) if shaking.used else Notice("by_no_profile")
    notes = [Notice("note_amplification", correction=correction, rock=shaking.rock.name)]
    if shaking.return_period:
        notes.append(Notice("surface_return_period", years=f"{shaking.return_period:g}"))
    if len(shaking.flagged):
        flags = "; ".join(shaking.flagged[RESPONSE_FLAGS].value_counts().index[:5])
        notes.append(Notice("note_untrusted", n=len(shaking.flagged), flags=flags))
    if beyond_share:
        (low, high), percent = VS30_RANGE_MS, 100 * float(beyond_share)
        notes.append(Notice("note_beyond_site_term", percent=percent, low=low, high=high))
        warn(notes[-1].text())
    return [Note.of(notice) for notice in (*notes, Notice("shaking_caution"))]
