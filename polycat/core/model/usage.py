"""How much each API is used."""

from datetime import date

from polycat.core.model.record import Kind, Part, Record, Values


class Tally(Part, frozen=True, kw_only=True):
    requests: int = 0
    refused: int = 0  # those of them that got an error

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(requests=self.requests + other.requests, refused=self.refused + other.refused)


class Usage(Record, frozen=True, kw_only=True):
    """One day of one API."""

    kind = Kind(60, "usage")
    unique_fields = ("key",)

    day: date
    api: str
    clients: dict[str, Tally] = {}  # noqa: RUF012 - msgspec copies it; by their software

    @property
    def key(self) -> str:
        return f"{self.day} {self.api}"

    def values(self) -> Values:
        return {"key": [self.key], "day": [self.day.isoformat()]}
