"""What is written to the indexes for one record."""

import functools
import zlib
from collections.abc import Iterable, Sequence
from functools import cached_property

from polycat.core import text
from polycat.core.model.record import Record, Value, Values
from polycat.core.search import keys
from polycat.core.search.filters import Words

# Raise it when any record's values(), texts(), words() or box() changes: the next start reindexes.
INDEX_VERSION = f"1, {text.ANALYZER_VERSION}"

SEPARATOR = "\x1f"  # between a text field's values; no stored text holds it

# Words of no particular field are looked for in the first four columns. `scoped` repeats each word
# behind a mark of its field, for the fields that have no column to themselves.
WORD_COLUMNS = ("title", "labels", "description", "other", "scoped")
_OWN_COLUMNS = {"title": 0, "description": 2}
_LABEL_FIELDS = ("name", "tag")
_GAP = " § "  # so that no phrase runs from one value into the next
_COLUMN_BYTES = 150_000  # five of these stay under PostgreSQL's limit for a tsvector


def row_id(kind: type[Record], number: int) -> int:
    return kind.kind.code << 32 | number


def id_range(kind: type[Record]) -> tuple[int, int]:
    return row_id(kind, 0), row_id(kind, 2**32 - 1)


class Index:
    """One record as the indexes see it. Each part is worked out when first needed."""

    def __init__(self, record: Record) -> None:
        self.record = record

    @cached_property
    def values(self) -> Values:
        record = self.record
        values = record.values()
        if max(map(len, values), default=0) > 100:
            values = {keys.shorten(field): found for field, found in values.items()}
        values["number"] = (record.number,)
        values["created"] = (record.created,)
        values["modified"] = (record.modified,)
        values["source"] = (record.source,) if record.source else ()
        values["flag"] = [flag.value for flag in record.flags]
        values["reader"] = tuple(record.readers())
        values["file"] = tuple(record.files())
        return values

    @cached_property
    def terms(self) -> set[tuple[str, str]]:
        key = keys.key
        return {(field, key(value)) for field, found in self.values.items() for value in found}

    @cached_property
    def unique_keys(self) -> list[tuple[type[Record], str, str]]:
        kind, values = type(self.record), self.values
        fields = (*kind.unique_fields, "source")
        return [(kind, field, keys.key(v)) for field in fields for v in values.get(field, ())]

    @cached_property
    def texts(self) -> dict[str, str]:
        """Each text field's values, in lower case and with a separator around each."""
        joined = ((f, SEPARATOR.join(filter(None, v))) for f, v in self.record.texts().items())
        return {field: f"{SEPARATOR}{text.lower(v)}{SEPARATOR}" for field, v in joined if v}

    @cached_property
    def words(self) -> tuple[str, ...]:
        """Stems for each of WORD_COLUMNS, with a space around each; empty if there are none."""
        fields = self.record.words()
        if not fields:
            return ()
        columns: list[list[str]] = [[] for _ in WORD_COLUMNS]
        for field, found in fields.items():
            for value in filter(None, found):
                stems = text.stems(value)
                if field in _OWN_COLUMNS:
                    columns[_OWN_COLUMNS[field]].append(" ".join(stems))
                elif stems:
                    if field not in self.record.private_fields:
                        # By searching for its start, anyone could spell an address out.
                        public = (
                            text.stems(text.without_addresses(value)) if "@" in value else stems
                        )
                        columns[1 if field in _LABEL_FIELDS else 3].append(" ".join(public))
                    mark = _mark(field)
                    columns[4].append(mark + f" {mark}".join(stems))
        return tuple(f" {_cut(_GAP.join(column))} " for column in columns)

    def field(self, name: str) -> Sequence[Value]:
        if name in self.record.prose_fields:
            return [value for value in self.record.texts().get(name, ()) if value]
        return self.values.get(name, ())

    def keys(self, name: str) -> Iterable[str]:
        return map(keys.key, self.field(name))


def locate(words: Words) -> tuple[Sequence[int], str]:
    """The columns in which to look for these words, and their spelling there."""
    stems = [stem[: text.LONGEST_WORD] for stem in words.stems]
    if words.field is None:
        return range(4), " ".join(stems)
    if words.field in _OWN_COLUMNS:
        return (_OWN_COLUMNS[words.field],), " ".join(stems)
    return (4,), " ".join(_mark(words.field) + stem for stem in stems)


@functools.lru_cache(maxsize=1024)
def _mark(field: str) -> str:
    return f"{zlib.crc32(field.encode()):x}§"


def _cut(stems: str) -> str:
    if len(stems) * 4 <= _COLUMN_BYTES:
        return stems
    return stems.encode()[:_COLUMN_BYTES].decode(errors="ignore")
