"""One comparison, and the filter that it makes on each type of value."""

import functools
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from polycat.core.model.record import Record
from polycat.core.model.vocabulary import Vocabulary
from polycat.core.research.vocabularies import Glossary
from polycat.core.search import patterns
from polycat.core.search.filters import (
    NOTHING,
    Check,
    Filter,
    Test,
    Text,
    between,
    compare,
    equals,
    has,
    negate,
    some,
    starts_with,
)
from polycat.core.search.matching import value_test
from polycat.core.text import lower
from polycat.dialects.appdb.flt.syntax import Term

_TESTS = {
    "": Test.CONTAINS,
    "=": Test.EQUALS,
    "*": Test.EQUALS,
    "~": Test.REGEX,
    "<": Test.BELOW,
    "<=": Test.AT_MOST,
    ">": Test.ABOVE,
    ">=": Test.AT_LEAST,
}
_UPWARD = (Test.ABOVE, Test.AT_LEAST)
_ORDERS = (Test.BELOW, Test.AT_MOST, *_UPWARD)
_INCLUSIVE = (Test.AT_MOST, Test.AT_LEAST)
_NUMBER = re.compile(r"[+-]?[0-9]{1,15}(\.[0-9]{1,15})?")
_PAST_DIGITS = "~"


class Shows(Check, frozen=True):
    """The text that a record is shown with passes a test. For text that no index holds."""

    shown: Callable[[Any], str]
    test: Text

    def holds(self, record: Record) -> bool:
        text = self.shown(record)
        return bool(text) and value_test(self.test)(text)


@dataclass(frozen=True, slots=True)
class Probe:
    test: Test
    needle: str  # in lower case, unless it is a pattern
    glossary: Glossary
    private: bool
    absent: bool = False  # the term asks for NULL: it holds where this probe finds nothing
    by_sound: bool = False

    @property
    def number(self) -> float | None:
        return float(self.needle) if _NUMBER.fullmatch(self.needle) else None

    @property
    def outlasts_a_cut(self) -> bool:
        """Whether a match in the first words of a text is always a match in the whole."""
        if self.test is Test.REGEX:
            return self.by_sound or not ("$" in self.needle or "\\" in self.needle)
        return self.test in (Test.CONTAINS, *_UPWARD)

    def text(self, *fields: str) -> Text:
        return Text(fields, self.test, self.needle)

    def passes(self, value: str | int) -> bool:
        number = self.number if isinstance(value, int) and self.test in _ORDERS else None
        if number is None:
            return value != "" and value_test(self.text())(value)
        if value == number:
            return self.test in _INCLUSIVE
        return (float(value) > number) == (self.test in _UPWARD)

    def numeric(self, field: str) -> Filter:
        number, inclusive = self.number, self.test in _INCLUSIVE
        if self.test is Test.EQUALS:
            as_shown = number is not None and f"{number:.15g}" == self.needle
            return equals(field, number) if as_shown else NOTHING
        if number is None or self.test not in _ORDERS:
            return self.text(field)
        if self.test in _UPWARD:
            return between(field, number, None, with_low=inclusive)
        return between(field, None, number, with_high=inclusive)

    def dated(self, field: str, width: int, shown: Callable[[Any], str]) -> Filter:
        """A time is indexed to the microsecond, and compared as its first `width` characters."""
        needle, spare = self.needle.upper(), width - len(self.needle)
        if self.test is Test.REGEX:
            return Shows(shown, self.text())
        if self.test is Test.EQUALS:
            return NOTHING if spare else starts_with(field, needle)
        if self.test is Test.CONTAINS:
            within = f"^.{{0,{spare}}}{patterns.escape(needle)}"
            return NOTHING if spare < 0 else compare(field, Test.REGEX, within)
        if spare < 0 or (spare == 0 and self.test in (Test.AT_MOST, Test.ABOVE)):
            needle = needle[:width] + _PAST_DIGITS
        if self.test in _UPWARD:
            return between(field, needle, None)
        return between(field, None, needle, with_high=False)

    def flagged(self, holders: Filter) -> Filter:
        """A boolean, which is written as a word or as a digit."""
        return some(
            holders if self.passes("true") or self.passes(1) else NOTHING,
            negate(holders) if self.passes("false") or self.passes(0) else NOTHING,
        )

    def terms(self, vocabulary: Vocabulary, fields: tuple[str, ...]) -> list[int]:
        """The identifiers of the terms that pass in one of these fields."""
        literal = self.test in (Test.CONTAINS, Test.EQUALS)
        if literal and self.needle not in _all_text(self.glossary, vocabulary):
            return []
        passes = value_test(self.text()) if literal else self.passes
        return [
            identifier
            for identifier, term in self.glossary.terms(vocabulary).items()
            for field in fields
            if (value := getattr(term, field)) and passes(value)
        ]


def probes(term: Term, glossary: Glossary) -> Iterator[Probe]:
    """The term holds if one of these does."""
    make = functools.partial(Probe, glossary=glossary, private=term.private)
    if term.comparison == "$":
        if pattern := patterns.from_soundex(term.value):
            yield make(Test.REGEX, pattern, by_sound=True)
        return
    test = _TESTS[term.comparison]
    for value in term.value.split(",") if term.comparison == "*" else [term.value]:
        absent = test is Test.EQUALS and value == "NULL"
        if absent or (test is Test.CONTAINS and not value):
            yield make(Test.ABOVE, "", absent=absent)  # every value is above the empty text
        elif test is Test.REGEX:
            patterns.compiled(value, ignore_case=True)  # refuses a bad one
            yield make(test, value)
        elif value or test is not Test.EQUALS:
            yield make(test, lower(value))


def holding(field: str, values: Iterable[int], default: int | None = None) -> Filter:
    """The field has one of these values. A record without any is shown with the default."""
    wanted = list(values)
    stored = equals(field, *wanted)
    return some(stored, negate(has(field))) if default in wanted else stored


@functools.lru_cache(maxsize=64)
def _all_text(glossary: Glossary, vocabulary: Vocabulary) -> str:
    """Most words are in no term at all, which one look at this shows."""
    terms = glossary.terms(vocabulary).values()
    return lower("\n".join(f"{term.identifier}\n{term.name}\n{term.code}" for term in terms))
