"""How research software is classified and cited. Terms are named by their identifiers."""

from enum import IntEnum, StrEnum

from polycat.core.model.record import Extra, Part, Values, present

# What stands for the terms that an entry lacks. They are never stored or indexed for it.
APPLICATIONS = 1  # a category
OTHER_DISCIPLINE = 998
IN_PRODUCTION = 6  # a status

OTHER_MIDDLEWARE = 5
FULL_PAPER = 1  # a type of publication


class Nature(IntEnum):
    SOFTWARE = 0
    VIRTUAL_APPLIANCE = 1
    SOFTWARE_APPLIANCE = 2


class Voters(StrEnum):
    EVERYONE = "everyone"
    REGISTERED = "registered"
    ANONYMOUS = "anonymous"


class Tally(Part, frozen=True):
    """How an entry was rated where it was imported from."""

    voters: Voters
    votes: tuple[int, ...]  # for one star, for two, and so on


class Middleware(Part, frozen=True):
    term: int
    name: str = ""  # of one that the vocabulary lacks; its term is OTHER_MIDDLEWARE
    link: str = ""


class HomepageLink(Part, frozen=True, kw_only=True):
    """What the homepage needs to be listed among the entry's resources."""

    number: int = 0
    title: str = ""
    position: int = 0


class Author(Part, frozen=True, kw_only=True):
    person: int | None = None
    name: str = ""  # of someone who is not a person here
    main: bool = False


class Publication(Part, frozen=True, kw_only=True):
    number: int = 0  # unique within the entry
    type: int = FULL_PAPER
    title: str = ""
    url: str = ""
    conference: str = ""
    proceedings: str = ""
    isbn: str = ""
    first_page: str = ""
    last_page: str = ""
    volume: str = ""
    publisher: str = ""
    journal: str = ""
    year: str = ""
    authors: tuple[Author, ...] = ()


class Science(Part, frozen=True, kw_only=True):
    nature: Nature = Nature.SOFTWARE
    is_tool: bool = False
    visits: int = 0  # as its source had counted them
    figures: tuple[Extra, ...] = ()  # what else its source had worked out, such as its popularity
    tallies: tuple[Tally, ...] = ()
    categories: tuple[int, ...] = ()  # these two hold each term's ancestors too
    disciplines: tuple[int, ...] = ()
    primary_category: int = APPLICATIONS
    status: int = IN_PRODUCTION
    communities: tuple[int, ...] = ()
    countries: tuple[int, ...] = ()
    middlewares: tuple[Middleware, ...] = ()
    homepage_link: HomepageLink = HomepageLink()
    link_priorities: tuple[tuple[int, int], ...] = ()  # as imported, each after its link's number
    publications: tuple[Publication, ...] = ()
    last_publication_number: int = 0  # so that a removed one's number is never reused

    @property
    def shown_categories(self) -> tuple[int, ...]:
        return self.categories or (APPLICATIONS,)

    @property
    def shown_disciplines(self) -> tuple[int, ...]:
        return self.disciplines or (OTHER_DISCIPLINE,)

    @property
    def own_middlewares(self) -> list[str]:
        return [middleware.name for middleware in self.middlewares if middleware.name]

    def with_publications(self, publications: list[Publication]) -> "Science":
        """A copy with just these, each with a number."""
        last = max([self.last_publication_number, *(p.number for p in publications)])
        numbered = tuple(p if p.number else p.but(number=(last := last + 1)) for p in publications)
        return self.but(publications=numbered, last_publication_number=last)

    def values(self) -> Values:
        authors = (author.person for p in self.publications for author in p.authors)
        return {
            "category": self.categories,
            "discipline": self.disciplines,
            "community": self.communities,
            "country": self.countries,
            "middleware": [middleware.term for middleware in self.middlewares],
            "own_middleware": self.own_middlewares,
            "publication_author": present(*authors),
            "science.nature": present(self.nature.value or None),
            "science.tool": present(self.is_tool or None),
            "science.visits": present(self.visits or None),
            "science.status": [] if self.status == IN_PRODUCTION else [self.status],
        }


UNCLASSIFIED = Science()  # how an entry without this part reads
