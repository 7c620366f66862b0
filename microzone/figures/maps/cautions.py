"""Which of a folder's notes belong on which map."""

import re

from microzone.atlas.layers import LAYERS, SHAKING
from microzone.atlas.manifest import Manifest, Note
from microzone.messages.catalogue import find_phrase
from microzone.site.quantities import FREQUENCIES, LIQUEFACTION

# The shaking and the zones are made from the mapped Vs30, and are as weak as it is.
_ON_VS30 = ("vs30", "zones", *SHAKING)
# By a notice's code: the quantities, or single maps, that it speaks of.
_SUBJECTS = {
    "note_peaks": _ON_VS30,
    "note_thin": _ON_VS30,
    "note_zonation": _ON_VS30,
    "note_exponent": ("vs30",),
    "note_low_peaks": ("vs30", "class2800_by_peak"),
    "note_weak_frequency": (*FREQUENCIES, "kg"),
    "note_thickness": ("bedrock_depth",),
    "note_amplification": SHAKING,
    "surface_return_period": SHAKING,
    "note_untrusted": SHAKING,
    "note_beyond_site_term": SHAKING,
    "shaking_caution": SHAKING,
    "note_liquefaction": LIQUEFACTION,
    "note_liquefaction_mixed": LIQUEFACTION,
    "note_holes_extended": LIQUEFACTION,
    "note_holes_bounds": LIQUEFACTION,
}
_TELLING_LETTERS = 24


def own_notes(manifest: Manifest, name: str) -> list[Note]:
    """Give the notes of one map. A note that we cannot place goes on all, so none is lost."""
    about = {name, LAYERS[name].quantity} if name in LAYERS else {name}
    return [note for note in manifest.notes if about & set(_SUBJECTS.get(_code(note), about))]


def _code(note: Note) -> str:
    """An older folder has only the sentence, which is known by a run of its fixed words."""
    if note.notice:
        return str(note.notice.get("code"))
    for code in _SUBJECTS:
        runs = re.split(r"\{[^}]*\}", find_phrase(code).get("en", ""))
        if any(run[:_TELLING_LETTERS] in note.en for run in runs if len(run) >= _TELLING_LETTERS):
            return code
    return ""
