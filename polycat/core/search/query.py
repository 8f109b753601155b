"""A query, the window that is asked of it, and the page that answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from msgspec import Struct

from polycat.core.model.record import Flag, Record
from polycat.core.search.filters import EVERYTHING, Filter

R = TypeVar("R", bound=Record)
R_co = TypeVar("R_co", bound=Record, covariant=True)


class Sort(NamedTuple):
    """By a field's lowest value. Records without one come first, or last if descending."""

    field: str
    descending: bool = False


class Boost(NamedTuple):
    where: Filter
    weight: int


class Best(NamedTuple):
    """Of the records that share a value of `field`, the first in `order`."""

    field: str
    order: tuple[Sort, ...]


class Query(Struct, Generic[R_co], frozen=True, cache_hash=True):
    """Ordered by the sum of the boosts that hold, then by `order`, then by number."""

    kind: type[R_co]
    where: Filter = EVERYTHING
    order: tuple[Sort, ...] = ()
    boosts: tuple[Boost, ...] = ()
    best: Best | None = None
    admit: frozenset[Flag] = frozenset()  # flags that do not exclude a record


class Window(NamedTuple):
    offset: int = 0
    limit: int | None = None  # None: all


WHOLE = Window()
NEWEST_FIRST = (Sort("modified", descending=True),)


@dataclass(frozen=True, slots=True)
class Page(Generic[R_co]):
    """Numbers only: `Caller.records` loads them, and `Caller.rendered` seldom needs to."""

    kind: type[R_co]
    numbers: Sequence[int]
    total: int
    window: Window
