"""Answers a query for one viewer. Visibility is joined to every filter here, and nowhere else."""

import functools
import sys
from array import array
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from pyroaring import FrozenBitMap

from polycat.core.model.record import Flag, Record
from polycat.core.search import contests, filters
from polycat.core.search.filters import (
    NOTHING,
    Every,
    Filter,
    Not,
    OneOf,
    Range,
    Related,
    Some,
    Text,
    Words,
)
from polycat.core.search.ordering import Boosted, Ordering
from polycat.core.search.postings import count_keys
from polycat.core.search.query import Page, Query, R, Window
from polycat.core.search.selection import Selection, weight
from polycat.core.search.viewer import Viewer
from polycat.core.storage.cache import Glimpse
from polycat.core.storage.snapshot import TRACKED_ROWS, Snapshot

_LIGHT = 1500  # bytes


class _Listing(NamedTuple):
    where: Filter  # resolved, as are the boosts
    boosts: tuple[Filter, ...]
    found: FrozenBitMap
    contest: contests.Contest | None  # if only its winners are listed
    boosted: Boosted
    numbers: "array[int]"
    kinds: frozenset[int]  # the codes of all that it depends on
    is_light: bool  # whether its query is small enough for every kept reply to hold on to


class Engine:
    def __init__(self, store: Snapshot, viewer: Viewer, seconds: float) -> None:
        self._store = store
        self._viewer = viewer
        self._seconds = seconds

    def page(self, query: Query[R], window: Window) -> Page[R]:
        store, key = self._store, (query, self._viewer)
        cached = store.memory.results.get(key)
        if cached is not None and cached[0] == store.revision:  # the quiet catalog's short cut
            listing: _Listing = cached[1]
        else:
            with store.footprint_aside():
                listing = store.remembered(
                    store.memory.results,
                    key,
                    _kinds(query),
                    lambda: self._list(query),
                    _size,
                    lambda old, changed: self._patch(query, old, changed),
                )
        part = slice(window.offset, None if window.limit is None else window.offset + window.limit)
        page = Page(query.kind, listing.numbers[part], len(listing.numbers), window)
        if len(page.numbers) <= TRACKED_ROWS and listing.is_light:
            is_same = functools.partial(_has_page, part, page)
            store.footprint.glimpses.append(Glimpse(key, listing.kinds, is_same))
        else:
            store.footprint.kinds |= listing.kinds
        return page

    def found(self, query: Query[Record]) -> FrozenBitMap:
        """The same numbers in no order."""
        with self._store.time_limit(self._seconds):
            where = self._visible(query.kind, query.where, query.admit)
            found = Selection(self._store, query.kind).passing(where)
        return (
            contests.hold(self._store, query.kind, query.best, found).winners
            if query.best
            else found
        )

    def facet(self, query: Query[Record], field: str) -> Counter[str]:
        if field in query.kind.private_fields and not self._viewer.signed_in:
            return Counter()
        return self._store.remembered(
            self._store.memory.results,
            (query, self._viewer, field),
            _kinds(query),
            lambda: count_keys(self._store, query.kind, field, self.found(query)),
            lambda counts: 60 * len(counts) + weight(query.where),
        )

    def _list(self, query: Query[Record]) -> _Listing:
        selection = Selection(self._store, query.kind)
        with self._store.time_limit(self._seconds):
            where = self._visible(query.kind, query.where, query.admit)
            boosts = tuple(self._resolved(query.kind, boost.where) for boost in query.boosts)
            found = selection.passing(where)
            members = [selection.passing(boost, found) for boost in boosts]
        contest = contests.hold(self._store, query.kind, query.best, found) if query.best else None
        boosted = [(who, boost.weight) for who, boost in zip(members, query.boosts, strict=True)]
        ordering = Ordering(self._store, query.kind, query.order)
        numbers = ordering.arrange(contest.winners if contest else found, boosted)
        kinds = frozenset(kind.kind.code for kind in _kinds(query))
        is_light = weight(query.where, *(boost.where for boost in query.boosts)) <= _LIGHT
        return _Listing(where, boosts, found, contest, boosted, numbers, kinds, is_light)

    def _patch(self, query: Query[Record], old: _Listing, changed: set[int]) -> _Listing:
        selection, touched = Selection(self._store, query.kind), FrozenBitMap(changed)
        with self._store.time_limit(self._seconds):
            gone, new = old.found & touched, selection.checked(old.where, changed)
            if not gone and not new:
                return old
            boosted = [
                (selection.patched(boost, members, changed), points)
                for boost, (members, points) in zip(old.boosts, old.boosted, strict=True)
            ]
        found, contest = (old.found - gone) | new, old.contest
        if query.best and contest:
            before = contest.winners
            contest = contests.hold_again(
                self._store, query.kind, query.best, contest, found, touched
            )
            stay = (before & contest.winners) - touched
            gone, new = before - stay, contest.winners - stay
        ordering = Ordering(self._store, query.kind, query.order)
        numbers = ordering.rearrange(old.numbers, gone, new, boosted)
        return old._replace(found=found, contest=contest, boosted=boosted, numbers=numbers)

    def _visible(self, kind: type[Record], where: Filter, admit: frozenset[Flag]) -> Filter:
        return filters.every(self._resolved(kind, where), self._viewer.readable(admit))

    def _resolved(self, kind: type[Record], where: Filter) -> Filter:
        """The filter without relations, and without the fields that this viewer may not search."""
        secret = frozenset() if self._viewer.signed_in else kind.private_fields
        match where:
            case Every(parts):
                return filters.every(*(self._resolved(kind, part) for part in parts))
            case Some(parts):
                return filters.some(*(self._resolved(kind, part) for part in parts))
            case Not(part):
                return filters.negate(self._resolved(kind, part))
            case OneOf(field) | Range(field) | Words(field) | Related(field) if field in secret:
                return NOTHING
            case Text(fields, test, needle) if not secret.isdisjoint(fields):
                return Text(tuple(f for f in fields if f not in secret), test, needle)
            case Related(field, other, condition, target):
                shared = frozenset(self.facet(Query(other, condition), target))
                return OneOf(field, shared) if shared else NOTHING
        return where


def _has_page(part: slice, page: Page[Record], listing: _Listing) -> bool:
    return len(listing.numbers) == page.total and listing.numbers[part] == page.numbers


def _kinds(query: Query[Record]) -> list[type[Record]]:
    """The query's own kind, then those that it relates to, its own again if so."""
    conditions = (query.where, *(boost.where for boost in query.boosts))
    return [query.kind, *{kind for where in conditions for kind in _related_kinds(where)}]


def _related_kinds(where: Filter) -> Iterator[type[Record]]:
    if isinstance(where, Every | Some):
        for part in where.parts:
            yield from _related_kinds(part)
    elif isinstance(where, Not):
        yield from _related_kinds(where.part)
    elif isinstance(where, Related):
        yield where.kind
        yield from _related_kinds(where.where)


def _size(listing: _Listing) -> int:
    sets = (listing.found, *(members for members, _ in listing.boosted))
    trees = 2 * weight(listing.where, *listing.boosts)
    groups = 50 * len(listing.found) if listing.contest else 0
    return sys.getsizeof(listing.numbers) + sum(map(sys.getsizeof, sets)) + trees + groups
