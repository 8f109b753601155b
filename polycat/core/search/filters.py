"""The filter tree that every query language is parsed into.

Build trees with the functions below, which encode values and simplify. A leaf holds when *some*
value of its field passes, so `negate(leaf)` holds when none does, also when there is no value.
"""

from collections.abc import Iterable
from enum import Enum

from msgspec import Struct

from polycat.core import text
from polycat.core.model.record import ADDRESS, Box, Record, Value
from polycat.core.search import keys, patterns

_JUST_AFTER = "\x01"  # no stored text holds it, and it sorts before all that does


class Filter(Struct, frozen=True, cache_hash=True):
    """A condition on a record."""


class Every(Filter, frozen=True):
    parts: tuple[Filter, ...]


class Some(Filter, frozen=True):
    parts: tuple[Filter, ...]


class Not(Filter, frozen=True):
    part: Filter


class OneOf(Filter, frozen=True):
    field: str
    keys: frozenset[str]


class Range(Filter, frozen=True):
    """From `low` up to, but without, `high`."""

    field: str
    low: str
    high: str


class Test(Enum):
    """How `Text` compares. All but the last ignore case; numbers count as their digits."""

    CONTAINS = "contains"
    EQUALS = "equals"
    BELOW = "<"
    AT_MOST = "<="
    ABOVE = ">"
    AT_LEAST = ">="
    REGEX = "regex"
    REGEX_WITH_CASE = "regex with case"  # text values alone, never numbers


class Text(Filter, frozen=True):
    fields: tuple[str, ...]
    test: Test
    needle: str


class Words(Filter, frozen=True):
    """These stems in a row, in one field or in any."""

    field: str | None
    stems: tuple[str, ...]
    prefix: bool = False  # the last need only start a word


class Overlaps(Filter, frozen=True):
    box: Box


class Related(Filter, frozen=True):
    """`field` shares a value with `target` of a record that passes and that the caller may read.

    Entries of an organization: `Related("organization", Organization, ...)`.
    People who own some entry: `Related("number", Entry, ..., target="owner")`.
    """

    field: str
    kind: type[Record]
    where: Filter
    target: str = "number"


class Check(Filter, frozen=True):
    """A condition that no index can answer. It reads every record that its siblings let through."""

    def holds(self, record: Record) -> bool:
        raise NotImplementedError


EVERYTHING = Every(())
NOTHING = Some(())


def every(*parts: Filter) -> Filter:
    return _combine(Every, parts, absorbing=NOTHING)


def some(*parts: Filter) -> Filter:
    return _combine(Some, parts, absorbing=EVERYTHING)


def negate(part: Filter) -> Filter:
    if isinstance(part, Not):
        return part.part
    return NOTHING if part == EVERYTHING else EVERYTHING if part == NOTHING else Not(part)


def equals(field: str, *values: Value) -> Filter:
    """The field has one of these values, exactly and of the same type."""
    return OneOf(_field(field), frozenset(map(_key, values))) if values else NOTHING


def has(field: str) -> Filter:
    return Range(_field(field), "", "~")


def between(
    field: str, low: Value, high: Value, *, with_low: bool = True, with_high: bool = True
) -> Filter:
    """One value lies in the range. None is an open end."""
    if low is None and high is None:
        return has(field)
    letter = _key(high if low is None else low)[0]
    start = letter if low is None else _key(low) + ("" if with_low else _JUST_AFTER)
    end = chr(ord(letter) + 1) if high is None else _key(high) + (_JUST_AFTER if with_high else "")
    return Range(_field(field), start, end)


def starts_with(field: str, prefix: str) -> Filter:
    """The field has text that starts so, in the same case."""
    start = prefix[: keys.LONGEST - 1]  # the index orders long text by its start alone
    near = between(field, start, start + "\U0010ffff")
    if start == prefix:
        return near
    return every(near, compare(field, Test.REGEX_WITH_CASE, f"^{patterns.escape(prefix)}"))


def compare(fields: str | Iterable[str], test: Test, needle: str) -> Filter:
    needle = text.clean(needle)
    if test in (Test.REGEX, Test.REGEX_WITH_CASE):
        patterns.compiled(needle, ignore_case=test is Test.REGEX)  # refuse a bad one now
    else:
        needle = text.lower(needle)
    names = (fields,) if isinstance(fields, str) else fields
    return Text(tuple(map(_field, names)), test, needle)


def contains(fields: str | Iterable[str], needle: str) -> Filter:
    return compare(fields, Test.CONTAINS, needle)


def like(field: str, glob: str, *, wildcards: str = "*?", ignore_case: bool = True) -> Filter:
    """The glob covers a whole value."""
    pieces = patterns.literal_pieces(glob, wildcards)
    if not ignore_case:
        whole = compare(field, Test.REGEX_WITH_CASE, patterns.from_glob(glob, wildcards))
        return every(starts_with(field, pieces[0]), whole) if pieces[0] else whole
    if len(pieces) == 1:
        return compare(field, Test.EQUALS, glob)
    longest = contains(field, max(pieces, key=len))  # the substring index narrows by it
    if len(pieces) == 3 and glob == f"*{pieces[1]}*":
        return longest
    return every(longest, compare(field, Test.REGEX, patterns.from_glob(glob, wildcards)))


def sounds_like(fields: str | Iterable[str], word: str) -> Filter:
    """Some word, a run of `a-z` in any case, has the same Soundex code."""
    pattern = patterns.from_soundex(word)
    return compare(fields, Test.REGEX, pattern) if pattern else NOTHING


def phrase(words: str, field: str | None = None, *, prefix: bool = False) -> Filter:
    """These words in a row, in any case, without accents and by their English stems."""
    found = text.words(words)
    if not found:
        return NOTHING
    stems = tuple(map(text.stem, found))
    whole: Filter = Words(field, stems)
    if field is None and "@" in words:  # the words of any field leave out the hosts of addresses
        whole = some(whole, Words(ADDRESS, stems))
    # A stem may be shorter than the start that was typed, so try the whole word as well.
    return some(Words(field, (*stems[:-1], found[-1]), prefix=True), whole) if prefix else whole


def overlaps(box: Box) -> Filter:
    """A box whose west is past its east crosses the 180th meridian."""
    if box.west <= box.east:
        return Overlaps(box)
    return some(Overlaps(box._replace(east=180)), Overlaps(box._replace(west=-180)))


def _combine(node: type[Every | Some], parts: Iterable[Filter], absorbing: Filter) -> Filter:
    flat: dict[Filter, None] = {}
    for part in parts:
        flat.update(dict.fromkeys(part.parts if isinstance(part, node) else (part,)))
    if absorbing in flat:
        return absorbing
    return next(iter(flat)) if len(flat) == 1 else node(tuple(flat))


def _key(value: Value) -> str:
    return keys.key(text.clean(value) if isinstance(value, str) else value)


def _field(name: str) -> str:
    return keys.shorten(text.clean(name))
