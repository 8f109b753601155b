"""From bytes to text, the way people's tools really save it."""

import codecs
import re

from polycat.core.errors import Invalid

GUESS = "cp1252"  # for text that declares nothing and is not UTF-8

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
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
        b"a".decode(name, "ignore")  # refuses codecs that are not for text, such as zlib
    except (LookupError, ValueError):
        raise Invalid(f"The encoding '{label}' is not known.") from None
    if name.startswith(("utf-16", "utf-32")):  # a stale label: it was just read as single bytes
        return None
    return name


def decode(data: bytes, charset: str = "") -> str:
    name = stated_encoding(data, charset)
    for attempt in (name,) if name else ("utf-8", GUESS):
        try:
            return data.decode(attempt)
        except UnicodeError as error:
            cause = error
    where = f" at byte {cause.start}" if isinstance(cause, UnicodeDecodeError) else ""
    raise Invalid(f"The text is not valid {name or 'UTF-8 or Windows-1252'}{where}.")
