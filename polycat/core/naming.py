"""The rules for unique names, and how a free one is derived."""

import itertools
import re
from collections.abc import Callable

from polycat.core.caller import Caller
from polycat.core.errors import Invalid
from polycat.core.model.entry import Entry
from polycat.core.model.record import new_typed_uuid, new_uuid
from polycat.core.text import lower, slug

LONGEST_NAME = 100
APP_TYPE = "005"
_NAME = re.compile(f"[a-z0-9_-]{{2,{LONGEST_NAME}}}")


def is_name(name: str) -> bool:
    return _NAME.fullmatch(name) is not None


def check_name(name: str) -> None:
    """The rule for entries, organizations and groups."""
    if not is_name(name):
        raise Invalid(
            f"name must be 2 to {LONGEST_NAME} lower-case letters, digits, '-' or '_': '{name}'"
        )


def first_free(base: str, separator: str, taken: Callable[[str], object], number: int) -> str:
    """`base`, else `base-2`, `base-3` and so on, cut to fit."""
    # Counting through thousands of namesakes would be slow, and a record's own number is free.
    for count in itertools.chain(range(1, 20), itertools.count(number)):
        suffix = f"{separator}{count}" if count > 1 else ""
        candidate = base[: LONGEST_NAME - len(suffix)] + suffix
        if not taken(candidate):
            return candidate
    raise AssertionError("the count is endless")


def with_keys(caller: Caller, entry: Entry) -> Entry:
    """The entry with a number, and a free value for each unique key that it lacks."""
    find, unused = caller.store.find, caller.transaction.unused
    number = entry.number or caller.transaction.next_number(Entry)

    def name_taken(name: str) -> bool:
        return bool(find(Entry, "name", name) or (not entry.app_id and find(Entry, "app_id", name)))

    name = entry.name
    if not name:
        base = slug(entry.app_id or entry.title, keep="_")
        name = first_free(base if len(base) > 1 else f"entry-{number}", "-", name_taken, number)
    return entry.but(
        number=number,
        name=name,
        handle=entry.handle
        or free_handle(caller, slug(entry.title, ".") or slug(name, "."), number),
        app_id=entry.app_id or name,
        uuid=entry.uuid or unused(Entry, "uuid", new_uuid()),
        typed_uuid=entry.typed_uuid or unused(Entry, "typed_uuid", new_typed_uuid(APP_TYPE)),
    )


def free_handle(caller: Caller, wanted: str, number: int) -> str:
    def taken(handle: str) -> object:
        return caller.store.find(Entry, "handle", lower(handle))

    return first_free(wanted or f"entry.{number}", ".", taken, number)
