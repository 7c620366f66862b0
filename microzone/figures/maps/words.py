"""The catalogue as a map figure needs it: in the language's digits and direction."""

from typing import Any

from microzone.atlas.captions import region_title
from microzone.atlas.layers import Layer
from microzone.atlas.manifest import Manifest
from microzone.figures.canvas import literal
from microzone.messages import Words

_RIGHT_TO_LEFT = "\u200f"  # or a line that starts with "Vs30" would run from the left


class FigureWords(Words):
    def __call__(self, key: str, /, **values: Any) -> str:
        return self.line(super().__call__(key, **values))

    def line(self, text: str) -> str:
        """Put text in the language's digits and direction."""
        return _RIGHT_TO_LEFT + self.digits(text) if self.persian else text

    def number(self, value: float) -> str:
        return self.digits(f"{value:.10g}")

    def measure(self, value: float, layer: Layer) -> str:
        return self.line(f"{value:g}{self.unit(layer)}")

    def title(self, name: str, manifest: Manifest, by_zone: bool = False) -> str:
        layer = manifest.held[name]
        title = self.line(self.name(layer))
        if by_zone:
            title = self("figure_by_zone", title=title)
        if layer.quantity == "f0" and layer.kind == "median" and manifest.f0_from_prior:
            title = self("mostly_not_measured", title=title)
        return title

    def region(self, manifest: Manifest) -> str:
        name = region_title(manifest)
        return self(f"region_{name.lower()}") if name in ("Tehran", "Iran") else literal(name)
