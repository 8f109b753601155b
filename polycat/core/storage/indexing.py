"""Brings the indexes from what they hold of some records to what they should."""

from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from polycat.core.search import keys
from polycat.core.storage.connection import Connection, Row, Terms
from polycat.core.storage.index import INDEX_VERSION, Index

Change = tuple[int, Index | None, Index | None]  # a row id, its old index and its new one

_WORTH_A_THREAD = 100  # changes


def apply(connection: Connection, changes: Sequence[Change]) -> None:
    if len(changes) < _WORTH_A_THREAD:
        _apply_text(connection, changes)
        lost, gained = _term_changes(changes)
    else:
        # The database works without the interpreter's lock, so this thread prepares what is next.
        with ThreadPoolExecutor(1) as pool:
            writing = pool.submit(_apply_text, connection, changes)
            _ = [new.words for _, _, new in changes if new]
            lost, gained = _term_changes(changes)
            writing.result()
    connection.for_each(
        "DELETE FROM term WHERE kind = ? AND field = ? AND key = ? AND number = ?", lost
    )
    for code, terms in gained.items():
        connection.add_terms(code, terms)


def _apply_text(connection: Connection, changes: Sequence[Change]) -> None:
    leaving: list[tuple[int, Index]] = []
    entering: list[tuple[int, Index]] = []
    for row, old, new in changes:
        if not (old and new and _searchable(old) == _searchable(new)):
            leaving += [(row, old)] if old and any(_searchable(old)) else []
            entering += [(row, new)] if new else []
    connection.for_each("DELETE FROM passage WHERE record = ?", [(row,) for row, _ in leaving])
    passages = [(row, *text) for row, index in entering for text in index.texts.items()]
    connection.insert("passage", passages)
    connection.remove_from_search(leaving)
    connection.add_to_search(entering)


def clear(connection: Connection) -> None:
    connection.rows("DELETE FROM term")
    connection.rows("DELETE FROM passage")
    connection.clear_search()


def is_current(connection: Connection) -> bool:
    """Whether this version of the code built the indexes."""
    return bool(connection.rows("SELECT index_version FROM catalog")[0][0] == INDEX_VERSION)


def mark_current(connection: Connection) -> None:
    connection.rows("UPDATE catalog SET index_version = ?", (INDEX_VERSION,))


def _term_changes(changes: Sequence[Change]) -> tuple[list[Row], dict[int, Terms]]:
    lost: list[Row] = []
    gained: dict[int, Terms] = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
    for row, old, new in changes:
        code, number = row >> 32, row & 0xFFFFFFFF
        fields = gained[code]
        if old is not None:
            had, has = old.terms, new.terms if new else set()
            lost += [(code, field, key, number) for field, key in had - has]
            for field, key in has - had:
                fields[field][key].append(number)
        elif new is not None:  # all of an import comes this way, so it builds no set of pairs
            for field, values in new.values.items():
                for value in values:
                    numbers = fields[field][keys.key(value)]
                    if not numbers or numbers[-1] != number:
                        numbers.append(number)
    return lost, gained


def _searchable(index: Index) -> tuple[object, ...]:
    return index.texts, index.words, index.record.box()
