"""The record that a path or a document names: by number, or by `s:` and its name."""

from collections.abc import Iterable
from typing import Protocol, TypeVar

from polycat.core.caller import LIVE, Caller
from polycat.core.errors import NotFound
from polycat.core.model.entry import Entry
from polycat.core.model.record import Flag
from polycat.core.search.query import R
from polycat.core.text import lower
from polycat.dialects.appdb.parse.nodes import whole_number
from polycat.dialects.wire.call import Call

MODERATED = frozenset({Flag.MODERATED})  # it admits admins alone: nobody else may read those
_WITH_DELETED = MODERATED | {Flag.DELETED}


class Numbered(Protocol):
    @property
    def number(self) -> int: ...


N = TypeVar("N", bound=Numbered)


def record(
    caller: Caller, kind: type[R], key: str, by: str = "handle", admit: frozenset[Flag] = LIVE
) -> R:
    if key[:2].lower() == "s:":
        found = caller.lookup_by(kind, by, lower(key[2:]), admit)
    else:
        found = caller.lookup(kind, whole_number(key), admit)
    if found is None:  # in the same words whether it is hidden or absent
        raise NotFound(f"There is no {kind.kind.name} '{key}'.")
    return found


def application(call: Call, key: str | None = None) -> Entry:
    """The one in the path, unless a key is given. Admins can still read a deleted one."""
    auditing = call.actor.is_admin and call.method in ("GET", "HEAD")
    admit = _WITH_DELETED if auditing else MODERATED
    return record(call.caller, Entry, call.params["id"] if key is None else key, admit=admit)


def part(parts: Iterable[N], key: str, what: str) -> N:
    """One of an application's tags, publications or ratings."""
    number = whole_number(key)
    found = next((each for each in parts if each.number == number), None)
    if found is None:
        raise NotFound(f"The application has no {what} '{key}'.")
    return found
