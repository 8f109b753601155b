"""The catalog's terms: the built-in ones, and over them those that imports brought."""

import functools
from collections.abc import Iterable

from polycat.core.caller import Caller
from polycat.core.model.vocabulary import Term, Vocabulary
from polycat.core.research.builtin_terms import OWN_IDENTIFIERS, builtin
from polycat.core.search.filters import EVERYTHING
from polycat.core.text import lower
from polycat.core.transfer.importing import Importer, Outcome


class Glossary:
    """Every vocabulary at one moment. Equal sets of terms share one, so it can key a cache."""

    def __init__(self, imported: tuple[Term, ...]) -> None:
        self.imported = imported
        self._terms: dict[Vocabulary, dict[int, Term]] = {}

    def terms(self, vocabulary: Vocabulary) -> dict[int, Term]:
        """By identifier."""
        if vocabulary not in self._terms:
            own = {term.identifier: term for term in self.imported if term.vocabulary is vocabulary}
            self._terms[vocabulary] = dict(sorted((builtin(vocabulary) | own).items()))
        return self._terms[vocabulary]

    def each(self, vocabulary: Vocabulary, identifiers: Iterable[int | None]) -> list[Term]:
        """Those of these terms that are known."""
        return [t for i in identifiers if i is not None and (t := self.terms(vocabulary).get(i))]

    def offered(self, vocabulary: Vocabulary) -> list[Term]:
        """The terms to choose from: ours give way to imported ones that mean the same."""
        taken = {_meaning(term) for term in self.imported if term.vocabulary is vocabulary}
        return [
            term
            for term in self.terms(vocabulary).values()
            if term.source or term.identifier < OWN_IDENTIFIERS or _meaning(term) not in taken
        ]


_glossary = functools.lru_cache(maxsize=4)(Glossary)


def glossary(caller: Caller) -> Glossary:
    everyone = caller.operator  # terms are public, so all callers share one answer
    return everyone.memo(
        "glossary",
        (Term,),
        lambda: _glossary(tuple(everyone.all(Term, EVERYTHING))),
        lambda found: 600 * len(found.imported),
    )


def known(importer: Importer, vocabulary: Vocabulary, identifier: int) -> Term | None:
    """One term, without the search that would make an import write out its batch early."""
    return builtin(vocabulary).get(identifier) or importer.known(
        Term, _source(vocabulary, identifier)
    )


def learn(importer: Importer, draft: Term) -> tuple[Term, Outcome]:
    """Add a term, or put it in the place of the one with its identifier."""
    source = _source(draft.vocabulary, draft.identifier)
    as_built = draft == builtin(draft.vocabulary).get(draft.identifier)
    if as_built and not importer.known(Term, source):
        return draft, Outcome.UNCHANGED
    return importer.record(draft.but(source=source))


def _source(vocabulary: Vocabulary, identifier: int) -> str:
    return f"{vocabulary}:{identifier}"


def _meaning(term: Term) -> str:
    return term.code if term.vocabulary is Vocabulary.COUNTRY else lower(term.name)
