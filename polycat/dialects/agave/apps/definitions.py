"""Reading a definition. Only what differs from the entry as it is shown is checked and stored."""

import re
from collections.abc import Collection

import orjson

from polycat.core import apps
from polycat.core.model.entry import Entry, Origin
from polycat.core.model.execution import PLAIN, PORT_GROUPS, Execution
from polycat.dialects.agave.apps import shapes
from polycat.dialects.agave.apps.ports import read_ports
from polycat.dialects.agave.arguments import choice, gigabytes, optional_text
from polycat.dialects.wire.formats.jsondata import Fields

BLANK = Entry(origin=Origin.APP)
REQUIRED = (
    *("name", "version", "executionSystem", "executionType", "parallelism"),
    *("deploymentPath", "templatePath", "testPath"),
)

_KEYS = tuple(shapes.definition(BLANK))
_RULES = {
    "name": (re.compile(r"[A-Za-z0-9._()-]{1,64}"), "must be 1 to 64 letters, digits or '._-()'"),
    "version": (re.compile(r"[0-9][0-9.]{1,15}"), "must be 2 to 16 digits and dots, as in '1.0'"),
}
_KEYWORDS = {
    "executionType": ("HPC", "CONDOR", "CLI", "ATMOSPHERE"),
    "parallelism": ("SERIAL", "PARALLEL", "PTHREAD"),
}


def new(fields: Fields) -> Entry:
    for key in REQUIRED:
        fields.required_text(key)
    return changed(BLANK.but(execution=Execution(name=_checked(fields, "name"))), fields)


def changed(entry: Entry, fields: Fields, keys: Collection[str] | None = None) -> Entry:
    """The entry with these keys of the definition; by default with all, absent ones reset.

    An entry that is not an app was never a whole definition, so it keeps what is left out.
    """
    if keys is None:
        keys = _KEYS if apps.is_app(entry) else fields.data
    shown = shapes.definition(entry)
    for key in _KEYS:
        if key in keys and not _same(fields.data.get(key), shown[key]):
            if key in REQUIRED and apps.is_app(entry):
                fields.required_text(key)
            entry = _with(entry, fields, key)
    return entry.but(execution=None) if entry.execution == PLAIN else entry


def differ(one: Entry, other: Entry) -> bool:
    return not _same(shapes.definition(one), shapes.definition(other))


def _same(one: object, other: object) -> bool:
    """As JSON, where `1` is not `true`."""
    return len({orjson.dumps(value, option=orjson.OPT_SORT_KEYS) for value in (one, other)}) == 1


def _with(entry: Entry, fields: Fields, key: str) -> Entry:
    execution = entry.execution or PLAIN
    if field := shapes.ENTRY_TEXTS.get(key):
        text = optional_text(fields, key)
        stated = {field} if text == "" and apps.is_app(entry) else set()
        blank = execution.blank - {field} | stated
        return entry.but(execution=execution.but(blank=blank), **{field: text or ""})
    if key == "tags":
        return entry.with_tags(tag for tag in fields.texts(key) if tag.strip())
    if key == "version":
        if entry.distribution is not None:
            raise fields.invalid(key, "follows the entry's packages, and cannot be set")
        return entry.but(version=fields.text(key) and _checked(fields, key))
    if key == "name" and not apps.is_app(entry):
        raise fields.invalid(key, f"must stay '{entry.name}'")
    field = shapes.EXECUTION_FIELDS.get(key, key)
    return entry.but(execution=execution.but(**{field: _execution_value(fields, key)}))


def _execution_value(fields: Fields, key: str) -> object:
    if key in shapes.EXECUTION_TEXTS:
        return optional_text(fields, key)
    if key in shapes.EXECUTION_LISTS:
        return tuple(fields.texts(key))
    if key in PORT_GROUPS:
        return read_ports(fields, key)
    if key in _KEYWORDS:
        return choice(fields, key, _KEYWORDS[key]) if fields.text(key) else None
    if key in shapes.EXECUTION_NUMBERS:
        return _amount(fields, key)
    return _checked(fields, key) if key == "name" else fields.boolean(key)


def _amount(fields: Fields, key: str) -> float:
    amount = gigabytes(fields, key) if key == "defaultMemoryPerNode" else fields.integer(key)
    if amount is not None and amount < 0 and amount != -1:
        raise fields.invalid(key, "must not be negative, but for -1, which means no limit")
    return 1 if amount is None else amount


def _checked(fields: Fields, key: str) -> str:
    pattern, rule = _RULES[key]
    if not pattern.fullmatch(text := fields.text(key)):
        raise fields.invalid(key, rule)
    return text
