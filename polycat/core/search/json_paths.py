"""Conditions on the values at a path in a JSON document, with MongoDB's meaning.

Each is a `Check` that can judge a document by itself. `indexed` then rewrites a tree of them to
ask the index wherever that gives the same answer, and to read few documents where it does not.
"""

import operator
import time
from collections.abc import Callable, Iterator
from typing import Any, Self

import orjson
from msgspec import structs

from polycat.core.errors import TooSlow
from polycat.core.model.metadata import CONTAINER, LONGEST_PATH, PARTIAL, Annotation
from polycat.core.model.record import Record
from polycat.core.search import filters, patterns
from polycat.core.search.filters import (
    Check,
    Every,
    Filter,
    Not,
    Some,
    Test,
    equals,
    every,
    negate,
    some,
)

Path = tuple[str, ...]
Plain = str | int | float | bool

TOO_LARGE_TO_INDEX = equals(PARTIAL, True)
ORDERINGS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_LONGEST_KEY = 200  # characters of text that the index can order
_EXACT = 2**53  # the index holds numbers as floats
_SECONDS_IN_ONE_LIST = 1.0


class At(Check, frozen=True):
    """Holds if some value at the path passes, or some element of a list that is there."""

    path: Path

    def moved(self, path: Path) -> Self:
        return structs.replace(self, path=path)

    def holds(self, record: Record) -> bool:
        return isinstance(record, Annotation) and self.holds_in(record.document())

    def holds_in(self, document: Any) -> bool:
        return any(
            self.passes(value) or (isinstance(value, list) and any(map(self.passes, value)))
            for value in _reach(document, self.path)
        )

    def passes(self, value: Any) -> bool:
        raise NotImplementedError

    def on_field(self, field: str) -> Filter | None:
        """The same condition on an indexed field; None if the index cannot tell."""
        return None


class Is(At, frozen=True):
    """One of these values, each as `canonical` spells it."""

    wanted: frozenset[bytes]

    def passes(self, value: Any) -> bool:
        return canonical(value) in self.wanted

    def on_field(self, field: str) -> Filter | None:
        values = [orjson.loads(value) for value in self.wanted]
        return equals(field, *values) if all(map(_is_indexed_exactly, values)) else None


class Compares(At, frozen=True):
    ordering: str
    bound: Plain
    bound_type: str  # else a cache would take `True` for `1`

    def passes(self, value: Any) -> bool:
        return type_name(value) == self.bound_type and ORDERINGS[self.ordering](value, self.bound)

    def on_field(self, field: str) -> Filter | None:
        bound, closed = self.bound, "=" in self.ordering
        if not _is_indexed_exactly(bound) or len(str(bound)) >= _LONGEST_KEY:
            return None
        if "<" in self.ordering:
            return filters.between(field, None, bound, with_high=closed)
        return filters.between(field, bound, None, with_low=closed)


class Matches(At, frozen=True):
    pattern: str

    def passes(self, value: Any) -> bool:
        return isinstance(value, str) and bool(patterns.compiled(self.pattern).search(value))

    def on_field(self, field: str) -> Filter:
        return filters.compare(field, Test.REGEX_WITH_CASE, self.pattern)


class Exists(At, frozen=True):
    def passes(self, value: Any) -> bool:
        return True

    def on_field(self, field: str) -> Filter:
        return some(filters.has(field), equals(CONTAINER, field))


class _OnList(At, frozen=True):
    """Holds if a list at the path passes as a whole."""

    def holds_in(self, document: Any) -> bool:
        return any(isinstance(v, list) and self.passes(v) for v in _reach(document, self.path))


class HasSize(_OnList, frozen=True):
    size: int

    def passes(self, value: Any) -> bool:
        return len(value) == self.size


class HasElement(_OnList, frozen=True):
    """One element passes all of `where`, whose paths start at the element."""

    where: Filter
    objects_only: bool

    def passes(self, value: Any) -> bool:
        deadline = time.monotonic() + _SECONDS_IN_ONE_LIST
        for element in value:
            if time.monotonic() > deadline:
                raise TooSlow("Matching the elements of one list took too long: narrow the search.")
            if (isinstance(element, dict) or not self.objects_only) and _holds(self.where, element):
                return True
        return False


def indexed(condition: At) -> Filter:
    """The condition as the search engine answers it fastest."""
    field = ".".join(condition.path)
    if len(field) > LONGEST_PATH or any(step.isdigit() for step in condition.path):
        return condition
    exact = condition.on_field(field)
    if exact is None:
        exact = every(Exists(condition.path).on_field(field), condition)
    in_content = condition.path[0] == "content"
    return some(exact, every(TOO_LARGE_TO_INDEX, condition)) if in_content else exact


def rewritten(where: Filter, rewrite: Callable[[At], Filter]) -> Filter:
    match where:
        case Every(parts):
            return every(*(rewritten(part, rewrite) for part in parts))
        case Some(parts):
            return some(*(rewritten(part, rewrite) for part in parts))
        case Not(part):
            return negate(rewritten(part, rewrite))
    return rewrite(where) if isinstance(where, At) else where


def canonical(value: Any) -> bytes:
    """Equal JSON values are spelled alike: `1.0` is `1`, `true` is not, and keys have no order."""
    return orjson.dumps(_whole_numbers(value), option=orjson.OPT_SORT_KEYS)


def type_name(value: Any) -> str:
    return "float" if type(value) is int else type(value).__name__


def _whole_numbers(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _whole_numbers(member) for key, member in value.items()}
    if isinstance(value, list):
        return [_whole_numbers(element) for element in value]
    return (
        int(value) if type(value) is float and value.is_integer() and abs(value) < 2**63 else value
    )


def _is_indexed_exactly(value: Any) -> bool:
    if isinstance(value, int | float):
        return abs(value) < _EXACT
    return not isinstance(value, dict | list)


def _holds(where: Filter, document: Any) -> bool:
    match where:
        case Every(parts):
            return all(_holds(part, document) for part in parts)
        case Some(parts):
            return any(_holds(part, document) for part in parts)
        case Not(part):
            return not _holds(part, document)
    return isinstance(where, At) and where.holds_in(document)


def _reach(value: Any, path: Path) -> Iterator[Any]:
    """The values at a path. It passes through a list by position, and into each of its objects."""
    if not path:
        yield value
    elif isinstance(value, dict):
        if path[0] in value:
            yield from _reach(value[path[0]], path[1:])
    elif isinstance(value, list):
        step = path[0]
        if step.isascii() and step.isdigit() and len(step) < 10 and int(step) < len(value):
            yield from _reach(value[int(step)], path[1:])
        for element in value:
            if isinstance(element, dict):
                yield from _reach(element, path)
