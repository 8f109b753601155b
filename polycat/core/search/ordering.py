"""Putting numbers in order, and keeping an ordered list right as records change."""

import bisect
import functools
import itertools
import sys
from array import array
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from pyroaring import FrozenBitMap

from polycat.core.model.record import Record
from polycat.core.search.filters import EVERYTHING
from polycat.core.search.query import Sort
from polycat.core.search.selection import FEW, Selection
from polycat.core.storage.snapshot import Snapshot

T = TypeVar("T")
Boosted = Sequence[tuple[FrozenBitMap, int]]  # who gets each weight

_MANY = 3000  # from here, sifting the ordered list of all records beats sorting
_MOST_RECENT = 5000


class Column(NamedTuple):
    """Each record's lowest key in a field, packed into a fifth of what a dictionary would take."""

    numbers: "array[int]"  # ascending
    starts: "array[int]"  # of each one's key in `packed`, and then the end
    packed: bytes
    recent: dict[int, bytes]  # changes go on top, so that a patch copies little

    @classmethod
    def of(cls, keys: dict[int, bytes]) -> "Column":
        numbers = array("I", sorted(keys))
        ordered = [keys[number] for number in numbers]
        starts = array("I", itertools.accumulate(map(len, ordered), initial=0))
        return cls(numbers, starts, b"".join(ordered), {})

    def key(self, number: int) -> bytes:
        numbers, starts, packed, recent = self
        if number in recent:
            return recent[number]
        at = bisect.bisect(numbers, number)
        return packed[starts[at - 1] : starts[at]] if at and numbers[at - 1] == number else b""

    def size(self) -> int:
        return len(self.packed) + 8 * len(self.numbers) + 150 * len(self.recent)


class Ordering:
    def __init__(self, store: Snapshot, kind: type[Record], order: Sequence[Sort]) -> None:
        self._store = store
        self._kind = kind
        self._order = tuple(order)

    def arrange(self, found: FrozenBitMap, boosted: Boosted = ()) -> "array[int]":
        tiers = {0: found}
        for members, weight in boosted:
            split: dict[int, FrozenBitMap] = {}
            for score, tier in tiers.items():
                for total, part in ((score + weight, tier & members), (score, tier - members)):
                    if part:
                        split[total] = split[total] | part if total in split else part
            tiers = split
        arranged = array("I")
        for score in sorted(tiers, reverse=True):
            tier = tiers[score]
            if self._order and len(tier) > _MANY and self._store.keeps_results:
                self._store.expect_delay()
                arranged.extend(filter(tier.__contains__, self._all()))
            else:
                arranged.extend(self._sorted(tier, few=len(found) <= FEW))
        return arranged

    def rearrange(
        self, old: "array[int]", gone: Iterable[int], new: FrozenBitMap, boosted: Boosted = ()
    ) -> "array[int]":
        """A copy of `old` without `gone`, and with `new` in their places."""
        arranged = old[:]
        for number in gone:
            del arranged[_position(arranged, number)]
        if new:
            key = functools.cmp_to_key(self._comparison(boosted))
            for number in new:
                bisect.insort(arranged, number, key=key)
        return arranged

    def keys(self, field: str, numbers: FrozenBitMap, *, few: bool) -> Callable[[int], bytes]:
        """A function from any of these numbers to its lowest key in the field."""
        if few and self._store.memory.columns.get((self._kind, field)) is None:
            return self._keys_of(field, numbers).__getitem__
        return self._column(field).key

    def _sorted(self, numbers: FrozenBitMap, *, few: bool = False) -> list[int]:
        arranged = list(numbers)
        for field, descending in reversed(self._order) if len(arranged) > 1 else ():
            arranged.sort(key=self.keys(field, numbers, few=few), reverse=descending)
        return arranged

    def _comparison(self, boosted: Boosted) -> Callable[[int, int], int]:
        columns = [(self._column(field).key, -1 if down else 1) for field, down in self._order]

        def compare(a: int, b: int) -> int:
            if lead := sum(w * ((b in members) - (a in members)) for members, w in boosted):
                return lead
            for key, direction in columns:
                if key(a) != key(b):
                    return direction if key(a) > key(b) else -direction
            return a - b

        return compare

    def _all(self) -> "array[int]":
        selection = Selection(self._store, self._kind)

        def patch(old: "array[int]", changed: set[int]) -> "array[int]":
            gone = [number for number in changed if _position(old, number) >= 0]
            return self.rearrange(old, gone, selection.checked(EVERYTHING, changed))

        return self._shared(
            self._order,
            lambda: array("I", self._sorted(selection.passing(EVERYTHING))),
            sys.getsizeof,
            patch,
        )

    def _column(self, field: str) -> Column:
        def load() -> Column:
            self._store.settle()
            rows = self._store.connection.stream(
                "SELECT key, number FROM term WHERE kind = ? AND field = ? ORDER BY key DESC",
                (self._kind.kind.code, field),
            )
            return Column.of({number: key.encode() for key, number in rows})

        def patch(old: Column, changed: set[int]) -> Column:
            recent = old.recent | dict.fromkeys(changed, b"") | self._keys_of(field, changed)
            return load() if len(recent) > _MOST_RECENT else old._replace(recent=recent)

        return self._shared(field, load, Column.size, patch)

    def _keys_of(self, field: str, numbers: Iterable[int]) -> dict[int, bytes]:
        indexes = self._store.indexes(self._kind, numbers)
        return {i.record.number: min(i.keys(field), default="").encode() for i in indexes}

    def _shared(
        self,
        key: str | tuple[Sort, ...],
        compute: Callable[[], T],
        size: Callable[[T], int],
        patch: Callable[[T, set[int]], T],
    ) -> T:
        store, memory = self._store, self._store.memory
        if not memory.building.acquire(blocking=not store.connection.hurried):
            store.expect_delay()
        try:
            full_key = (self._kind, key)
            return store.remembered(memory.columns, full_key, (self._kind,), compute, size, patch)
        finally:
            memory.building.release()


def _position(numbers: "array[int]", number: int) -> int:
    """As `index`, or -1, but a search of the bytes is many times faster."""
    haystack, needle = numbers.tobytes(), array("I", [number]).tobytes()
    at = haystack.find(needle)
    while at > 0 and at % numbers.itemsize:
        at = haystack.find(needle, at + 1)
    return at // numbers.itemsize
