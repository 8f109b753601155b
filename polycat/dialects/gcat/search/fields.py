"""The fields of CKAN's Solr schema, each as conditions on an entry."""

import fnmatch
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from polycat.core import licenses
from polycat.core.errors import Invalid
from polycat.core.model.entry import Entry, extra_field
from polycat.core.model.groups import Group, Organization
from polycat.core.model.people import Person
from polycat.core.model.record import Flag, Record, Value, Visibility
from polycat.core.profiles.conformance import SUMMARY
from polycat.core.search import filters
from polycat.core.search.filters import (
    EVERYTHING,
    Filter,
    Related,
    equals,
    every,
    has,
    negate,
    some,
)
from polycat.core.text import lower
from polycat.dialects.gcat.items.render import DATASET, PACKAGE_FORMAT
from polycat.dialects.gcat.search.dates import parse_date
from polycat.dialects.gcat.search.wildcards import words_like

EXTRAS = "extras_"


class Literal(NamedTuple):
    text: str


class Glob(NamedTuple):
    text: str


class Span(NamedTuple):
    low: str | None  # None: an open end
    high: str | None
    with_low: bool = True
    with_high: bool = True


Term = Literal | Glob | Span
Field = Callable[[Term], Filter]  # it refuses a term in words that follow its own name

ANY_VALUE = Span(None, None)


@dataclass(frozen=True)
class Exact:
    field: str
    read: Callable[[str], Value] | None = None  # for values that are not text as it is written

    def __call__(self, term: Term) -> Filter:
        read = self.read or str
        if isinstance(term, Span):
            low, high = (None if end is None else read(end) for end in (term.low, term.high))
            return filters.between(
                self.field, low, high, with_low=term.with_low, with_high=term.with_high
            )
        value = read(term.text)
        if isinstance(term, Literal):
            return equals(self.field, value)
        start = term.text.rstrip("*")
        if "*" in start or "?" in start:
            return filters.like(self.field, term.text, ignore_case=False)
        return filters.starts_with(self.field, start)


@dataclass(frozen=True)
class Prose:
    field: str | None
    whole: Field | None = None  # where its whole values are kept, for ranges

    def __call__(self, term: Term) -> Filter:
        if isinstance(term, Literal):
            return filters.phrase(term.text, self.field)
        if isinstance(term, Glob):
            return words_like(term.text, self.field)
        if self.whole:
            return self.whole(term)
        if term.low is not None or term.high is not None:
            raise Invalid("holds words, which have no range")
        if self.field is None:
            return EVERYTHING
        if self.field in Entry.prose_fields:
            return filters.contains(self.field, "")
        return filters.Words(self.field, ("",), prefix=True)


def _one_of(choices: Mapping[str, Filter]) -> Field:
    return lambda term: some(*(where for name, where in choices.items() if _covers(term, name)))


def _covers(term: Term, value: str) -> bool:
    if isinstance(term, Span):
        above = term.low is None or term.low < value or (term.with_low and term.low == value)
        below = term.high is None or value < term.high or (term.with_high and term.high == value)
        return above and below
    if isinstance(term, Glob):
        return fnmatch.fnmatchcase(value, term.text.replace("[", "[[]"))
    return term.text == value


def _either(*fields: Field) -> Field:
    return lambda term: some(*(field(term) for field in fields))


def _or_shown(exact: Exact, default: str) -> Field:
    """An entry without a value shows the default, so it is found by that."""
    return _either(exact, _one_of({default: negate(has(exact.field))}))


def _through(field: str, kind: type[Record], inner: Field, among: Filter = EVERYTHING) -> Field:
    return lambda term: every(Related(field, kind, inner(term)), among)


def _owner(words: str | None) -> Field:
    """The owner is shown as the author unless an import named another."""
    return _through("owner", Person, Prose(words), negate(has("has_author")))


def _number(text: str) -> float:
    try:
        if math.isfinite(number := float(text)):
            return number
    except ValueError:
        pass
    raise Invalid(f"needs a number: '{text}'")


_DRAFT = equals("flag", Flag.DRAFT.value)
_PUBLIC = equals("visibility", Visibility.PUBLIC.value)

ANY_TEXT = _either(
    Prose(None),
    _through("organization", Organization, Prose(None)),
    _through("group", Group, Prose(None)),
    _owner(None),
)
_FIELDS: dict[str, Field] = {
    "*": ANY_TEXT,
    "text": ANY_TEXT,
    "title": Prose("title", Exact("sort_title", lower)),
    "notes": Prose("description"),
    "author": _either(Prose("author"), _owner(None)),
    "author_email": _either(Prose("author_email"), _owner("email")),
    "maintainer": Prose("maintainer"),
    "maintainer_email": Prose("maintainer_email"),
    "res_name": Prose("resource_name"),
    "res_description": Prose("resource_description"),
    "name": Exact("name"),
    "id": Exact("uuid"),
    "tags": Exact("tag"),
    "groups": _through("group", Group, Exact("name")),
    "organization": _through("organization", Organization, Exact("name")),
    "owner_org": _through("organization", Organization, Exact("uuid")),
    "license_id": _or_shown(Exact("license", licenses.stored_id), licenses.UNSPECIFIED),
    "res_format": _either(Exact("resource_format"), _one_of({PACKAGE_FORMAT: has("packaged")})),
    "res_url": Exact("resource_url"),
    "url": Exact("homepage"),
    "version": Exact("version"),
    "state": _one_of({"active": negate(_DRAFT), "draft": _DRAFT}),
    "capacity": _one_of({"public": _PUBLIC, "private": negate(_PUBLIC)}),
    "creator_user_id": _either(
        Exact("creator_id"),
        _through("added_by", Person, Exact("uuid")),
        _through("owner", Person, Exact("uuid"), negate(some(has("added_by"), has("creator_id")))),
    ),
    "dataset_type": _or_shown(Exact("dataset_type"), DATASET),
    "num_tags": Exact("tag_count", _number),
    "num_resources": Exact("resource_count", _number),
    "metadata_created": Exact("created", parse_date),
    "metadata_modified": Exact("modified", parse_date),
}


def is_known(name: str) -> bool:
    return name in _FIELDS or name.startswith(EXTRAS)


def named(name: str) -> Field:
    """Any other name is the key of an extra, so one that no entry has matches nothing."""
    if name in _FIELDS:
        return _FIELDS[name]
    key = name.removeprefix(EXTRAS)
    exact = Exact(extra_field(key))
    if name == key:
        return _either(exact, Exact("summary")) if key == SUMMARY else exact
    words = Prose(exact.field, exact)
    return _either(words, Prose("summary")) if key == SUMMARY else words
