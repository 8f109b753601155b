"""An entry as research software: its terms by name, its publications and its like."""

import re
from collections import Counter

from polycat.core import ratings
from polycat.core.caller import ANY_STATE, Caller
from polycat.core.model.entry import Entry, Origin, title_key
from polycat.core.model.past import PastChange
from polycat.core.model.people import Person
from polycat.core.model.record import Flag
from polycat.core.model.science import UNCLASSIFIED, Publication, Science, Voters
from polycat.core.model.vocabulary import Term, Vocabulary
from polycat.core.research import vocabularies
from polycat.core.search.filters import equals
from polycat.core.search.query import Query

_LONGEST_LEAD = 200
_WHOLE_WORDS = re.compile(r"(?s).*\S(?=\s)")


def of(entry: Entry) -> Science:
    return entry.science or UNCLASSIFIED


def changed(entry: Entry, science: Science) -> Entry:
    """A copy with this part. An entry that had none gains one only if it says something."""
    return entry if science == of(entry) else entry.but(science=science)


def categories(caller: Caller, entry: Entry) -> list[Term]:
    """Those that it was given, so none for an entry that nobody has classified."""
    return vocabularies.glossary(caller).each(Vocabulary.CATEGORY, of(entry).categories)


def disciplines(caller: Caller, entry: Entry) -> list[Term]:
    return vocabularies.glossary(caller).each(Vocabulary.DISCIPLINE, of(entry).disciplines)


def publications(entry: Entry) -> tuple[Publication, ...]:
    return of(entry).publications


def author_names(caller: Caller, publication: Publication) -> list[str]:
    names = (
        person.full_name if (person := caller.lookup(Person, author.person)) else author.name
        for author in publication.authors
    )
    return list(filter(None, names))


def votes(caller: Caller, entry: Entry, voters: Voters) -> Counter[int]:
    """How many gave each number of stars. An imported tally stands for the imported ratings."""
    tally = next((each for each in of(entry).tallies if each.voters is voters), None)
    if tally is None and voters is Voters.EVERYONE:
        return votes(caller, entry, Voters.REGISTERED) + votes(caller, entry, Voters.ANONYMOUS)
    given = Counter(
        rating.stars
        for rating in ratings.of(caller, entry)
        if voters in (Voters.EVERYONE, Voters.REGISTERED if rating.person else Voters.ANONYMOUS)
        and not (tally and rating.source)
    )
    return given + Counter(dict(enumerate(tally.votes, 1))) if tally else given


def past_changes(caller: Caller, entry: Entry) -> list[PastChange]:
    return caller.all(PastChange, equals("entry", entry.number))


def summary(entry: Entry) -> str:
    """Its summary, or else the start of its description. Software's may be blank on purpose."""
    if entry.summary or entry.origin is Origin.SOFTWARE:
        return entry.summary
    if len(entry.description) <= _LONGEST_LEAD:
        return entry.description
    words = _WHOLE_WORDS.match(entry.description, 0, _LONGEST_LEAD + 1)
    return words[0] if words else entry.description[:_LONGEST_LEAD]


def title_is_taken(caller: Caller, title: str) -> bool:
    """Whether any entry that is not deleted has this title, less case and punctuation."""
    caller.actor.require()
    namesakes = equals("title_key", title_key(title))
    return caller.operator.count(Query(Entry, namesakes, admit=ANY_STATE - {Flag.DELETED})) > 0
