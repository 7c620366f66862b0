"""What a layer says of itself once it has left the folder: title, credits, licence and caution."""

from dataclasses import replace

from microzone.atlas.captions import folder_title, layer_title
from microzone.atlas.layers import Layer
from microzone.atlas.manifest import Manifest
from microzone.messages import Words

CAUTION = Words()("caution")
_NON_COMMERCIAL = "CC BY-NC-SA"


def licence_of(manifest: Manifest) -> str:
    """A map takes the terms of the data behind it, which its credits state."""
    if any(_NON_COMMERCIAL in credit for credit in manifest.credits):
        terms = (
            f"{_NON_COMMERCIAL} 4.0, as for stations behind this map: not for commercial use; give "
            "credit, and share alike."
        )
    else:
        terms = "The owner of the station data sets the terms; Microzone adds none."
    return f"{terms} Each credited source keeps its own terms."


def caution_of(manifest: Manifest) -> str:
    """Join all that a map's reader is warned of."""
    made_up = ["SYNTHETIC data: made up, and of no real place."] if manifest.synthetic else []
    return " ".join([*made_up, CAUTION, *(note.en for note in manifest.notes)])


def described(title: str, manifest: Manifest) -> dict[str, str]:
    """A layer's tags."""
    return {
        "title": f"{folder_title(manifest)}: {title}",
        "credits": " ".join(f"{credit.removesuffix('.')}." for credit in manifest.credits),
        "licence": licence_of(manifest),
        "caution": caution_of(manifest),
    }


def raster_title(layer: Layer, manifest: Manifest) -> str:
    """Title a raster, with its unit."""
    title = layer_title(layer.name, manifest) if layer.name in manifest.layers else layer.title
    return layer.with_unit(title)


def vector_title(name: str, manifest: Manifest) -> str:
    return {
        "stations": "Stations",
        "classes": f"Site class polygons, {manifest.scheme.name}",
        "contours": "Contours",
        "zones": "Zones",
        "districts": "Districts",
        "faults": "Faults",
        "fault_setback": f"Fault setback, {manifest.faults.get('setback_m') or 0:g} m",
    }[name]


def mapped_chance(layer: Layer) -> Layer:
    """What the page shows of a probability layer: in each cell, the band of the cell's class.

    No style can choose a band cell by cell, so it has a raster of its own.
    """
    title = f"Probability of the mapped site class, {layer.scheme.name}"
    return replace(layer, name=f"{layer.name}_mapped", kind="chance", title=title)


def provenance(manifest: Manifest) -> list[str]:
    """Say where a map came from and how to read it, a paragraph at a time."""
    return [
        f"{folder_title(manifest)}, built {manifest.created} "
        f"by Microzone {manifest.microzone_version}.",
        "Values are map estimates, and no substitute for a site investigation. Sigma is the "
        "standard deviation of the natural logarithm, or of the square root where a layer says so. "
        "Support runs from 0, where stations say nothing, to 1.",
        *(note.en for note in manifest.notes),
        *manifest.credits,
        licence_of(manifest),
    ]
