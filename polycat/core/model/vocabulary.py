"""Terms: the controlled words by which entries, people and communities are classified."""

from collections.abc import Collection
from enum import StrEnum

from polycat.core.model.record import PUBLIC, Kind, Record


class Vocabulary(StrEnum):
    CATEGORY = "category"
    DISCIPLINE = "discipline"
    STATUS = "status"
    MIDDLEWARE = "middleware"
    PUBLICATION_TYPE = "publication-type"
    OCCUPATION = "occupation"
    CONTACT_TYPE = "contact-type"
    COUNTRY = "country"
    REGION = "region"
    PROVIDER = "provider"  # a national or international body that runs infrastructure


class Term(Record, frozen=True, kw_only=True):
    """Only imported terms are stored. `research.vocabularies` joins them to the built-in ones."""

    kind = Kind(10, "term")
    named_by_others = True

    vocabulary: Vocabulary
    identifier: int  # unique within its vocabulary; other records name the term by it
    name: str
    parent: int | None = None  # a broader term; a country's region; a provider's country
    code: str = ""  # a country's ISO 3166 code; a provider's type
    link: str = ""
    description: str = ""

    def readers(self) -> Collection[str]:
        return (PUBLIC,)
