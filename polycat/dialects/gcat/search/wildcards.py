"""`*` and `?` within words."""

import re
from string import ascii_lowercase, digits

from polycat.core import text
from polycat.core.model.record import Record
from polycat.core.search import filters, patterns
from polycat.core.search.filters import EVERYTHING, Check, Filter, Words, every, phrase, some

# The fields of an entry's words that the substring index holds too.
_SUBSTRINGS: dict[str | None, tuple[str, ...]] = {
    None: ("name", "title", "summary", "description", "tag"),
    "title": ("title",),
    "summary": ("summary",),
    "description": ("description",),
}
_BETWEEN_GLOBS = re.compile(r"(?:[^\w*?]|_)+")
_LETTERS = (
    r"a-z0-9\x{c0}-\x{1fff}\x{3040}-\x{d7ff}"  # nearly `\pL\pN`, which RE2 is slow to compile
)
_LETTER, _NO_LETTER = f"[{_LETTERS}]", f"[^{_LETTERS}]"
_MEANINGS = {"*": f"{_LETTER}*", "?": _LETTER, " ": f"{_NO_LETTER}+"}
_SHORTEST_STEM, _LONGEST_ENDING = 3, 7


class _SomeWord(Check, frozen=True):
    field: str | None
    pattern: str

    def holds(self, record: Record) -> bool:
        texts = (
            value
            for field, values in record.words().items()
            if (field == self.field if self.field else field not in record.private_fields)
            for value in values
        )
        return patterns.compiled(self.pattern).search(text.fold(" ".join(texts))) is not None


def words_like(glob: str, field: str | None) -> Filter:
    glob = _BETWEEN_GLOBS.sub(" ", text.fold(glob)).strip()
    pieces = patterns.literal_pieces(glob, "*?")
    start = pieces[0].strip()
    if start and glob.rstrip("*") == start:
        return _starting(start, field)
    if len(pieces) == 2 and "?" in glob and glob.isascii():  # the index knows each filling
        return some(*(phrase(glob.replace("?", c), field) for c in ascii_lowercase + digits))
    # No index knows the inside of a word, so one only narrows the records to read.
    narrowed = _starting(start, field) if start else EVERYTHING
    if not start and field in _SUBSTRINGS:
        longest = max(" ".join(pieces).split(), key=len, default="")
        narrowed = filters.contains(_SUBSTRINGS[field], longest)
    body = "".join(_MEANINGS.get(c, c) for c in re.sub(r"\*+", "*", glob))
    return every(narrowed, _SomeWord(field, f"(?:^|{_NO_LETTER}){body}(?:{_NO_LETTER}|$)"))


def _starting(start: str, field: str | None) -> Filter:
    """The index holds `popul` for "population", which `populati*` must find all the same."""
    indexed = phrase(start, field, prefix=True)
    if field not in _SUBSTRINGS or " " in start:
        return indexed
    lengths = range(max(_SHORTEST_STEM, len(start) - _LONGEST_ENDING), len(start))
    stemmed = some(*(Words(field, (start[:length],)) for length in lengths))
    return some(indexed, every(stemmed, filters.contains(_SUBSTRINGS[field], start)))
