"""Best match first: a whole title, then words of the name and title, then of tags and groups."""

from polycat.core.model.entry import title_key
from polycat.core.model.groups import Group
from polycat.core.search.filters import Filter, Related, contains, equals, phrase, some
from polycat.core.search.query import Boost
from polycat.core.text import lower

_SIGNS = ("+", "#")  # they tell C++ and C# from C, which the index of words cannot
_WEIGHED_WORDS = 6  # each costs four look-ups in the index
_WHOLE, _NEARLY_WHOLE, _IN_A_ROW, _WITH_SIGNS, _IN_TITLE, _IN_LABELS = 400, 200, 100, 8, 4, 1


def boosts(text: str, words: tuple[str, ...]) -> tuple[Boost, ...]:
    """For the text of a search, and the words and phrases in it that name no field."""
    if not words:
        return ()
    found = [Boost(equals("sort_title", lower(text)), _WHOLE)]
    # A name, or a title with other punctuation or in quotes.
    if not text.isalpha() and not text.endswith(_SIGNS):
        nearly = some(equals("name", text), equals("title_key", title_key(text)))
        found.append(Boost(nearly, _NEARLY_WHOLE))
    if len(words) > 1:
        found.append(Boost(phrase(" ".join(words), "title"), _IN_A_ROW))
    for word in words[:_WEIGHED_WORDS]:
        in_title = some(_holds(word, "title"), _holds(word, "name"))
        in_labels = some(_holds(word, "tag"), Related("group", Group, _holds(word, None)))
        found += [Boost(in_title, _IN_TITLE), Boost(in_labels, _IN_LABELS)]
        if word.endswith(_SIGNS):
            found.append(Boost(contains(("title", "tag"), word), _WITH_SIGNS))
    return tuple(found)


def _holds(word: str, field: str | None) -> Filter:
    return phrase(word, field, prefix=word.endswith("*"))
