"""What a reader is told of the layers of amplification and of surface shaking."""

import pandas as pd

from microzone.atlas.manifest import Note
from microzone.errors import Gravity, warn
from microzone.mapping.amplification import Shaking
from microzone.messages import Notice
from microzone.site.amplification import VS30_RANGE_MS
from microzone.stations.analyses import analysed
from microzone.stations.columns import RESPONSE_FLAGS


def report_unmapped_analyses(stations: pd.DataFrame) -> None:
    """Warn of analysed profiles that a map without the rock's shaking cannot use."""
    if count := int(analysed(stations).sum()):
        warn(
            f"The table gives the amplification of {count:,} station(s), and it is not mapped. "
            "Those layers need the rock's shaking: give --rock-pga, in g or as a raster.",
            Gravity.DROPPED,
        )


def shaking_notes(shaking: Shaking, beyond_share: float) -> list[Note]:
    """Say what the layers rest on. `beyond_share` of the map is outside the site term's range."""
    correction = Notice("by_profiles", n=shaking.used) if shaking.used else Notice("by_no_profile")
    notes = [Notice("note_amplification", correction=correction, rock=shaking.rock.name)]
    if len(shaking.flagged):
        flags = "; ".join(shaking.flagged[RESPONSE_FLAGS].value_counts().index[:5])
        notes.append(Notice("note_flagged", n=len(shaking.flagged), flags=flags))
    if beyond_share:
        (low, high), percent = VS30_RANGE_MS, 100 * float(beyond_share)
        notes.append(Notice("note_beyond_site_term", percent=percent, low=low, high=high))
        warn(notes[-1].text())
    return [Note.of(notice) for notice in (*notes, Notice("shaking_caution"))]
