"""The catalogue as a map figure needs it: in the language's digits and direction."""

from collections.abc import Iterable
from typing import Any

from microzone.atlas.captions import region_title
from microzone.atlas.layers import Layer
from microzone.atlas.manifest import Manifest
from microzone.messages import Words, topic

_RIGHT_TO_LEFT = "\u200f"  # or a line that starts with "Vs30" would run from the left
# In the order in which they are replaced: a phrase before any word that it holds.
_QUOTED = (
    *("zonation", "terrain", "tehran_study", "public_domain", "flatfile", "others"),
    *("and", "via", "iran", "large_strain", "not_converged"),
)


class FigureWords(Words):
    def __call__(self, key: str, /, **values: Any) -> str:
        return self.line(super().__call__(key, **values))

    def line(self, text: str) -> str:
        """Put text in the language's digits and direction."""
        return self.directed(self.digits(text))

    def directed(self, text: str) -> str:
        """Put text in the language's direction, and leave its digits."""
        return _RIGHT_TO_LEFT + text if self.persian else text

    def quoted(self, text: str) -> str:
        """Translate the English words that a folder stores within its credits and notes."""
        for name in _QUOTED:
            phrase = topic("figures")[f"quoted_{name}"]
            text = text.replace(phrase["en"], phrase[self.language])
        return text

    def credits(self, credits: Iterable[str]) -> str:
        """Join credits. Persian gives the sources alone, without what each is of."""
        if not self.persian:
            return " ".join(f"{credit.rstrip('.')}." for credit in credits)
        sources = dict.fromkeys(self.quoted(one.split(": ", 1)[-1]) for one in credits)
        return f"{self('figure_sources')} {f'{_RIGHT_TO_LEFT}؛ '.join(sources)}"

    def number(self, value: float) -> str:
        return self.digits(f"{value:.10g}")

    def measure(self, value: float, layer: Layer) -> str:
        return self.line(f"{value:g}{self.unit(layer)}")

    def title(self, name: str, manifest: Manifest) -> str:
        layer = manifest.held[name]
        title = self.line(self.name(layer))
        if layer.quantity == "f0" and layer.kind == "median" and manifest.f0_from_prior:
            title = self("mostly_not_measured", title=title)
        return title

    def region(self, manifest: Manifest) -> str:
        name = region_title(manifest)
        return self(f"region_{name.lower()}") if name in ("Tehran", "Iran") else name
