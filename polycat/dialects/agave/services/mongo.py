"""Metadata's `q`: a MongoDB filter, as the core's filter tree."""

import functools
from collections.abc import Mapping
from typing import Any
from urllib.parse import unquote_plus

import orjson

from polycat.core.errors import Invalid
from polycat.core.model.people import Person
from polycat.core.search import json_paths, patterns
from polycat.core.search.filters import EVERYTHING, NOTHING, Filter, Related, every, negate, some
from polycat.core.search.json_paths import (
    At,
    Compares,
    Exists,
    HasElement,
    HasSize,
    Is,
    Matches,
    Path,
    canonical,
)
from polycat.dialects.agave import search
from polycat.dialects.wire.formats.jsondata import JsonObject, parse_json

MOST_PATTERNS = 20  # compiling one can take a while

_ORDERINGS = {"$lt": "<", "$lte": "<=", "$gt": ">", "$gte": ">="}
_TERM_OPERATORS = {ordering: name[1:] for name, ordering in _ORDERINGS.items()}
_CONNECTIVES = ("$and", "$or", "$nor")
_DATES = {"created": "created", "lastUpdated": "modified"}
_SHARED_FIELDS = {"uuid": "typed_uuid"}


class Queries:
    """For one shape. `fields` maps its keys to those of the record's `document`."""

    def __init__(self, fields: Mapping[str, str]) -> None:
        self._fields = {**_SHARED_FIELDS, **fields}
        self.parse = functools.lru_cache(maxsize=256)(self._parse)

    def _parse(self, q: str, nesting: int) -> Filter:
        if q.lstrip().startswith("%"):  # old clients encode it twice
            q = unquote_plus(q)
        if not q.strip():
            return EVERYTHING
        try:
            return json_paths.rewritten(_Parser().document(parse_json(q, nesting)), self._stored)
        except Invalid as error:
            raise Invalid(f"q is not a valid query. {error}") from None

    def _stored(self, condition: At) -> Filter:
        """A condition on the shape as one on the record."""
        key, *rest = condition.path
        if key in _DATES and not rest:
            return _on_date(condition, key)
        if key == "owner" and not rest:
            return Related("owner", Person, condition.on_field("username") or NOTHING)
        if key not in self._fields:
            return NOTHING
        return json_paths.indexed(condition.moved((self._fields[key], *rest)))


def may_hold_pattern(q: str) -> bool:
    """Without parsing it. An escape could spell the operator too."""
    return "regex" in q or "\\u" in q or q.lstrip().startswith("%")


def _on_date(condition: At, key: str) -> Filter:
    def term(operator: str, value: object) -> Filter:
        by_time = search.date(_DATES[key])
        return by_time(search.Term(key, operator, value)) if isinstance(value, str) else NOTHING

    if isinstance(condition, Is):
        return some(*(term("eq", orjson.loads(value)) for value in sorted(condition.wanted)))
    if isinstance(condition, Compares):
        return term(_TERM_OPERATORS[condition.ordering], condition.bound)
    return condition.on_field(_DATES[key]) or NOTHING


class _Parser:
    def __init__(self) -> None:
        self._patterns = 0

    def document(self, query: object) -> Filter:
        if not isinstance(query, dict):
            raise Invalid("A filter must be a JSON object.")
        return every(*(self._clause(key, operand) for key, operand in query.items()))

    def _clause(self, key: str, operand: Any) -> Filter:
        if not key.startswith("$"):
            path = tuple(key.split("."))
            return self._operators(path, operand) if _has_operators(operand) else _is(path, operand)
        if key not in _CONNECTIVES:
            raise _unsupported(key)
        parts = list(map(self.document, _list(key, operand)))
        if not parts:
            raise Invalid(f"{key} needs at least one filter.")
        return every(*parts) if key == "$and" else _negated(some(*parts), key == "$nor")

    def _operators(self, path: Path, operators: JsonObject) -> Filter:
        return every(*(self._operator(path, name, operators) for name in operators))

    def _operator(self, path: Path, name: str, operators: JsonObject) -> Filter:
        operand = operators[name]
        match name:
            case "$eq" | "$ne":
                return _negated(_is(path, operand), name == "$ne")
            case "$in" | "$nin":
                return _negated(_is(path, *_values(name, operand)), name == "$nin")
            case "$lt" | "$lte" | "$gt" | "$gte":
                return _compared(path, name, operand)
            case "$exists":
                return _negated(Exists(path), operand in (False, None))
            case "$regex":
                return self._regex(path, operand, operators.get("$options", ""))
            case "$options" if "$regex" in operators:
                return EVERYTHING
            case "$all":
                parts = [self._member(path, item) for item in _list(name, operand)]
                return every(*parts) if parts else NOTHING
            case "$size" if type(operand) in (int, float) and operand == int(operand) >= 0:
                return HasSize(path, int(operand))
            case "$elemMatch" if isinstance(operand, dict):
                if _has_operators(operand) and not any(key in operand for key in _CONNECTIVES):
                    return HasElement(path, self._operators((), operand), objects_only=False)
                return HasElement(path, self.document(operand), objects_only=True)
            case "$not" if _has_operators(operand):
                return negate(self._operators(path, operand))
            case "$options" | "$size" | "$elemMatch" | "$not":
                raise Invalid(f"{name} needs {_NEEDS[name]}.")
        raise _unsupported(name)

    def _member(self, path: Path, item: Any) -> Filter:
        if isinstance(item, dict) and list(item) == ["$elemMatch"]:
            return self._operators(path, item)
        return _is(path, *_values("$all", [item]))

    def _regex(self, path: Path, pattern: object, options: object) -> Filter:
        if not isinstance(pattern, str):
            raise Invalid("$regex needs a string.")
        if not isinstance(options, str) or options.strip("ims"):
            raise Invalid("$options may hold the letters i, m and s.")
        self._patterns += 1
        if self._patterns > MOST_PATTERNS:
            raise Invalid(f"It has more than {MOST_PATTERNS} regular expressions.")
        pattern = f"(?{options}){pattern}" if options else pattern
        patterns.compiled(pattern)  # refuse a bad one now
        return Matches(path, pattern)


_NEEDS = {
    "$options": "a $regex beside it",
    "$size": "a whole number that is not negative",
    "$elemMatch": "an object",
    "$not": "an object of operators",
}


def _is(path: Path, *values: Any) -> Filter:
    """Plain values apart, since the index can answer for them. A null also matches no value."""
    nested = frozenset(canonical(value) for value in values if isinstance(value, dict | list))
    plain = frozenset(map(canonical, values)) - nested
    absent = [negate(Exists(path))] if None in values else []
    return some(*(Is(path, wanted) for wanted in (plain, nested) if wanted), *absent)


def _compared(path: Path, name: str, bound: Any) -> Filter:
    if isinstance(bound, dict | list):
        raise Invalid(f"{name} needs a number, a string or a boolean.")
    if bound is None:
        return _is(path, None) if name.endswith("e") else NOTHING
    return Compares(path, _ORDERINGS[name], bound, json_paths.type_name(bound))


def _has_operators(operand: object) -> bool:
    return isinstance(operand, dict) and any(key.startswith("$") for key in operand)


def _list(name: str, operand: object) -> list[Any]:
    if not isinstance(operand, list):
        raise Invalid(f"{name} needs a list.")
    return operand


def _values(name: str, operand: object) -> list[Any]:
    if any(map(_has_operators, _list(name, operand))):
        raise Invalid(f"{name} takes values, not operators.")
    return _list(name, operand)


def _negated(where: Filter, negative: bool) -> Filter:
    return negate(where) if negative else where


def _unsupported(name: str) -> Invalid:
    return Invalid(f"The operator '{name[:50]}' is not supported.")
