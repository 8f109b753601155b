"""From bytes to text, the way people's tools really save it."""

import codecs
import re
from collections.abc import Iterable
from typing import NamedTuple

from polycat.core.errors import Invalid


class Encoding(NamedTuple):
    name: str
    errors: str = "strict"


UTF_8 = Encoding("utf-8")
WINDOWS = Encoding("cp1252")
MIXED = Encoding("utf-8", "polycat.windows")  # UTF-8 into which some Windows-1252 was pasted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY = re.compile("[\udc80-\udcff]")
_PYTHONS_OWN = ("punycode", "idna", "unicode-escape", "raw-unicode-escape")  # and very slow
_XML_DECLARATION = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.:-]{1,40})")


def stated_encoding(start: bytes, charset: str = "") -> str | None:
    """The encoding that the first bytes, a Content-Type's charset or an XML declaration state."""
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    if len(start) >= 4 and (start[0] == 0) != (start[1] == 0) and 0 in start[2:4]:
        return "utf-16-be" if start[0] == 0 else "utf-16-le"  # ASCII in UTF-16, without a mark
    declared = _XML_DECLARATION.match(start[:300])
    label = charset or (declared[1].decode() if declared else "")
    if not label:
        return None
    try:
        name = codecs.lookup(label).name
        if name in _PYTHONS_OWN:
            raise LookupError(name)
        b"a".decode(name, "ignore")  # refuses codecs that are not for text, such as zlib
    except (LookupError, ValueError):
        raise Invalid(f"The encoding '{label}' is not known.") from None
    if name.startswith(("utf-16", "utf-32")):  # a stale label: it was just read as single bytes
        return None
    return name


def guessed_encoding(chunks: Iterable[bytes]) -> Encoding:
    """For text that states none: what most of its bytes outside ASCII are."""
    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    fitting = stray = 0
    for text in map(decoder.decode, chunks):  # a last character that is cut off does not count
        if not text.isascii():
            strays = len(_STRAY.findall(text))
            fitting += len(text) - len(text.encode("ascii", "ignore")) - strays
            stray += strays
    if not stray:
        return UTF_8
    return MIXED if fitting > stray else WINDOWS


def decode(data: bytes, charset: str = "") -> str:
    name = stated_encoding(data, charset)
    try:
        try:
            return data.decode(name or "utf-8")
        except UnicodeError:
            if name:
                raise
            return data.decode(*guessed_encoding([data, b"\n"]))
    except UnicodeError as error:
        where = f" at byte {error.start}" if isinstance(error, UnicodeDecodeError) else ""
        raise Invalid(f"The text is not valid {name or 'UTF-8 or Windows-1252'}{where}.") from None


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode(WINDOWS.name), error.end


codecs.register_error(MIXED.errors, _as_windows)
