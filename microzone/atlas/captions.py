"""The words that files and figures put on a layer."""

from microzone.atlas.manifest import Manifest


def layer_title(name: str, manifest: Manifest) -> str:
    """A layer's title on a map. That of a frequency says if it is mostly not measured."""
    layer = manifest.declared[name]
    if manifest.f0_from_prior and layer.quantity == "f0" and layer.kind == "median":
        return f"{layer.title}, mostly not measured"
    return layer.title


def region_title(manifest: Manifest) -> str:
    return manifest.region[:1].upper() + manifest.region[1:]


def folder_title(manifest: Manifest) -> str:
    label = "SYNTHETIC data. " * manifest.synthetic
    return f"{label}Seismic microzonation of {region_title(manifest)}"
