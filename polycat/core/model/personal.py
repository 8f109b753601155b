"""The base of records that cannot be shared."""

from collections.abc import Collection

from polycat.core.model.record import Record, person_label


class Personal(Record, frozen=True, kw_only=True):
    """Only its owner and admins may read it, and whoever may read it may change it."""

    owner: int | None = None

    def readers(self) -> Collection[str]:
        return (person_label(self.owner),) if self.owner else ()
