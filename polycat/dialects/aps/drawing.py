"""The demo's icons and screenshots, drawn from rectangles."""

import struct
import zlib
from collections.abc import Sequence

Colour = tuple[int, int, int]

_WHITE, _PAPER, _GREY = (255, 255, 255), (244, 245, 248), (208, 213, 221)


class _Canvas:
    def __init__(self, width: int, height: int, colour: Colour) -> None:
        self._size = (width, height)
        self._rows = [bytearray(bytes(colour) * width) for _ in range(height)]

    def box(self, x: int, y: int, width: int, height: int, colour: Colour) -> None:
        for row in self._rows[y : y + height]:
            row[3 * x : 3 * (x + width)] = bytes(colour) * width

    def png(self) -> bytes:
        header = struct.pack(">IIBBBBB", *self._size, 8, 2, 0, 0, 0)  # eight bits of R, G and B
        pixels = zlib.compress(b"".join(b"\0" + row for row in self._rows))
        chunks = (b"IHDR" + header, b"IDAT" + pixels, b"IEND")
        return b"\x89PNG\r\n\x1a\n" + b"".join(
            (len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4) for chunk in chunks
        )


def icon(colour: Colour, glyph: Sequence[str]) -> bytes:
    """`glyph` is five rows of five characters, with `#` for white."""
    canvas = _Canvas(128, 128, colour)
    for y, row in enumerate(glyph):
        for x, cell in enumerate(row):
            canvas.box(24 + 16 * x, 24 + 16 * y, 16, 16, _WHITE if cell == "#" else colour)
    return canvas.png()


def front_page(colour: Colour) -> bytes:
    canvas = _window(colour)
    canvas.box(32, 72, 576, 120, _pale(colour))
    canvas.box(56, 104, 240, 18, colour)
    canvas.box(56, 136, 360, 10, _WHITE)
    for left in (32, 232, 432):
        canvas.box(left, 216, 176, 152, _WHITE)
        canvas.box(left + 12, 228, 152, 72, _pale(colour))
        for line, width in enumerate((152, 128, 88)):
            canvas.box(left + 12, 312 + 16 * line, width, 8, _GREY)
    return canvas.png()


def dashboard(colour: Colour) -> bytes:
    canvas = _window(colour)
    canvas.box(0, 48, 140, 352, _WHITE)
    for line in range(6):
        canvas.box(20, 76 + 32 * line, 100 - 12 * (line % 3), 10, _GREY if line else colour)
    canvas.box(164, 72, 452, 304, _WHITE)
    for bar in range(10):
        height = 40 + 16 * bar + (colour[bar % 3] * (bar + 1)) % 70
        canvas.box(188 + 42 * bar, 352 - height, 26, height, colour if bar > 6 else _pale(colour))
    return canvas.png()


def _window(colour: Colour) -> _Canvas:
    canvas = _Canvas(640, 400, _PAPER)
    canvas.box(0, 0, 640, 48, colour)
    canvas.box(20, 17, 96, 14, _WHITE)
    for left in (440, 504, 568):
        canvas.box(left, 20, 48, 8, _pale(colour))
    return canvas


def _pale(colour: Colour) -> Colour:
    red, green, blue = (255 - (255 - part) // 3 for part in colour)
    return red, green, blue
