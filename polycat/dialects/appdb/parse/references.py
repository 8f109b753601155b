"""What the terms, people and VOs inside a document stand for."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar, TypeVar

from polycat.core.caller import Caller
from polycat.core.model.communities import Community
from polycat.core.model.people import Person
from polycat.core.model.vocabulary import Term, Vocabulary
from polycat.core.research import vocabularies
from polycat.dialects.appdb.parse.nodes import Node

T = TypeVar("T")


class References(ABC):
    """A write drops the ids that it does not know, and an import adds them."""

    importing: ClassVar[bool]  # then ids and text are kept as they come, and no rule applies

    def __init__(self, caller: Caller) -> None:
        self.caller = caller

    @abstractmethod
    def known_term(self, vocabulary: Vocabulary, identifier: int) -> Term | None: ...

    @abstractmethod
    def person(self, node: Node) -> int | None: ...

    @abstractmethod
    def community(self, node: Node) -> int | None: ...

    def term(self, vocabulary: Vocabulary, node: Node | None) -> int | None:
        return node.id if node and node.id and self.known_term(vocabulary, node.id) else None

    def terms(self, vocabulary: Vocabulary, nodes: Iterable[Node]) -> tuple[int, ...]:
        return distinct(self.term(vocabulary, node) for node in nodes)

    def with_ancestors(self, vocabulary: Vocabulary, terms: tuple[int, ...]) -> tuple[int, ...]:
        """Each missing ancestor comes before the first term that needs it."""
        found: list[int] = []
        for identifier in terms:
            line, term = [identifier], self.known_term(vocabulary, identifier)
            while term and term.parent and term.parent not in (*terms, *line):
                term = self.known_term(vocabulary, term.parent)
                line += [term.identifier] if term else []
            found += reversed(line)
        return distinct(found)

    def tidy(self, text: str) -> str:
        return text if self.importing else text.strip()

    def shown_people(self, numbers: Iterable[int]) -> tuple[int, ...]:
        """Without those who have been removed."""
        return tuple(person.number for person in self.caller.lookup_each(Person, numbers))


class Known(References):
    importing = False

    def __init__(self, caller: Caller) -> None:
        super().__init__(caller)
        self.glossary = vocabularies.glossary(caller)

    def known_term(self, vocabulary: Vocabulary, identifier: int) -> Term | None:
        return self.glossary.terms(vocabulary).get(identifier)

    def person(self, node: Node) -> int | None:
        return node.id if self.caller.lookup(Person, node.id) else None

    def community(self, node: Node) -> int | None:
        return node.id if self.caller.lookup(Community, node.id) else None


def distinct(items: Iterable[T | None]) -> tuple[T, ...]:
    return tuple(item for item in dict.fromkeys(items) if item is not None)
