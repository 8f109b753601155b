"""Each parser of our own, on text stitched from its language's pieces and from others'."""

import itertools
from xml.sax.saxutils import quoteattr

import orjson
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.hostile.odd import JSON_VALUES, TEXTS
from tests.support.clients import Agave, AppDB, Aps, Facts, GCat, package
from tests.support.wording import refusal

FLT = [
    *'+-&|=*~$<>:.," ',
    ">=",
    "NULL",
    "name:",
    "id:",
    "vo.name:",
    "dateadded:",
    "rating:",
    "year:",
]
FLT += [
    "person.contact:",
    "site.supports:",
    "any.any:",
    "tool:",
    "2011",
    "1e9",
    "(a+)+",
    "[",
    "sea",
]
SOLR = [
    *'+-()[]{}"\\*?:^~/! ',
    " AND ",
    " OR ",
    "NOT ",
    "&&",
    "||",
    " TO ",
    "title:",
    "tags:",
    "*:*",
]
SOLR += ["num_tags:", "metadata_modified:", "extras_year:", "NOW", "-7DAYS", "+9999YEARS", "/DAY"]
SOLR += ["2018-01-01T00:00:00Z", "9" * 30, "1.5", "sea", "score desc", ",", "-190,1,2,nan"]
UPGRADES = [
    *"()'\" ",
    "/application/version",
    "/application/release",
    " and ",
    " or ",
    "not(",
    "true",
]
UPGRADES += ["=", "!=", "<", ">=", "'1.0'", "2", "(" * 200, "9" * 5000, "~"]
ACCEPT = [*",;=*/ ", "q=", "q=0", "q=nan", "q=1e999", ".2", "*/*", "text/", "application/", "json"]
ACCEPT += ["xml", "atom+xml", "ld+json", "opensearchdescription+xml", '"']
OPERATORS = (
    "eq ne gt gte lt lte in nin exists regex options all size elemMatch not and or nor where"
)


def stitched(pieces, odd=TEXTS):
    piece = st.one_of(*[st.sampled_from(pieces)] * 6, st.sampled_from(odd))
    return st.lists(piece, min_size=1, max_size=9).map("".join)


def answered(dialect, reply):
    return reply.is_success or refusal(dialect, reply)[0] in (400, 404, 406)


def test_flt(server, admin):
    lists = ["applications", "people", "vos", "sites", "applications/filter/normalize"]

    @settings(max_examples=400)
    @given(st.sampled_from(lists), stitched(FLT), st.sampled_from(["name", "rank"]))
    def check(resource, flt, order):
        query = {"flt": flt, "orderby": order, "pagelength": 1}
        assert answered(
            AppDB, AppDB(server.http, admin).send("GET", f"/rest/1.0/{resource}", query)
        )

    check()


def test_solr(server, admin):
    @settings(max_examples=500)
    @given(st.sampled_from(["q", "q", "q", "fq", "fq_list", "sort", "ext_bbox"]), stitched(SOLR))
    def check(name, text):
        assert answered(
            GCat, GCat(server.http, admin).send("GET", "/gcat/items", params={name: text})
        )

    check()


def test_mongo(server, admin):
    fields = ["name", "value", "value.a.0", "created", "owner", "associationIds", "uuid", "", "."]
    keys = st.sampled_from([*fields, *(f"${name}" for name in OPERATORS.split())])
    trees = st.recursive(
        st.sampled_from(JSON_VALUES),
        lambda inner: st.lists(inner, max_size=2) | st.dictionaries(keys, inner, max_size=2),
        max_leaves=5,
    )

    @settings(max_examples=400)
    @given(st.dictionaries(keys, trees, min_size=1, max_size=2))
    def check(q):
        query = {"q": orjson.dumps(q).decode()}
        assert answered(Agave, Agave(server.http, admin).send("GET", "/meta/v2/data", params=query))

    check()


def test_upgrade_expressions(server, admin):
    aps, versions = Aps(server.http, admin), itertools.count(2)
    aps.create("shop", Facts("Shop")).raise_for_status()

    @given(stitched(UPGRADES, ["&", "é", "🙂"]))
    def check(expression):
        upgrade = f"<upgrade match={quoteattr(expression)}/>"
        bits = package(Facts("Shop"), f"{next(versions)}.0", more=upgrade)
        aps.send("POST", "/aps/all/", files={"package": ("p.zip", bits)}).raise_for_status()
        aps.send("GET", "/aps/all/Acme/Shop/1.0-1/updates.atom").raise_for_status()

    check()


@pytest.mark.parametrize("header", ["Accept", "Accept-Encoding"])
def test_accept(server, header):
    urls = {
        AppDB: "/rest/1.0/vos",
        Aps: "/aps/1.atom",
        Agave: "/apps/v2?limit=1",
        None: "/catalog.jsonld",
    }

    @settings(max_examples=150)
    @given(st.sampled_from(list(urls)), stitched(ACCEPT, ["é", "\t"]))
    def check(dialect, value):
        reply = server.http.get(urls[dialect], headers={header: value.strip().encode()})
        assert reply.status_code in ((200, 406) if dialect is Agave else (200,))

    check()
