"""The words that files and figures put on a layer."""

from microzone.atlas.manifest import Manifest


def layer_title(name: str, manifest: Manifest) -> str:
    """A layer's title on a map. That of a frequency says if it is mostly not measured."""
    layer = manifest.declared[name]
    if manifest.f0_from_prior and layer.quantity == "f0" and layer.kind == "median":
        return f"{layer.title}, mostly not measured"
    return layer.title


def region_title(manifest: Manifest) -> str:
    """Give the region's name with a capital."""
    return manifest.region[:1].upper() + manifest.region[1:]


def synthetic_prefix(manifest: Manifest) -> str:
    """Give the word that goes before any title of a made-up map."""
    return "SYNTHETIC " if manifest.synthetic else ""


def folder_title(manifest: Manifest) -> str:
    """Title a whole map."""
    label = "SYNTHETIC data. " if manifest.synthetic else ""
    return f"{label}Seismic microzonation of {region_title(manifest)}"
