"""What an answer says of liquefaction. The page's `wording.js` makes the same choices."""

from collections.abc import Mapping
from typing import Any

from microzone.atlas import shown
from microzone.atlas.manifest import Manifest
from microzone.messages import Words
from microzone.site.quantities import LIQUEFACTION

LPI_CLASSES = ("lpi_low", "lpi_high", "lpi_very_high")  # the keys of their names


def scenario_label(manifest: Manifest) -> str:
    """Give the earthquake in symbols, as in "M 7.1, 0.24 g", or nothing if it is not stated."""
    magnitudes, pga_g = (manifest.liquefaction.get(key) for key in ("magnitudes", "pga_g"))
    if not (magnitudes and pga_g):
        return ""
    magnitude = "–".join(dict.fromkeys(f"{one:g}" for one in (magnitudes[0], magnitudes[-1])))
    pga = "–".join(dict.fromkeys(f"{one:.2f}" for one in pga_g))
    return f"M {magnitude}, {pga} g"


def liquefaction_cautions(manifest: Manifest, codes: Mapping[str, Any]) -> list[str]:
    """Give the keys of what must be said beside the estimates, or in their place."""
    if not manifest.liquefaction:
        return []
    if not any(codes.get(name) for name in LIQUEFACTION):
        return ["short_far_from_holes"]
    if manifest.liquefaction.get("mixed"):
        return ["short_liquefaction", "short_liquefaction_mixed"]
    return ["short_liquefaction"]


def chance_text(codes: Mapping[str, int]) -> str | None:
    """Give the percentage chance of LPI over 5, or None where there is none."""
    code = codes.get("lpi_over_5")
    return shown.percent_text(shown.decode("lpi_over_5", code)) if code else None


def liquefaction_sentences(manifest: Manifest, codes: Mapping[str, int], say: Words) -> list[str]:
    """Word the long answer's paragraph. The map's notes add the scenario."""
    sentences = []
    for name in LIQUEFACTION:
        if estimate := shown.shown_estimate(name, codes):
            layer = manifest.declared[name]
            values = vars(estimate) | {"support": estimate.support_percent}
            sentences.append(
                say("any_median", title=say.name(layer), unit=say.unit(layer), **values)
            )
        if name == "lpi" and (percent := chance_text(codes)):
            sentences.append(say("lpi_chance", percent=percent))
    if manifest.liquefaction and not sentences:
        return [say("far_from_holes")]
    return sentences


def station_liquefaction(station: Mapping[str, Any], say: Words) -> list[str]:
    """Word a hole's own LPI, which may be a lower bound."""
    if not isinstance(lpi := station.get("lpi"), int | float):
        return []
    is_bound = station.get("lpi_is_lower_bound") or station.get("lpi_lower_bound")
    key = "station_beyond_lpi" if is_bound else "station_lpi"
    return [say(key, value=shown.value_text("lpi", lpi))]
