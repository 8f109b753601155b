"""Who is looking, from where, and in how much detail."""

from collections.abc import Callable, Hashable
from enum import Enum

from polycat.core.research import vocabularies
from polycat.core.research.vocabularies import Glossary
from polycat.core.search.query import Page, R
from polycat.dialects.wire.call import Call


class Mode(Enum):
    """The values of `listmode`."""

    SHORT = "listing"
    LIST = ""
    ENTRY = "details"


_MODES = {mode.value: mode for mode in Mode}


def list_mode(call: Call) -> Mode:
    return _MODES.get(call.query.get("listmode", "").strip().lower(), Mode.LIST)


class View:
    def __init__(self, call: Call) -> None:
        self.caller = call.caller
        self.base = call.base
        self.root = call.root
        self.signed_in = call.actor.signed_in
        self._glossary: Glossary | None = None

    @property
    def glossary(self) -> Glossary:
        self._glossary = self._glossary or vocabularies.glossary(self.caller)
        return self._glossary

    def each(self, page: Page[R], render: "Render[R]", mode: Mode) -> list[bytes]:
        """The page's records, from the cache wherever they have been rendered so before."""
        return self.caller.rendered(page, self._key(mode), lambda r: render(self, r, mode).encode())

    def one(self, record: R, render: "Render[R]", mode: Mode = Mode.ENTRY) -> bytes:
        key = self._key(mode)
        return self.caller.rendered_one(record, key, lambda r: render(self, r, mode).encode())

    def _key(self, mode: Mode) -> Hashable:
        return "appdb", mode.value, self.base, self.signed_in


Render = Callable[[View, R, Mode], str]
