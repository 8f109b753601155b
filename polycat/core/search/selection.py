"""From a filter to the set of numbers that pass it.

Each leaf is one statement on one index; the branches are set algebra on bitmaps. So no query,
however it nests, depends on a planner, and a leaf that many queries share is asked once.
"""

import itertools
from collections.abc import Iterable

from pyroaring import BitMap, FrozenBitMap

from polycat.core.model.record import Record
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
    contains,
    has,
    some,
)
from polycat.core.search.matching import matches, value_test
from polycat.core.storage.index import SEPARATOR, Index, id_range
from polycat.core.storage.snapshot import Snapshot

FEW = 32  # so few records are quicker to read than an index is to ask
NONE = FrozenBitMap()

_SIFTED_TOGETHER = 12  # passages; a call of RE2 costs as much as reading a few of them
_ALL = has("number")
_BROAD_FIELDS = frozenset({"reader", "flag", "visibility", "origin"})
_TERMS = "SELECT number FROM term WHERE kind = ? AND field = ?"


class Selection:
    def __init__(self, store: Snapshot, kind: type[Record]) -> None:
        self._store = store
        self._kind = kind

    def passing(self, where: Filter, among: FrozenBitMap | None = None) -> FrozenBitMap:
        """The records that pass, of those in `among` or else of all."""
        if among is not None and not among:
            return NONE
        self._store.connection.check_time()
        match where:
            case Every(parts):
                for part in sorted(parts, key=_cost):
                    among = self.passing(part, among)
                return self._leaf(_ALL) if among is None else among
            case Some(parts):
                return FrozenBitMap.union(NONE, *(self.passing(part, among) for part in parts))
            case Not(part):
                among = self._leaf(_ALL) if among is None else among
                return among - self.passing(part, among)
        if self._needs_records(where):
            return self._read(where, self._leaf(_ALL) if among is None else among)
        if among is None:
            return self._leaf(where)
        if len(among) <= FEW and not (self._store.keeps_results and isinstance(where, OneOf)):
            return self.checked(where, among)
        return among & self._leaf(where)

    def checked(self, where: Filter, numbers: Iterable[int]) -> FrozenBitMap:
        """As `passing`, for a few records, without any index."""
        indexes = self._store.indexes(self._kind, numbers)
        check_time = self._store.connection.check_time
        return FrozenBitMap([i.record.number for i in indexes if matches(where, i, check_time)])

    def patched(self, where: Filter, found: FrozenBitMap, changed: set[int]) -> FrozenBitMap:
        return (found - FrozenBitMap(changed)) | self.checked(where, changed)

    def _needs_records(self, leaf: Filter) -> bool:
        """Prose is indexed in lower case alone, so exact tests on it must read the record."""
        prose = self._kind.prose_fields
        match leaf:
            case OneOf(field) | Range(field):
                return field in prose
            case Text(fields, Test.REGEX_WITH_CASE):
                return not prose.isdisjoint(fields)
        return isinstance(leaf, Check)

    def _read(self, leaf: Filter, among: FrozenBitMap) -> FrozenBitMap:
        if isinstance(leaf, OneOf):
            narrower = (contains(leaf.field, str(keys.value(key))) for key in leaf.keys)
            among = self.passing(some(*narrower), among)
        records = self._store.load(self._kind, among)
        return FrozenBitMap([record.number for record in records if matches(leaf, Index(record))])

    def _leaf(self, leaf: Filter) -> FrozenBitMap:
        store = self._store
        return store.remembered(
            store.memory.results,
            (self._kind, leaf),
            (self._kind,),
            lambda: self._ask(leaf),
            lambda found: found.__sizeof__() + weight(leaf),
            lambda found, changed: self.patched(leaf, found, changed),
        )

    def _ask(self, leaf: Filter) -> FrozenBitMap:
        self._store.settle()
        link, code, ids = self._store.connection, self._kind.kind.code, id_range(self._kind)
        match leaf:
            case OneOf(field, wanted):
                return link.numbers(
                    f"{_TERMS} AND key {link.IN_LIST}", (code, field, link.as_list(wanted))
                )
            case Range(field, low, high):
                return link.numbers(f"{_TERMS} AND key >= ? AND key < ?", (code, field, low, high))
            case Words():
                return link.with_words(ids, leaf)
            case Overlaps(box):
                return link.overlapping(ids, box)
            case Text(fields, test):
                lowered = () if test is Test.REGEX_WITH_CASE else self._kind.text_fields
                passages = [field for field in fields if field in lowered]
                terms = (self._scan_terms(leaf, field) for field in fields if field not in lowered)
                return FrozenBitMap.union(self._scan_passages(leaf, passages), *terms, NONE)
        raise TypeError(f"{leaf!r} must be resolved first")

    def _scan_passages(self, leaf: Text, fields: list[str]) -> FrozenBitMap:
        if not fields:
            return NONE
        link, ids = self._store.connection, id_range(self._kind)
        if leaf.test is Test.CONTAINS:
            return link.with_substring(ids, fields, leaf.needle)
        if leaf.test is Test.EQUALS:
            return link.with_substring(ids, fields, f"{SEPARATOR}{leaf.needle}{SEPARATOR}")
        passes = value_test(leaf)
        rows = link.stream(
            "SELECT record, text FROM passage"
            f" WHERE record BETWEEN ? AND ? AND field {link.IN_LIST}",
            (*ids, link.as_list(fields)),
        )
        sieve = patterns.in_any_line(leaf.needle) if leaf.test is Test.REGEX else None
        found = BitMap()
        while batch := list(itertools.islice(rows, _SIFTED_TOGETHER)):
            lines = "".join([text for _, text in batch]).replace(SEPARATOR, "\n")
            if sieve is None or sieve.search(lines.encode()):
                for row, text in batch:
                    if row - ids[0] not in found and any(map(passes, text[1:-1].split(SEPARATOR))):
                        found.add(row - ids[0])
        return FrozenBitMap(found)

    def _scan_terms(self, leaf: Text, field: str) -> FrozenBitMap:
        passes = value_test(leaf)
        found, unsure = BitMap(), BitMap()
        previous, passed = None, False
        for key, number in self._store.connection.stream(
            "SELECT key, number FROM term WHERE kind = ? AND field = ?",
            (self._kind.kind.code, field),
        ):
            if key != previous:
                previous, passed = key, passes(keys.value(key))
            if keys.is_shortened(key):
                unsure.add(number)
            elif passed:
                found.add(number)
        return FrozenBitMap(found) | self._read(leaf, FrozenBitMap(unsure))


def weight(*trees: Filter) -> int:
    """About how many bytes filters hold on to in a cache. What they share counts once."""
    nodes, left = {}, list(trees)
    while left:
        where = left.pop()
        nodes[id(where)] = where
        if isinstance(where, Every | Some | Not):
            left += (where.part,) if isinstance(where, Not) else where.parts
    return sum(map(_own_weight, nodes.values()))


def _own_weight(where: Filter) -> int:
    match where:
        case Every() | Some() | Not():
            return 100
        case OneOf(_, wanted):
            return 300 + 120 * len(wanted)
        case Text(_, _, needle):
            return 200 + len(needle)
        case Words(_, stems):
            return 200 + 70 * len(stems)
    return 8000 if isinstance(where, Check) else 400


def _cost(where: Filter) -> int:
    """Narrow and indexed conditions go first: they may leave so few that the rest need no index."""
    match where:
        case Every(parts):
            return min(map(_cost, parts), default=0)
        case Some(parts):
            return max(map(_cost, parts), default=0)
        case Not(part):
            return max(_cost(part), 4)
        case OneOf(field):
            return 3 if field in _BROAD_FIELDS else 0
        case Words() | Overlaps() | Text(_, Test.CONTAINS | Test.EQUALS):
            return 1
        case Range():
            return 2
        case Text():
            return 5
    return 6
