"""The names and values of a query string or a form."""

from collections.abc import Iterable
from urllib.parse import unquote_to_bytes

from polycat.core.errors import Invalid
from polycat.dialects.wire.formats.encoding import decode

MOST_ARGUMENTS = 1000


class Arguments(dict[str, str]):
    """The last value of each name. Starlette's MultiDict does the same in ten times the time."""

    __slots__ = ("_pairs",)

    def __init__(self, pairs: Iterable[tuple[str, str]] = ()) -> None:
        self._pairs = list(pairs)
        super().__init__(self._pairs)

    def getlist(self, name: str) -> list[str]:
        return [value for key, value in self._pairs if key == name] if name in self else []

    def multi_items(self) -> list[tuple[str, str]]:
        return list(self._pairs)


def url_decoded(encoded: bytes) -> list[tuple[str, str]]:
    """Old clients send Latin-1 too, so each value is decoded as a file would be."""
    parts = encoded.decode("latin-1").replace("+", " ").split("&", MOST_ARGUMENTS)
    if len(parts) > MOST_ARGUMENTS:
        raise Invalid(f"There are more than {MOST_ARGUMENTS} arguments.")
    pairs = [part.partition("=")[::2] for part in parts if part]
    if encoded.isascii() and b"%" not in encoded:
        return pairs
    return [(_unquoted(key), _unquoted(value)) for key, value in pairs]


def _unquoted(text: str) -> str:
    plain = text.isascii() and "%" not in text
    return text if plain else decode(unquote_to_bytes(text.encode("latin-1")))
