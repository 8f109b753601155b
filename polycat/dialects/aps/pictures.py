"""The type and the size of a package's pictures."""

import posixpath
import struct

BINARY = "application/octet-stream"
# Only pictures get a type of their own, so that no member is ever taken for a page or a script.
_TYPES = {
    ".bmp": "image/bmp",
    ".gif": "image/gif",
    ".ico": "image/x-icon",
    ".jpeg": "image/jpeg",
    ".jpg": "image/jpeg",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".webp": "image/webp",
}
_JPEG_FRAMES = range(0xC0, 0xC4)


def media_type(path: str) -> str:
    return _TYPES.get(posixpath.splitext(path)[1].lower(), BINARY)


def dimensions(start: bytes) -> tuple[int, int]:
    """The width and height in the first bytes of a PNG, GIF or JPEG; else zeros."""
    try:
        if start.startswith(b"\x89PNG"):
            return struct.unpack_from(">II", start, 16)
        if start.startswith(b"GIF8"):
            return struct.unpack_from("<HH", start, 6)
        position = 2
        while start.startswith(b"\xff\xd8"):
            marker, length, height, width = struct.unpack_from(">xBHxHH", start, position)
            if marker in _JPEG_FRAMES:
                return width, height
            position += 2 + length
    except struct.error:  # cut short
        pass
    return 0, 0
