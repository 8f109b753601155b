"""What a request says: its body in any of three encodings, its action and its page."""

import re
from codecs import BOM_UTF8
from collections.abc import Collection

from polycat.core.errors import Invalid, TooLarge
from polycat.core.search.query import Window
from polycat.core.text import UNSTORABLE
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.encoding import decode
from polycat.dialects.wire.formats.jsondata import Fields

DEFAULT_LIMIT = 100
HIGHEST_LIMIT = 250

_FILE_PART = "fileToUpload"
_FORMS = ("application/x-www-form-urlencoded", "multipart/form-data")
_MEMORY = re.compile(r"(-1|[0-9]{1,15}(?:\.[0-9]{1,15})?) ?(?:([MGTP])B?)?", re.IGNORECASE)
_GIGABYTES = {"M": 1 / 1024, "G": 1, "T": 1024, "P": 1024**2}


def window(call: Call) -> Window:
    limit = call.count("limit")
    return Window(
        call.count("offset") or 0, DEFAULT_LIMIT if limit is None else min(limit, HIGHEST_LIMIT)
    )


def body(call: Call) -> Fields:
    """A JSON object, a form of strings, or JSON in a multipart file. No body has no fields."""
    if call.uploads:
        upload = call.uploads.get(_FILE_PART) or next(iter(call.uploads.values()))
        if upload.file.size > call.limits.body_bytes:
            raise TooLarge(f"The file is larger than the limit of {call.limits.body_bytes} bytes.")
        return call.json(decode(upload.file.path.read_bytes()))
    start = call.body.removeprefix(BOM_UTF8).lstrip()[:1]
    # `curl -d '{...}'` calls its JSON a form, and some scripts name no type for a form.
    if start in (b"{", b"[") or (start and call.content_type[0] not in (*_FORMS, "")):
        return call.json()
    if _FILE_PART in call.form:  # the part came without a file name
        return call.json(call.form[_FILE_PART])
    for key, value in call.form.items():
        if UNSTORABLE.search(key + value):
            raise Invalid(f"{key[:100]} holds a control character.")
    return Fields(dict(call.form))


def choice(fields: Fields, key: str, choices: Collection[str], default: str | None = None) -> str:
    """One of the choices, sent in any case and returned as listed. Required without a default."""
    sent = fields.text(key).strip().lower()
    found = next((name for name in choices if name.lower() == sent), None if sent else default)
    if found is None:
        raise fields.invalid(key, f"must be one of {', '.join(choices)}")
    return found


def optional_text(fields: Fields, key: str) -> str | None:
    """Null and empty text stay apart, so that each comes back as it was sent."""
    return None if fields.data.get(key) is None else fields.text(key)


def integer(fields: Fields, key: str, default: int) -> int:
    value = fields.integer(key)
    return default if value is None else value


def gigabytes(fields: Fields, key: str) -> int | float | None:
    """From a number of them, or from text such as `512MB`."""
    value = fields.data.get(key)
    if value is None or value == "":
        return None
    if isinstance(value, str) and (found := _MEMORY.fullmatch(value.strip())):
        value = float(found[1]) * _GIGABYTES[(found[2] or "G").upper()]
    if type(value) not in (int, float) or abs(value) > 1e15:
        raise fields.invalid(key, "must be a number of gigabytes, or text such as '8GB'")
    return int(value) if value == int(value) else float(value)
