"""The indexes, the caches and the in-memory matcher agree, through any run of writes."""

import json
import random
from datetime import timedelta

import jellyfish
import pytest
from hypothesis import given
from hypothesis import strategies as st

from polycat.core import entries
from polycat.core.caller import ANY_STATE
from polycat.core.errors import TooSlow
from polycat.core.identity import people
from polycat.core.model.entry import Entry, Origin
from polycat.core.model.people import Person
from polycat.core.model.record import Box, Extra, Flag, Visibility, now
from polycat.core.rights import ANONYMOUS, OPERATOR
from polycat.core.search import filters as f
from polycat.core.search import keys, ordering, patterns, selection
from polycat.core.search.matching import matches
from polycat.core.search.query import Best, Boost, Query, Sort
from polycat.core.storage.index import Index
from polycat.core.text import soundex

WORDS = [
    "sea",
    "Ice",
    "café",
    "cafes",
    "C++",
    "100%",
    "a_b",
    "Ωμέγας",
    "数据",
    "running",
    'q"t',
    "🙂",
]


def phrase(rng, most=4):
    return " ".join(rng.choices(WORDS, k=rng.randint(1, most)))


def draft(rng, entry=None):
    point = {"type": "Point", "coordinates": [rng.choice([-179, 0.1, 179]), rng.choice([0.1, 50])]}
    extras = [Extra("spatial", json.dumps(point)), Extra("k:1", phrase(rng, 80))]
    return (
        (entry or Entry(origin=Origin.DATASET))
        .with_tags(rng.sample(WORDS, 2))
        .but(
            title=phrase(rng, 2),
            description=phrase(rng),
            version=rng.choice(["", "1", "2"]),
            extras=tuple(rng.sample(extras, rng.randint(0, 2))),
            visibility=rng.choice([Visibility.PUBLIC] * 3 + list(Visibility)),
            flags=frozenset(rng.sample(list(Flag), rng.choice([0, 0, 0, 1]))),
        )
    )


def random_filter(rng, depth=2):
    if depth and rng.random() < 0.5:
        parts = [random_filter(rng, depth - 1) for _ in range(2)]
        return rng.choice([f.every(*parts), f.some(*parts), f.negate(parts[0])])
    word = rng.choice(WORDS)
    field = rng.choice(["title", "description", "tag", "extra.k1"])
    return rng.choice(
        [
            f.equals(field, word),
            f.has(rng.choice(["version", field])),
            f.between("version", "1", None, with_low=rng.random() < 0.5),
            f.between("created", now() - timedelta(hours=1), None),
            f.contains([field, "name"], word[: rng.randint(1, 5)]),
            f.compare(field, rng.choice(list(f.Test)[1:6]), word),
            f.like(field, f"{word[:2]}*", ignore_case=rng.random() < 0.5),
            f.compare(
                field, f.Test.REGEX, rng.choice(["^sea", r"ice\z", "s$", r"a\si", "(?-m)^c"])
            ),
            f.sounds_like(field, "cafe"),
            f.phrase(phrase(rng, 2), rng.choice([None, field]), prefix=rng.random() < 0.3),
            f.overlaps(rng.choice([Box(170, 0, -170, 60), Box(0.1, 0.1, 1, 1)])),
        ]
    )


def random_query(rng):
    fields = rng.sample(["sort_title", "modified", "version", "tag"], rng.randint(0, 2))
    return Query(
        Entry,
        random_filter(rng),
        order=tuple(Sort(field, rng.random() < 0.5) for field in fields),
        boosts=tuple(Boost(random_filter(rng, 0), w) for w in (1, 2)[: rng.randint(0, 2)]),
        best=rng.choice([None, None, Best(rng.choice(["version", "tag"]), (Sort("sort_title"),))]),
        admit=rng.choice([frozenset(), ANY_STATE]),
    )


def naive(query, actor, indexes):
    visible = [i for i in indexes if actor.viewer.may_read(i.record, query.admit)]
    found = [index for index in visible if matches(query.where, index)]
    if query.best:
        firsts = {}
        for index in sorted(found, key=lambda index: min(index.keys("sort_title"))):
            firsts.setdefault(min(index.keys(query.best.field), default=""), index)
        found = [index for index in found if index in firsts.values()]
    for field, descending in reversed(query.order):
        found.sort(key=lambda index: min(index.keys(field), default=""), reverse=descending)
    found.sort(key=lambda index: -sum(w for where, w in query.boosts if matches(where, index)))
    return [index.record.number for index in found]


@pytest.mark.parametrize("seed", range(3))
def test_listings_and_facets_follow_every_write(install, monkeypatch, seed):
    rng, place = random.Random(seed), install()
    monkeypatch.setattr(ordering, "_MANY", 20)  # so that a small catalog takes every path
    monkeypatch.setattr(selection, "FEW", 4)
    actors = [place.user("ann").actor, place.user("bob", org="other").actor, ANONYMOUS, OPERATOR]
    reader = install(**place.settings).catalog
    with place.catalog.writing(actors[0]) as caller:
        numbers = [entries.create(caller, draft(rng)).number for _ in range(60)]
    asked = [(random_query(rng), rng.choice(actors)) for _ in range(40)]
    answered = 0
    for _ in range(15):
        with place.catalog.writing(OPERATOR) as caller:
            entry = caller.get(Entry, rng.choice(numbers), ANY_STATE)
            entries.update(caller, draft(rng, entry))
            numbers.append(entries.create(caller.acting_as(actors[1]), draft(rng)).number)
            purged = numbers.pop(rng.randrange(len(numbers)))
            entries.purge(caller, caller.get(Entry, purged, ANY_STATE))
            indexes = [Index(entry) for entry in caller.store.scan(Entry)]
            query = random_query(rng)
            assert list(caller.search(query).numbers) == naive(query, OPERATOR, indexes)
        for query, actor in rng.sample(asked, 25):
            expected = naive(query, actor, indexes)
            tags = [t for i in indexes if i.record.number in expected for t in i.record.tag_texts]
            with reader.reading(actor) as caller:
                assert list(caller.search(query).numbers) == expected, query
                assert dict(caller.facet(query, "tag")) == {tag: tags.count(tag) for tag in tags}
            answered += bool(expected)
    assert answered > 150


def test_a_snapshot_never_sees_what_a_later_one_cached(install):
    catalog = install().catalog
    with catalog.writing(OPERATOR) as caller:
        entry = entries.create(caller, Entry(origin=Origin.DATASET, title="open"))

    def titles(caller, query=Query(Entry)):  # noqa: B008
        return caller.rendered(caller.search(query), "title", lambda e: e.title.encode())

    with catalog.reading(ANONYMOUS) as early:
        with catalog.writing(OPERATOR) as caller:
            entries.update(caller, entry.but(title="secret", visibility=Visibility.RESTRICTED))
        with catalog.reading(OPERATOR) as late:
            assert titles(late) == [b"secret"]
            assert late.get(Entry, entry.number).title == "secret"
        assert titles(early) == [b"open"]
        assert early.get(Entry, entry.number).title == "open"
    with catalog.reading(ANONYMOUS) as caller:
        assert titles(caller) == []


def test_a_relation_reaches_only_what_the_caller_may_read_and_search(install):
    place = install()
    ann = place.user("ann")
    with place.catalog.writing(ann.actor) as caller:
        entries.create(
            caller, Entry(origin=Origin.APP, title="x", visibility=Visibility.RESTRICTED)
        )
    owners = Query(Person, f.Related("number", Entry, f.EVERYTHING, target="owner"))
    by_address = Query(Person, f.contains(["contact", "institute"], "example.org"))
    for actor, count in ((ann.actor, 1), (ANONYMOUS, 0)):
        with place.catalog.reading(actor) as caller:
            assert (caller.search(owners).total, caller.search(by_address).total) == (count, count)


def test_a_relation_may_match_thousands(install):
    catalog = install().catalog
    with catalog.writing(OPERATOR) as caller:
        owners = [people.add(caller, Person(handle=f"p{n}", institute="Lab")) for n in range(5100)]
        entries.create(caller, Entry(origin=Origin.APP, title="x", owner=owners[-1].number))
    with catalog.reading(ANONYMOUS) as caller:
        related = f.Related("owner", Person, f.contains("institute", "lab"))
        assert caller.search(Query(Entry, related)).total == 1


def test_an_address_is_found_only_by_the_signed_in(install):
    place = install()
    ann = place.user("ann").actor
    with place.catalog.writing(ann) as caller:
        entries.create(caller, Entry(origin=Origin.APP, title="x", maintainer="desk@example.org"))
    asked = [f.phrase("desk"), f.phrase("desk@example.org"), f.phrase("desk exa", prefix=True)]
    asked.append(f.phrase("w" * 3000, prefix=True))  # longer than PostgreSQL's longest word
    for actor, counts in ((ann, [1, 1, 0, 0]), (ANONYMOUS, [1, 0, 0, 0])):
        with place.catalog.reading(actor) as caller:
            assert [caller.count(Query(Entry, where)) for where in asked] == counts


def test_a_prefix_may_be_longer_than_the_index_holds(install):
    with install().catalog.writing(OPERATOR) as caller:
        for ending in ("ab", "ac"):
            entries.create(caller, Entry(origin=Origin.APP, version="v" * 250 + ending))
        prefixes = ("v" * 199, "v" * 200, "v" * 250 + "a", "v" * 250 + "ab", "v" * 251)
        counts = [caller.count(Query(Entry, f.starts_with("version", p))) for p in prefixes]
    assert counts == [2, 2, 2, 1, 0]


def test_best_keeps_the_first_of_each_group(install):
    with install().catalog.writing(OPERATOR) as caller:
        for title, version in (("a", "1"), ("b", "1"), ("a", "3"), ("a", "2")):
            entries.create(caller, Entry(origin=Origin.APP, title=title, version=version))
        best = Best("sort_title", (Sort("version", descending=True),))
        page = caller.search(Query(Entry, order=(Sort("sort_title"),), best=best))
        assert [(e.title, e.version) for e in caller.records(page)] == [("a", "3"), ("b", "1")]


def test_a_search_stops_at_its_time_limit(install):
    catalog = install(max_search_seconds=1e-9).catalog
    with catalog.reading(ANONYMOUS) as caller, pytest.raises(TooSlow):
        caller.search(Query(Entry, f.contains("title", "x")))


@given(st.lists(st.floats(-1e300, 1e300) | st.integers(-(2**53), 2**53), min_size=2))
def test_keys_sort_as_numbers_do(numbers):
    assert [keys.value(key) for key in sorted(map(keys.key, numbers))] == sorted(numbers)


def test_a_soundex_pattern_finds_the_words_of_that_code():
    rng = random.Random(1)
    words = ["".join(rng.choices("abpchwdrl", k=rng.randint(1, 6))) for _ in range(300)]
    for word in words[:100]:
        pattern, code = patterns.compiled(patterns.from_soundex(word)), jellyfish.soundex(word)
        assert soundex(word).upper().ljust(4, "0") == code
        for other in words:
            assert bool(pattern.search(f"1 {other}.")) == (jellyfish.soundex(other) == code)
