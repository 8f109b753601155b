"""`field.op=value` arguments as a filter. Each resource gives a table of its fields."""

import functools
import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from operator import eq, ge, gt, le, lt
from typing import NamedTuple

from polycat.core.errors import Invalid
from polycat.core.model.people import Person
from polycat.core.model.record import Value
from polycat.core.search import filters
from polycat.core.search.filters import EVERYTHING, Filter, Related, between, every, negate, some
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.jsondata import parse_boolean
from polycat.dialects.wire.formats.times import parse_time

_NEGATIONS = {"neq": "eq", "nin": "in", "nlike": "like"}
_COMPARISONS = {"eq": eq, "lt": lt, "lte": le, "gt": gt, "gte": ge}
_OPERATORS = {"in", "like", *_NEGATIONS, *_COMPARISONS, "before", "after", "on", "between"}
_UNENCODED_ZONE = re.compile(r"(?<=:[0-9]{2})(\.[0-9]+)? (?=[0-9]{2}:?[0-9]{2}$)")
_LATEST = datetime(9999, 12, 30, tzinfo=UTC)  # a day can still be added to it


class Term(NamedTuple):
    """One comparison. Negations and `in` are taken apart before a field sees them."""

    argument: str  # as it was sent, for errors
    operator: str
    value: str

    def invalid(self, rule: str) -> Invalid:
        return Invalid(f"{self.argument} {rule}.")


Field = Callable[[Term], Filter]


class Search:
    def __init__(self, fields: Mapping[str, Field]) -> None:
        self.names = tuple(fields)
        self._fields = {name.lower(): field for name, field in fields.items()}
        self._filter = functools.lru_cache(maxsize=256)(self._parse)

    def where(self, call: Call) -> Filter:
        """All of the call's terms. Arguments that name no field are ignored."""
        pairs = call.query.multi_items()
        terms = [self._filter(*pair) for pair in pairs if _split(pair[0])[0] in self._fields]
        return terms[0] if len(terms) == 1 else every(*terms) if terms else EVERYTHING

    def mentions(self, call: Call, name: str) -> bool:
        return any(_split(argument)[0] == name.lower() for argument in call.query)

    def _parse(self, argument: str, value: str) -> Filter:
        name, stated = _split(argument)
        field, operator = self._fields[name], _NEGATIONS.get(stated, stated)
        if operator == "in":
            found = some(*(field(Term(argument, "eq", item)) for item in value.split(",")))
        else:
            found = field(Term(argument, operator, value))
        return negate(found) if stated in _NEGATIONS else found


def text(index: str) -> Field:
    def field(term: Term) -> Filter:
        if term.operator == "like":
            return filters.like(index, term.value, wildcards="*")
        return _compared(index, term, term.value)

    return field


def keyword(index: str, spelling: Callable[[str], str] = str.upper) -> Field:
    """One of a fixed set of words, which the index spells in one case."""
    return lambda term: text(index)(term._replace(value=spelling(term.value)))


def number(index: str, default: float | None = None) -> Field:
    """`default` is what a record shows when the index has no value for it."""

    def field(term: Term) -> Filter:
        found = _compared(index, term, value := numeric(term))
        if default is not None and _COMPARISONS[term.operator](default, value):
            return some(found, negate(filters.has(index)))
        return found

    return field


def scalar(index: str) -> Field:
    """Text, a number or a boolean: the value is tried as each."""

    def field(term: Term) -> Filter:
        found = [text(index)(term)]
        for kind in (number, flag):
            with suppress(Invalid):
                found.append(kind(index)(term))
        return some(*found)

    return field


def flag(index: str) -> Field:
    """A boolean in each element of a list, where the index holds both true and false."""
    return lambda term: filters.equals(index, _truth(term))


def boolean(when_true: Filter) -> Field:
    return lambda term: when_true if _truth(term) else negate(when_true)


def user(index: str) -> Field:
    """A person's number in the index, by the name that `links.username` shows."""

    def field(term: Term) -> Filter:
        by_handle = every(text("handle")(term), negate(filters.has("username")))
        # A name may be an address. `email` never matches for the anonymous, so they cannot probe.
        shown = some(negate(filters.contains("username", "@")), filters.has("email"))
        return Related(index, Person, some(every(text("username")(term), shown), by_handle))

    return field


def date(index: str) -> Field:
    return lambda term: between(index, *_period(term), with_high=False)


def numeric(term: Term) -> float:
    try:
        value = float(term.value)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise term.invalid("must be a number")
    return value


@functools.lru_cache(maxsize=256)
def _split(argument: str) -> tuple[str, str]:
    """The field's name and the operator, in lower case."""
    name, _, operator = argument.lower().rpartition(".")
    return (name, operator) if name and operator in _OPERATORS else (argument.lower(), "eq")


def _truth(term: Term) -> bool:
    if (wanted := parse_boolean(term.value)) is None or term.operator != "eq":
        raise term.invalid("can only be true or false")
    return wanted


def _compared(index: str, term: Term, value: Value) -> Filter:
    match term.operator:
        case "eq":
            return filters.equals(index, value)
        case "lt" | "lte":
            return between(index, None, value, with_high=term.operator == "lte")
        case "gt" | "gte":
            return between(index, value, None, with_low=term.operator == "gte")
    raise term.invalid(f"does not apply to {'text' if isinstance(value, str) else 'a number'}")


def _period(term: Term) -> tuple[datetime | None, datetime | None]:
    """From the first moment up to, but without, the second."""
    if term.operator == "between":
        first, _, last = term.value.partition(",")
        return _moment(term, first), _end(term, last)
    start = _moment(term, term.value)
    next_second = start.replace(microsecond=0) + timedelta(seconds=1)  # replies show no fraction
    match term.operator:
        case "eq":
            return start, _end(term, term.value)
        case "on":
            midnight = start.replace(hour=0, minute=0, second=0, microsecond=0)
            return midnight, midnight + timedelta(days=1)
        case "lt" | "before":
            return None, start
        case "lte":
            return None, next_second
        case "gt" | "after":
            return next_second, None
        case "gte":
            return start, None
    raise term.invalid("does not apply to a date")


def _moment(term: Term, value: str) -> datetime:
    moment = parse_time(_UNENCODED_ZONE.sub(r"\1+", value))  # a bare `+` arrives as a space
    if moment is None:
        dates = "two dates with a comma between" if term.operator == "between" else "a date"
        raise term.invalid(f"must be {dates}, as in 2020-01-31 or 2020-01-31T09:30:00Z")
    return min(moment, _LATEST)


def _end(term: Term, value: str) -> datetime:
    """Just past the day or the second that the value names."""
    span = timedelta(seconds=1) if ":" in value else timedelta(days=1)
    return _moment(term, value).replace(microsecond=0) + span
