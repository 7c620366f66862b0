"""How the holes were assessed for liquefaction, and how their results were mapped."""

from microzone.publish.report.draft import Draft
from microzone.publish.report.word.text import literal

_WORKS = {"bi2014": "Boulanger & Idriss 2014", "youd2001": "Youd et al. 2001"}
# Each count in the manifest, with the stations' column whose codes it counts.
_COUNTED = {"methods": "method", "logs": "log", "shaking": "shaking", "assumed": "assumed"}


def write(draft: Draft) -> None:
    """Write the method's section on liquefaction. The map's notes give the earthquake."""
    words, record = draft.words, draft.manifest.liquefaction
    draft.section(words("method_liquefaction"))
    draft.say("about_liquefaction", km=f"{record['reach_km']:g}")
    rows = []
    for key, column in _COUNTED.items():
        for code, count in record[key].items():
            phrase = f"liquefaction_{column}_{code}"
            name = words(phrase) if words.has(phrase) else literal(code)
            rows.append([words(f"column_liquefaction_{column}"), name, f"{count:,}"])
    if record["gravel"]:
        rows.append([words("holes_gravel"), words("holes_gravel_means"), f"{record['gravel']:,}"])
    if rows:
        draft.table(
            words("holes_table"), words.cells("holes_head"), rows, (3, 4, 1), text_columns=2
        )
    for method in record["methods"].keys() & _WORKS.keys():
        draft.cite(_WORKS[method], "use_liquefaction")
