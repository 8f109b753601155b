"""Research communities, also called virtual organizations. Membership grants no right."""

from collections.abc import Collection
from datetime import datetime

from polycat.core.model.record import PUBLIC, Extra, Kind, Record, Texts, Values, present
from polycat.core.text import lower


class Community(Record, frozen=True, kw_only=True):
    kind = Kind(11, "community")
    text_fields = frozenset({"name", "description"})
    prose_fields = frozenset({"description"})
    named_by_others = True

    name: str = ""
    alias: str = ""
    description: str = ""
    status: str = ""
    scope: str = ""
    validated: datetime | None = None
    subject: str = ""  # its field of research, in its own words
    disciplines: tuple[int, ...] = ()
    middlewares: tuple[int, ...] = ()
    links: tuple[Extra, ...] = ()  # URLs by their purpose, such as `homepage`
    policy: str = ""  # of acceptable use

    def readers(self) -> Collection[str]:
        return () if self.flags else (PUBLIC,)

    def values(self) -> Values:
        return {
            "name": present(self.name),
            "sort_name": [lower(self.name)],
            "discipline": self.disciplines,
            "middleware": self.middlewares,
        }

    def texts(self) -> Texts:
        return {"name": [self.name], "description": [self.description]}
