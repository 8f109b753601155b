"""Whether one record passes a filter. The indexes must give the same answers."""

import functools
import operator
from collections.abc import Callable

from polycat.core import text
from polycat.core.model.record import Value
from polycat.core.search import keys, patterns
from polycat.core.search.filters import (
    Check,
    Every,
    Filter,
    Not,
    OneOf,
    Overlaps,
    Range,
    Some,
    Test,
    Text,
    Words,
)
from polycat.core.storage.index import Index, locate

_COMPARISONS: dict[Test, Callable[[str, str], bool]] = {
    Test.CONTAINS: operator.contains,
    Test.EQUALS: operator.eq,
    Test.BELOW: operator.lt,
    Test.AT_MOST: operator.le,
    Test.ABOVE: operator.gt,
    Test.AT_LEAST: operator.ge,
}


def matches(where: Filter, index: Index, check_time: Callable[[], None] = lambda: None) -> bool:
    check_time()
    match where:
        case Every(parts):
            return all(matches(part, index, check_time) for part in parts)
        case Some(parts):
            return any(matches(part, index, check_time) for part in parts)
        case Not(part):
            return not matches(part, index, check_time)
        case OneOf(field, wanted):
            return not wanted.isdisjoint(index.keys(field))
        case Range(field, low, high):
            return any(low <= key < high for key in index.keys(field))
        case Text(fields):
            passes = value_test(where)
            return any(passes(value) for field in fields for value in index.field(field))
        case Words():
            columns, spelling = locate(where)
            needle = f" {spelling}" if where.prefix else f" {spelling} "
            return bool(index.words) and any(needle in index.words[c] for c in columns)
        case Overlaps(box):
            own = index.record.box()
            return own is not None and (
                own.west <= box.east
                and own.east >= box.west
                and own.south <= box.north
                and own.north >= box.south
            )
        case Check():
            return where.holds(index.record)
    raise TypeError(f"{where!r} must be resolved first")


@functools.lru_cache(maxsize=32)
def value_test(where: Text) -> Callable[[Value], bool]:
    if where.test is Test.REGEX_WITH_CASE:
        exact = patterns.compiled(where.needle)
        return lambda value: isinstance(value, str) and exact.search(value) is not None
    if where.test is Test.REGEX:
        pattern = patterns.compiled(where.needle, ignore_case=True)
        return lambda value: pattern.search(_lower_text(value).encode()) is not None
    comparison = _COMPARISONS[where.test]
    return lambda value: comparison(_lower_text(value), where.needle)


def _lower_text(value: Value) -> str:
    if not isinstance(value, str):
        value = "" if value is None else str(keys.value(keys.key(value)))
    return text.lower(value)
