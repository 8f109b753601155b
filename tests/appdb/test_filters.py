"""The `flt` language."""

import base64
import random
import re
from string import ascii_lowercase

from hypothesis import given
from hypothesis import strategies as st

from polycat.core.model.entry import Tag
from tests.appdb import naive
from tests.appdb.support import ROOT, Client, born_elsewhere, find, load, load_demo, text, texts

OWN = {"applications": "application", "people": "person", "vos": "vo"}
COMPARISONS = ("", "", "=", "=", "*", "~", "$", "<", "<=", ">", ">=")
MORE = """
<vo:vo id="7" name="Atlas"><middleware:middleware id="3"/><discipline:discipline id="1077"/></vo:vo>
<person:person id="8"><person:firstname>Rupert</person:firstname>
  <person:lastname>Über</person:lastname><vo:vo id="7"/></person:person>
<application:application id="12" rating="3" ratingCount="1" metatype="2">
  <application:name>100%_sure</application:name><application:description/>
  <application:abstract>Robert's grid</application:abstract><application:owner id="8"/>
  <application:addedOn>2011-12-31T23:59:59</application:addedOn><application:status id="10002"/>
  <vo:vo id="7"/><regional:country id="13"/><application:contact id="8"/>
  <application:contact id="900002"/><middleware:middleware id="5" comment="MyGrid"/>
</application:application>
"""


def fill(server, member):
    load_demo(server)
    load(server, MORE)
    born_elsewhere(server, member, name="sea-ice", description="Polar floes. " * 15 + "Late grid")
    born_elsewhere(server, member, title="Ζέφυρο 😀", description="Winds", tags=(Tag("C++"),))


def drawn_term(chance, records):
    """A term around a value that some record really has, so that many terms match something."""
    near, far = chance.choice(list(records.values()))
    entity, found = chance.choice(
        [pair for side in (near, far) for pair in side.items() if pair[1]]
    )
    properties = chance.choice(found)
    name = chance.choice([n for n in properties if n != "isocode" or entity == "country"])
    value = str(chance.choice([v for v in properties[name] if v not in ("", None)] or ["none"]))
    comparison, start = chance.choice(COMPARISONS), chance.randrange(len(value))
    pieces = (
        value,
        value,
        value.upper(),
        value[: start + 1],
        value[start : start + 4],
        f"{value}0",
    )
    value = chance.choice(pieces)
    if comparison == "~":
        value = chance.choice(("^{}", "{}$", "{}", "(?:{}|grid)")).format(re.escape(value))
    elif comparison in ("=", "*") and chance.random() < 0.2:
        value = "NULL"
    if comparison == "*":
        value += chance.choice((",other", ",900002", ",NULL"))
    if chance.random() < 0.2 or (name == "status" and value.isdigit()):
        entity = name = "any"
    return chance.choice(("", "", "+", "-")), comparison, chance.random() < 0.3, entity, name, value


def spelled(chance, own, sign, comparison, private, entity, name, value):
    operators = [sign, comparison, "&" * private]
    chance.shuffle(operators)
    short = {("any", "any"): "", (entity, "any"): f"{entity}:", (own, name): f"{name}:"}
    specifiers = [f"{entity}.{name}:", short.get((entity, name), f"{entity}.{name}:".upper())]
    specifier = "" if entity == "any" else specifiers[0 if name == "any" else chance.randrange(2)]
    return f'{"".join(operators)}{specifier}"{value}"'


def test_every_expression_agrees_with_a_naive_evaluator(server, anyone, owner, member):
    fill(server, member)
    chance, telling = random.Random(1), 0
    for client, path, rounds in (
        (anyone, "applications", 250),
        (owner, "applications", 50),
        (owner, "people", 100),
        (anyone, "vos", 100),
    ):
        catalog = naive.Catalog(client)
        records = catalog.records[path]
        for _ in range(rounds):
            shape = chance.choice(([1], [1], [1], [2], [3], [2, 1]))
            parts = [[drawn_term(chance, records) for _ in range(size)] for size in shape]
            flt = " | ".join(" ".join(spelled(chance, OWN[path], *t) for t in p) for p in parts)
            expected = catalog.search(path, parts)
            assert set(client.ids(path, flt=flt, listmode="listing")) == expected, (path, flt)
            telling += 0 < len(expected) < len(records)
    assert telling > 200


def test_the_cases_that_the_rules_spell_out(server, anyone, member):
    fill(server, member)
    sure = ["100%_sure"]
    for flt, expected in {
        "%_ \n": sure,
        "tidewright helixfold +greece": ["HelixFold"],
        "+greece tidewright helixfold": ["HelixFold"],
        "tidewright helixfold | helixfold quarkline": ["HelixFold"],
        "<dateadded:2012": sure,
        "<dateadded:2011": [],
        "+>dateadded:2011 +=>year:2011 +=<year:2011": sure,
        "=registeredon:2011-12-31T23:59:59": sure,
        "+>id:9 +<id:100": sure,
        "$rupert": [*sure, "CropCast"],  # "Robert", and "reports"
        "$person:rupert -tag:zzz": sure,
        "=status:10002 status:retired": sure,
        "tool:true =tool:1": ["GridShuttle"],
        "+middleware:unicore +=id:12": sure,
        "& +middleware:unicore +=id:12": [],
        "unheardof:x vo.unheardof:x hypervisor:kvm =unheardof:NULL": [],
        "+=id:12 -unheardof:x": sure,
        "~^(?:100|200)%": sure,
    }.items():
        assert anyone.names(flt=flt) == expected, flt
    assert anyone.names(flt=" ") == anyone.names(flt="| - &") == anyone.names()


def test_rank_sums_the_weights_and_counts_an_exact_match_twice(anyone, owner):
    arts = '<application:category id="1"/><discipline:discipline id="1371"/>'
    owner.create("A abstract", text("application:abstract", "fine arts"))
    owner.create("B tag", text("application:tag", "fine arts"))
    owner.create("C arts")
    owner.create("D exact tag", text("application:tag", "Arts"))
    owner.create("E discipline", arts)
    owner.create("F summary", text("application:description", "fine arts"))
    for direction in ("ASC", "DESC"):
        ranked = anyone.names(flt="arts", orderby="rank", orderbyOp=direction)
        assert "".join(name[0] for name in ranked) == "EDCBFA"
    assert "".join(name[0] for name in anyone.names(flt="arts")) == "ABCDEF"


def test_a_malformed_filter_is_error_3_and_never_a_fault(server, http, anyone, member):
    fill(server, member)
    for flt, cause in {'name:"open': "quote", "~(": "regular", "~nothing:(?=a)": "regular"}.items():
        error = anyone.get("applications", 400, flt=flt)
        assert (error.get("errornum"), cause in error.get("errordesc")) == ("3", True)
    anyone.get("applications", 400, flt="a" * 8001)
    pieces = [
        *'+-&=*~$<>|:.,"\\( \x00😀İ',
        "id:",
        "dateadded:",
        "rating:",
        "year:",
        "NULL",
        "9" * 30,
    ]

    @given(st.lists(st.sampled_from(pieces), max_size=8).map("".join))
    def check(flt):
        for path in ("applications", "people", "vos", "sites", "vos/filter/normalize"):
            reply = http.get(f"{ROOT}/{path}", params={"flt": flt, "orderby": "rank"})
            assert reply.status_code in (200, 400)

    check()


def test_a_long_expression_is_answered_or_ends_at_the_time_limit(server, serve, anyone, member):
    fill(server, member)
    assert anyone.names(flt="a " * 4000, orderby="id") == anyone.names(flt="a", orderby="id")
    assert anyone.ids("applications", flt="*id:" + ",".join(map(str, range(1500)))) == ["12"]
    hurried = Client(serve(**server.settings, max_search_seconds=0.001))
    words = " ".join(f"${a}{b}{c}" for a in "abcdef" for b in ascii_lowercase for c in "bdlmr")
    assert "narrow it" in hurried.get("applications", 400, flt=words).get("errordesc")


def test_normalize_spells_each_term_out(anyone):
    def decoded(path, flt, part):
        (shown,) = anyone.get(f"{path}/filter/normalize", flt=flt)
        assert shown.prefix == OWN[path]
        return [base64.b64decode(each).decode() for each in texts(shown, part)]

    for path, flt, normal in (
        ("applications", "cms +=vo.name:biomed", "application.any:cms +=vo.name:biomed"),
        ("applications", '&=-person:"j d" | Tag:x', '-=&person.any:"j d" | application.tag:x'),
        ("people", "& >=registeredon:2012", ">=&person.registeredon:2012"),
        ("vos", "any:é", "any.any:é"),
    ):
        assert decoded(path, flt, "filter:originalForm|filter:normalForm") == [flt, normal]
    assert decoded("applications", 'cms -=vo.name:"a b"', "*/filter:field") == ["cms", "a b"]
    (shown,) = anyone.get("applications/filter/normalize", flt="-=vo.name:x")
    assert texts(shown, "filter:field/@name") == ["vo"]
    assert find(shown, "*/filter:field")[0].attrib == {
        "level": "1",
        "name": "name",
        "operator": "=",
        "required": "true",
        "negated": "true",
    }
    for flt, cause in {
        '"a': "quote",
        "x.name:a": "entity",
        "vo.x:a": "property",
        "~(": "regular",
    }.items():
        assert cause in decoded("applications", flt, "filter:error")[0]


def test_reflect_lists_just_what_can_be_named(anyone):
    for path, own in OWN.items():
        shown = anyone.one(f"{path}/filter/reflect")
        assert {"any", own, "country", "discipline"} <= set(texts(shown, "*/@name"))
        assert {entity[0].get("name") for entity in shown} == {"any"}
        named = " ".join(f"{e.get('name')}.{p.get('name')}:1" for e in shown for p in e)
        assert not find(anyone.get(f"{path}/filter/normalize", flt=named), "*/filter:error")
        anyone.get(path, flt=named)
    dated = "*[@name='application']/*[@name='dateadded']/@type"
    assert texts(anyone.one("applications/filter/reflect"), dated) == ["datetime"]
