"""The entries that a person keeps at hand."""

from collections.abc import Collection

from polycat.core.model.entry import Attachment
from polycat.core.model.record import Kind, Values, person_label


class Bookmark(Attachment, frozen=True, kw_only=True):
    kind = Kind(14, "bookmark")

    person: int

    def readers(self) -> Collection[str]:
        return (person_label(self.person),)

    def values(self) -> Values:
        return {"entry": [self.entry], "person": [self.person]}
