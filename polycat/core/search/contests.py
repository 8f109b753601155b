"""Keeping only the best record of each group, such as an application's latest package."""

from collections.abc import Callable
from typing import NamedTuple

from pyroaring import FrozenBitMap

from polycat.core.model.record import Record
from polycat.core.search.filters import OneOf, has, negate, some
from polycat.core.search.ordering import Ordering
from polycat.core.search.query import Best
from polycat.core.search.selection import FEW, Selection
from polycat.core.storage.snapshot import Snapshot


class Contest(NamedTuple):
    entrants: FrozenBitMap
    group_of: Callable[[int], bytes]  # as it was when the contest was held
    winners: FrozenBitMap


def hold(store: Snapshot, kind: type[Record], best: Best, entrants: FrozenBitMap) -> Contest:
    ordering = Ordering(store, kind, best.order)
    group_of = ordering.keys(best.field, entrants, few=len(entrants) <= FEW)
    firsts = {group_of(number): number for number in reversed(ordering.arrange(entrants))}
    return Contest(entrants, group_of, FrozenBitMap(firsts.values()))


def hold_again(
    store: Snapshot,
    kind: type[Record],
    best: Best,
    old: Contest,
    entrants: FrozenBitMap,
    changed: FrozenBitMap,
) -> Contest:
    """Only the groups that a changed record has left or entered are decided anew."""
    group_of = Ordering(store, kind, ()).keys(best.field, entrants, few=len(entrants) <= FEW)
    groups = {*map(old.group_of, old.entrants & changed), *map(group_of, entrants & changed)}
    holding = OneOf(best.field, frozenset(group.decode() for group in groups))
    near = some(holding, negate(has(best.field))) if b"" in groups else holding
    candidates = Selection(store, kind).passing(near, entrants)
    rivals = FrozenBitMap([number for number in candidates if group_of(number) in groups])
    winners = (old.winners - changed - rivals) | hold(store, kind, best, rivals).winners
    return Contest(entrants, group_of, winners)
