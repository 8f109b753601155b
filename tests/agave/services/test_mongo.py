"""Metadata's `q`."""

import json
from urllib.parse import quote

from hypothesis import given
from hypothesis import strategies as st

from polycat.core.model.metadata import Metadata
from polycat.core.search import json_paths
from polycat.core.search.matching import matches
from polycat.core.storage.index import Index
from tests.agave.services.support import DATA, JOB, add_item, update
from tests.agave.support import error

LONG = "x" * 300
VALUES = {
    "a": {"n": 3, "s": "Rye", "tags": ["red", "tall"], "deep": {"er": True}, "none": None},
    "b": {"n": "3", "s": "oat", "tags": ["red"], "runs": [{"t": 1, "ok": 0}, {"t": 9, "ok": 1}]},
    "c": {"n": 7.5, "s": f"{LONG}rye", "tags": [], "runs": [{"t": 9, "ok": 0}], LONG: 1},
    "d": [1, 5, [7]],
    "e": 2**53 + 1,
}
QUERIES = [
    ({}, "abcde"),
    ({"name": "a"}, "a"),
    ({"value.n": 3}, "a"),
    ({"value.n": 3.0}, "a"),
    ({"value.n": "3"}, "b"),
    ({"value.n": {"$ne": 3}}, "bcde"),
    ({"value.n": {"$gt": 3}}, "c"),
    ({"value.n": {"$gte": 3, "$lt": 7.5}}, "a"),
    ({"value.n": {"$lte": "4"}}, "b"),
    ({"value.n": {"$in": [3, "3"]}}, "ab"),
    ({"value.n": {"$nin": [3, None]}}, "bc"),
    ({"value.deep.er": True}, "a"),
    ({"value.deep.er": 1}, ""),
    ({"value.deep.er": {"$gt": False}}, "a"),
    ({"value.deep.er": {"$gt": 0}}, ""),
    ({"value.deep": {"er": True}}, "a"),
    ({"value.deep": {"$exists": True}}, "a"),
    ({"value.tags": {"$exists": False}}, "de"),
    ({"value.none": {"$exists": 1}}, "a"),
    ({"value.none": None}, "abcde"),
    ({"value.tags": "red"}, "ab"),
    ({"value.tags": ["red"]}, "b"),
    ({"value.tags": {"$eq": []}}, "c"),
    ({"value.tags.1": "tall"}, "a"),
    ({"value.tags": {"$all": ["tall", "red"]}}, "a"),
    ({"value.tags": {"$all": []}}, ""),
    ({"value.tags": {"$size": 0}}, "c"),
    ({"value.runs.t": 9, "value.runs.ok": 0}, "bc"),
    ({"value.runs": {"$elemMatch": {"t": 9, "ok": 0}}}, "c"),
    ({"value.runs": {"$all": [{"$elemMatch": {"$or": [{"t": 1}]}}]}}, "b"),
    ({"value": {"$gt": 2, "$lt": 4}}, "d"),
    ({"value": {"$elemMatch": {"$gt": 2, "$lt": 4}}}, ""),
    ({"value": 7}, ""),
    ({"value": [7]}, "d"),
    ({"value": 2**53}, ""),
    ({"value": 2**53 + 1}, "e"),
    ({"value.s": {"$regex": "rye$"}}, "c"),
    ({"value.s": {"$regex": "^rye", "$options": "i"}}, "a"),
    ({"value.s": {"$not": {"$regex": "e"}}}, "bde"),
    ({"value.s": {"$regex": "^(x+)+$"}}, ""),
    ({"value.s": {"$gt": f"{LONG}a"}}, "c"),
    ({f"value.{LONG}": 1}, "c"),
    ({"$or": [{"name": "a"}, {"$and": [{"value.n": 7.5}]}]}, "ac"),
    ({"$nor": [{"name": "a"}, {"value.s": "oat"}]}, "cde"),
    ({"associationIds": JOB}, "b"),
    ({"associationIds": {"$size": 0}}, "acde"),
    ({"schemaId": None, "internalUsername": None}, "abcde"),
    ({"owner": "mona", "uuid": {"$regex": "-012$"}}, "abcde"),
    ({"owner": {"$ne": "mona"}}, ""),
    ({"created": {"$gt": "2020-01-01T00:00:00.000-05:00"}}, "abcde"),
    ({"lastUpdated": {"$lt": "2020-01-01"}}, ""),
    ({"reader": {"$exists": True}}, ""),
]


def names(user, q):
    return "".join(sorted(item["name"] for item in user.get(DATA, q=json.dumps(q))))


def test_queries_mean_what_they_do_in_mongodb(owner, other):
    items = {
        name: add_item(owner, value, name, associationIds=[JOB] * (name == "b"))
        for name, value in VALUES.items()
    }
    add_item(other, VALUES["a"], "hidden")
    for q, expected in QUERIES:
        assert names(owner, q) == expected, q
    assert "a" in names(owner, {"created": items["a"]["created"]})
    for name in "abc":  # now too large to index
        padded = {"padding": list(range(1200)), **VALUES[name]}
        update(owner, f"{DATA}/{items[name]['uuid']}", items[name] | {"value": padded})
    for q, expected in QUERIES:
        assert names(owner, q) == expected, q


def test_the_index_answers_many_items_before_paging(owner):
    for number in range(40):
        add_item(owner, {"n": number, "odd": number % 2 == 1})
    q = json.dumps({"value.odd": True, "value.n": {"$gte": 30}})
    for sent in (q, quote(q)):
        found = owner.get(DATA, q=sent, offset=1, limit=3)
        assert [item["value"]["n"] for item in found] == [37, 35, 33]


def test_a_bad_query_is_refused_with_its_cause(owner):
    for q, cause in {
        "{name: 1}": "JSON",
        "[]": "object",
        '{"$where": "1"}': "$where",
        '{"a": {"$mod": [2, 0]}}': "$mod",
        '{"a": {"$gt": 1, "b": 2}}': "'b'",
        '{"a": {"$gt": []}}': "$gt",
        '{"a": {"$in": 1}}': "$in",
        '{"a": {"$in": [{"$gt": 1}]}}': "$in",
        '{"a": {"$regex": "("}}': "regular expression",
        '{"a": {"$regex": 1}}': "$regex",
        '{"a": {"$regex": "a", "$options": "z"}}': "$options",
        '{"a": {"$options": "i"}}': "$options",
        '{"a": {"$size": -1}}': "$size",
        '{"a": {"$not": 1}}': "$not",
        '{"a": {"$elemMatch": 1}}': "$elemMatch",
        '{"$or": []}': "$or",
        '{"$or": [1]}': "object",
        '{"created": {"$gt": "soon"}}': "created",
        '{"$and":[' * 40 + "{}" + "]}" * 40: "deeper",
        json.dumps({f"a{n}": {"$regex": "a"} for n in range(21)}): "regular expressions",
    }.items():
        assert cause in error(owner.send("GET", DATA, params={"q": q}), 400), q


plain = st.sampled_from([0, 1, 1.0, 2.5, -3, True, False, "", "a", "b", "1", LONG, 2**53 + 1])
keys = st.sampled_from(["a", "b", "0", "a.b", ""])
documents = st.recursive(
    plain | st.none(), lambda part: st.lists(part, max_size=3) | st.dictionaries(keys, part)
)
paths = st.lists(keys.filter(lambda key: "." not in key), max_size=2).map(lambda p: ("content", *p))


@given(st.lists(documents, min_size=10, max_size=10), paths, plain, documents)
def test_the_index_agrees_with_reading_the_document(values, path, bound, wanted):
    conditions = [
        json_paths.Exists(path),
        json_paths.Matches(path, "^[a1]"),
        json_paths.HasSize(path, 1),
        *(json_paths.Is(path, frozenset({json_paths.canonical(v)})) for v in (bound, wanted)),
        *(
            json_paths.Compares(path, ordering, bound, json_paths.type_name(bound))
            for ordering in json_paths.ORDERINGS
        ),
    ]
    for value in values:
        item = Metadata(name="n", json=json.dumps(value))
        for condition in conditions:
            assert matches(json_paths.indexed(condition), Index(item)) == condition.holds(item)
