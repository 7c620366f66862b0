"""A figure's pixels as a PNG.

Pillow tries five filters on every row, which is two thirds of its time. Figures are mostly like the
row above, so this takes that one filter, and the files are about a tenth larger.
"""

import struct

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from zlib_ng import zlib_ng

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_RGB, _FILTER_UP = 2, 2
_LEVEL = 4  # zlib-ng packs this well in half the time that zlib takes for its level 1
_INCH_M = 0.0254


def png_bytes(rgba: NDArray[np.uint8], dpi: float, description: str | None = None) -> bytes:
    """Encode opaque pixels."""
    height, width = rgba.shape[:2]
    rgb = np.frombuffer(Image.fromarray(rgba).tobytes("raw", "RGB"), np.uint8).reshape(height, -1)
    rows = np.empty((height, 1 + 3 * width), np.uint8)
    rows[:, 0], rows[0, 1:] = _FILTER_UP, rgb[0]
    np.subtract(rgb[1:], rgb[:-1], out=rows[1:, 1:])
    dots_per_m = round(dpi / _INCH_M)
    chunks = [
        _chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, _RGB, 0, 0, 0)),
        _chunk(b"pHYs", struct.pack(">IIB", dots_per_m, dots_per_m, 1)),
    ]
    if description:
        chunks.append(_chunk(b"tEXt", f"Description\0{description}".encode("latin-1")))
    chunks += [_chunk(b"IDAT", zlib_ng.compress(rows.data, _LEVEL)), _chunk(b"IEND", b"")]
    return b"".join([_SIGNATURE, *chunks])


def _chunk(kind: bytes, data: bytes) -> bytes:
    checksum = zlib_ng.crc32(data, zlib_ng.crc32(kind))
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", checksum)
