"""JSON Schema draft 4 for schemas that users wrote: bounded in time, and fetching nothing."""

import re
import time
from collections.abc import Callable, Iterator
from typing import Any

import attrs
from jsonschema import Draft4Validator, ValidationError, validators
from jsonschema.exceptions import UnknownType
from referencing import Registry
from referencing.exceptions import Unresolvable

from polycat.core.errors import Invalid
from polycat.core.search import patterns
from polycat.core.search.json_paths import canonical

Keyword = Callable[[Any, Any, Any, Any], Iterator[ValidationError]]

_ESCAPE = re.compile(r"\\(?:u([0-9A-Fa-f]{4})|.)", re.DOTALL)
_LONGEST_CAUSE = 300


def check_schema(schema: dict[str, Any], seconds: float) -> None:
    clock = _Clock(seconds)
    _validate(Draft4Validator.META_SCHEMA, schema, "The schema is not valid", "schema", clock)
    for pattern in _patterns_in(schema):
        clock.check()
        _compiled(pattern)


def check_value(schema: dict[str, Any], value: Any, seconds: float) -> None:
    _validate(schema, value, "The value does not fit its schema", "value", _Clock(seconds))


class _Clock:
    def __init__(self, seconds: float) -> None:
        self._seconds, self._deadline = seconds, time.monotonic() + seconds

    def check(self) -> None:
        if time.monotonic() > self._deadline:
            raise Invalid(f"Checking with the schema took more than {self._seconds:g} seconds.")


def _validate(schema: Any, value: Any, complaint: str, root: str, clock: _Clock) -> None:
    try:
        error = next(_validator(schema, clock).iter_errors(value), None)
    except Unresolvable as broken:
        raise Invalid(f"The schema's $ref '{broken.ref}' is not inside the schema.") from None
    except RecursionError:
        raise Invalid("The schema's $ref leads in a circle, or too deep.") from None
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError, UnknownType):
        # The meta-schema passes a `$ref` that is no text, or that leads to what is no schema.
        raise Invalid("The schema cannot be applied: check its $ref and id values.") from None
    if error is not None:
        cause = error.message[:_LONGEST_CAUSE]
        raise Invalid(f"{complaint} at {root}{error.json_path[1:]}: {cause}")


def _validator(schema: Any, clock: _Clock) -> Any:
    def matches(pattern: str, text: str) -> bool:
        clock.check()
        return _compiled(pattern).search(text) is not None

    def pattern(_: Any, wanted: str, instance: Any, schema: Any) -> Iterator[ValidationError]:
        if isinstance(instance, str) and not matches(wanted, instance):
            yield ValidationError(f"{instance[:50]!r} does not match {wanted!r}")

    def by_pattern(own: Any, parts: Any, instance: Any, schema: Any) -> Iterator[ValidationError]:
        for key in instance if isinstance(instance, dict) else ():
            for wanted in parts:
                if matches(wanted, key):
                    yield from own.descend(instance[key], parts[wanted], path=key)

    def additional(own: Any, rule: Any, instance: Any, schema: Any) -> Iterator[ValidationError]:
        for key in instance if isinstance(instance, dict) else ():
            if key in schema.get("properties", ()):
                continue
            if any(matches(wanted, key) for wanted in schema.get("patternProperties", ())):
                continue
            if rule is False:
                yield ValidationError(f"the property {key!r} is not allowed")
            else:
                yield from own.descend(instance[key], rule, path=key)

    def evolve(own: Any, **changes: Any) -> Any:
        """Runs for each subschema. The library's would obey `$schema`, and shed our keywords."""
        clock.check()
        return attrs.evolve(own, **changes)

    # The library's own would use `re`, which can take for ever, compare every pair of items, and
    # keep a copy of the value for each alternative that fails.
    keywords: dict[str, Keyword] = {
        "pattern": pattern,
        "patternProperties": by_pattern,
        "additionalProperties": additional,
        "uniqueItems": _unique_items,
        "anyOf": _any_of,
        "oneOf": _one_of,
    }
    bounded = validators.extend(Draft4Validator, keywords)  # type: ignore[no-untyped-call]
    bounded.evolve = evolve
    return bounded(schema, registry=Registry())  # an empty registry retrieves nothing


def _unique_items(_: Any, unique: Any, instance: Any, schema: Any) -> Iterator[ValidationError]:
    if unique and isinstance(instance, list) and len(set(map(canonical, instance))) < len(instance):
        yield ValidationError("the items are not unique")


def _any_of(own: Any, choices: Any, instance: Any, schema: Any) -> Iterator[ValidationError]:
    if not any(_fits(own, instance, choice) for choice in choices):
        yield ValidationError("it fits none of the schemas of anyOf")


def _one_of(own: Any, choices: Any, instance: Any, schema: Any) -> Iterator[ValidationError]:
    if (count := sum(_fits(own, instance, choice) for choice in choices)) != 1:
        yield ValidationError(f"it fits {count} of the schemas of oneOf, and must fit one")


def _fits(own: Any, instance: Any, schema: Any) -> bool:
    return next(own.descend(instance, schema), None) is None


def _compiled(pattern: str) -> patterns.Pattern:
    r"""RE2 spells JavaScript's `\u00e9` as `\x{00e9}`."""
    return patterns.compiled(_ESCAPE.sub(lambda m: rf"\x{{{m[1]}}}" if m[1] else m[0], pattern))


def _patterns_in(schema: Any) -> Iterator[str]:
    if isinstance(schema, list):
        for part in schema:
            yield from _patterns_in(part)
    elif isinstance(schema, dict):
        yield from [schema["pattern"]] if "pattern" in schema else ()
        yield from schema.get("patternProperties", ())
        for key in ("properties", "patternProperties", "definitions", "dependencies"):
            yield from _patterns_in(list(schema.get(key, {}).values()))
        for key in ("items", "additionalItems", "additionalProperties", "not"):
            yield from _patterns_in(schema.get(key))
        for key in ("allOf", "anyOf", "oneOf"):
            yield from _patterns_in(schema.get(key))
