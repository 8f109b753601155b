"""Who may read what: the one rule, as a test of a record and as a filter."""

import functools
from typing import NamedTuple

from polycat.core.model.record import PUBLIC, SIGNED_IN, Flag, Record
from polycat.core.search.filters import EVERYTHING, Filter, equals, every, negate, some


class Viewer(NamedTuple):
    """All that decides what a caller sees, so equal viewers can share results."""

    labels: frozenset[str] = frozenset({PUBLIC})
    sees_all: bool = False

    @property
    def signed_in(self) -> bool:
        return SIGNED_IN in self.labels

    def may_read(self, record: Record, admit: frozenset[Flag] = frozenset()) -> bool:
        return record.flags <= admit and (
            self.sees_all or not self.labels.isdisjoint(record.readers())
        )

    @functools.lru_cache(maxsize=256)  # noqa: B019 - a viewer is a small value
    def readable(self, admit: frozenset[Flag]) -> Filter:
        flagged = equals("flag", *(flag.value for flag in Flag if flag not in admit))
        # Everyone shares the broad labels, so asking for them apart lets all share the answer.
        own = self.labels - {PUBLIC, SIGNED_IN}
        labelled = some(equals("reader", *(self.labels - own)), equals("reader", *own))
        return every(EVERYTHING if self.sees_all else labelled, negate(flagged))


ALL_SEEING = Viewer(frozenset({PUBLIC, SIGNED_IN}), sees_all=True)
