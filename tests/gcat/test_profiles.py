"""Profiles, and items that are held to them."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor

from polycat.core.profiles import java_patterns
from tests.gcat.client import GCAT_SAMPLES, extras, extras_of, item, named, names_of
from tests.support.needs import SPECS, needs_shared

AS_XML = {"accept": "application/xml"}


def field(name, inner="", category=""):
    attribute = f' categoryref="{category}"' if category else ""
    return f"<metadatafield{attribute}><fieldName>{name}</fieldName>{inner}</metadatafield>"


def profile(*fields, kind="T"):
    return f'<metadataformat type="{kind}">{"".join(fields)}</metadataformat>'


def pattern(text):
    return f"<validator><regularExpression><![CDATA[{text}]]></regularExpression></validator>"


def typed(name, *pairs, kind="T", **more):
    return item(name, extras=extras(("system:type", kind), *pairs), **more)


def test_a_profile_s_life(server, erin, mona, sven, root):
    path = "/profiles/SoBigData.eu: Dataset Metadata"
    xml = "<?xml version='1.0'?>\n<!-- é -->\n" + profile(field("A", category="contact")) + "\n"
    reply = erin.send("PUT", path, xml)
    assert (reply.status_code, reply.text) == (201, xml)
    assert reply.headers["content-type"] == "application/xml"
    location = reply.headers["location"]
    assert location == f"{server.url}/gcat/profiles/SoBigData.eu%3A%20Dataset%20Metadata"
    without_accept = server.http.build_request("GET", location, headers=mona.user.bearer)
    del without_accept.headers["accept"]
    assert server.http.send(without_accept).text == xml
    assert mona.get(path, headers=AS_XML) == mona.get(path, format="xml") == xml
    assert mona.get("/profiles") == ["SoBigData.eu: Dataset Metadata"]
    assert mona.get("/namespaces") == [
        {"id": "contact", "name": "contact", "title": "contact", "description": ""}
    ]

    assert (sven.get("/profiles"), sven.get("/namespaces")) == ([], [])
    assert [sven.status(method, path) for method in ("GET", "DELETE")] == [404, 404]
    sven.create("unbound")
    root.ok("PATCH", "/items/unbound", {"extras": extras(a="bound by its own organization")})

    assert erin.status("PUT", path, profile()) == 200
    assert mona.get(path) == {"metadataformat": {"type": "T"}}
    assert [erin.status("DELETE", path) for _ in range(2)] == [204, 404]
    erin.create("free-again")


def test_a_profile_in_another_encoding_is_served_as_utf_8(erin):
    xml = '<?xml version="1.0" encoding="ISO-8859-1"?>' + profile(kind="Café")
    assert erin.ok("PUT", "/profiles/P", xml.encode("latin-1")) == xml.replace(
        "ISO-8859-1", "UTF-8"
    )


def test_a_profile_as_json(erin):
    inner = (
        "<mandatory> true </mandatory><maxOccurs>2</maxOccurs><defaultValue/><note>007</note>"
        "<vocabulary><vocabularyField>1.5</vocabularyField><vocabularyField>b</vocabularyField>"
        '</vocabulary><tagging create="true" separator=" ">onValue</tagging>'
    )
    erin.ok("PUT", "/profiles/P", profile(field("A", inner, "c")))
    assert erin.get("/profiles/P")["metadataformat"]["metadatafield"] == {
        "categoryref": "c",
        "fieldName": "A",
        "mandatory": True,
        "maxOccurs": 2,
        "defaultValue": "",
        "note": "007",
        "vocabulary": {"vocabularyField": [1.5, "b"]},
        "tagging": {"create": True, "separator": " ", "content": "onValue"},
    }


def test_bad_profiles_are_refused(erin):
    faults = [
        ("well-formed", "<metadataformat"),
        ("DTD", "<!DOCTYPE metadataformat []>" + profile()),
        ("root", '<profile type="T"/>'),
        ("type", "<metadataformat/>"),
        ("type", profile(kind=" ")),
        ("fieldName", profile("<metadatafield/>")),
        ("dataType", profile(field("A", "<dataType>Colour</dataType>"))),
        ("tagging", profile(field("A", "<tagging>always</tagging>"))),
        ("grouping", profile(field("A", "<grouping>always</grouping>"))),
        ("mandatory", profile(field("A", "<mandatory>perhaps</mandatory>"))),
        ("maxOccurs", profile(field("A", "<maxOccurs>many</maxOccurs>"))),
        ("at most 1000", profile(field("A") * 1001)),
        ("50000 characters", profile(field("A", pattern("a" * 9000)) * 6)),
    ]
    for broken in (
        "(a",
        "[a",
        "a{",
        "*a",
        "a\\",
        "(?R)",
        "(?P<n>a)",
        r"\x{zz}",
        "(" * 900 + ")" * 900,
    ):
        faults.append(("'A', regularExpression", profile(field("A", pattern(broken)))))
    for huge in ("((a{999}){999}){999}", "(?x)(a{999} #)\n) {999}", "(" * 30 + "a" + ")+" * 30):
        faults.append(("repeats too often", profile(field("A", pattern(huge)))))
    for naming, xml in faults:
        erin.refused(400, naming, "PUT", "/profiles/P", xml)


def test_each_data_type_vocabulary_and_pattern(erin):
    def of_type(name):
        return f"<dataType>{name}</dataType>"

    spot = '{"type": "Point", "coordinates": [1, 2]}'
    feature = f'{{"type": "Feature", "geometry": {spot}, "properties": null}}'
    rules = [
        (of_type("Number") + pattern("x"), ["-1.5", "2e3", " 7 "], ["1,5", "NaN", "1_0"]),
        (of_type("Boolean"), ["TRUE", "false"], ["yes", "1"]),
        (
            of_type("Time"),
            ["2020-02-29", "2020-01-01 10:30", "2020-01-01 ", "2020-01-01 10:30:59"],
            ["2021-02-29", "01/02/2020", "2020-01-011"],
        ),
        (of_type("Time_Interval"), ["2020-01-01/2020-02-01 10:00"], ["2020-01-01/soon"]),
        (of_type("Times_ListOf"), ["2020-01-01, 2020-02-01/2020-03-01"], ["2020-01-01,,"]),
        (
            of_type("GeoJSON"),
            [spot, feature, f'{{"type": "FeatureCollection", "features": [{feature}]}}'],
            ["{", '{"type": "Circle"}', "[1, 2]"],
        ),
        ("<vocabulary><vocabularyField>Red</vocabularyField></vocabulary>", ["Red"], ["red"]),
        (of_type("Text") + "<vocabulary/>" + pattern("a|ab"), ["ab"], ["abc", "a\n"]),
        # What Java has and RE2 or Python lack, or read otherwise
        (pattern(r"(?!un)(?<w>\p{Lower}++)-\k<w>"), ["so-so"], ["un-un", "so-no", "é-é"]),
        (pattern(r"[a-z&&[^aeiou]]\d\Q.*\E\z"), ["b1.*"], ["a1.*", "b١.*", "b1xx"]),
        (pattern(r"(?iu)\p{L}[\w||~~]\x{1F9CA}\p{javaLowerCase}"), ["É|🧊a", "é_🧊b"], ["éé🧊a"]),
        (pattern("(?x) a{2} # two\n [^\\S] (?-x:b)"), ["aa b"], ["aab"]),
    ]
    erin.ok("PUT", "/profiles/P", profile(*(field(f"f{n}", r[0]) for n, r in enumerate(rules))))
    for number, (_, good, bad) in enumerate(rules):
        key = f"f{number}"
        erin.ok("POST", "/items", typed(key, *((key, value) for value in good)))
        for value in bad:
            erin.refused(400, f"'{key}'", "POST", "/items", typed("bad", (key, value)))


def test_types_counts_and_defaults(erin):
    must = "<mandatory>true</mandatory>"
    words = "".join(f"<vocabularyField>{word}</vocabularyField>" for word in "ab")
    fields = [
        field("One", must, "cat"),
        field("Multi", f'{must}<vocabulary isMultiSelection="true">{words}</vocabulary>'),
        field("Two", "<maxOccurs>2</maxOccurs>"),
        field("Size", "<dataType>Number</dataType><defaultValue>unknown</defaultValue>"),
        field("Absent", "<defaultValue>unused</defaultValue>"),
    ]
    erin.ok("PUT", "/profiles/Name", profile(*fields))
    least = [("cat:One", "x"), ("Multi", "a"), ("Multi", "b")]
    made = erin.ok("POST", "/items", typed("ok", *least, ("Size", ""), ("Other", "free")))
    filled = [("Size", "unknown"), ("Other", "free"), ("Two", ""), ("Absent", "")]
    assert extras_of(made) == [("system:type", "T"), *least, *filled]
    assert erin.ok("PUT", "/items/ok", made | {"title": "New"})["extras"] == made["extras"]
    erin.ok("POST", "/items", typed("by-name", *least, kind="Name"))
    faults = [
        ("system:type", item("ok")),
        ("system:type", typed("ok", *least, kind="U")),
        ("system:type", typed("ok", *least, ("system:type", "Name"))),
        ("'cat:One' of a 'T' is mandatory", typed("ok", ("One", "x"), *least[1:])),
        ("'cat:One' of a 'T' is mandatory", typed("ok", ("cat:One", " "), *least[1:])),
        ("'cat:One' of a 'T' has 2", typed("ok", *least, ("cat:One", "y"))),
        ("maxOccurs is 2", typed("ok", *least, *[("Two", "z")] * 3)),
    ]
    for naming, body in faults:
        erin.refused(400, naming, "POST", "/items", body | {"name": "new"})
        erin.refused(400, naming, "PUT", "/items/ok", body)
        erin.refused(400, naming, "PATCH", "/items/ok", {"extras": body.get("extras")})


def test_an_item_that_is_older_than_a_rule_can_still_be_edited(erin):
    untyped = erin.create("untyped", extras=extras(a="1"))
    loose = erin.ok("POST", "/items", typed("loose", ("N", "many")))
    erin.ok("PUT", "/profiles/P", profile(field("N", "<dataType>Number</dataType>"), field("New")))
    for shown in (untyped, loose):
        path = f"/items/{shown['name']}"
        assert erin.ok("PUT", path, shown) == shown
        assert erin.ok("PATCH", path, {"title": "Retitled"})["title"] == "Retitled"
    erin.refused(400, "system:type", "PATCH", "/items/untyped", {"extras": extras(a="2")})
    erin.refused(400, "'N'", "PUT", "/items/loose", typed("loose", ("N", "more")))


def test_tagging_and_grouping(root, erin):
    root.ok("POST", "/groups", {"name": "known"})
    fields = [
        field("Area", '<tagging separator=" ">onFieldName_onValue</tagging>', "cat"),
        field("Kind", "<tagging>onValue_onFieldName</tagging><grouping>onValue</grouping>"),
        field("Flag", "<tagging>onFieldName</tagging>"),
        field("Long", "<tagging>onValue</tagging>"),
        field("Fish Stock", '<grouping create="true">onFieldName_onValue</grouping>'),
        field("N", "<dataType>Number</dataType>"),
    ]
    erin.ok("PUT", "/profiles/P", profile(*fields))
    values = [
        *(("cat:Area", "North (Sea)"), ("Kind", "Known"), ("Kind", "Missing"), ("Flag", "")),
        *(("Long", "x" * 120), ("Long", "+"), ("Fish Stock", " Cod & Hake! ")),
    ]
    erin.refused(400, "'N'", "POST", "/items", typed("cod", *values, ("N", "x")))
    erin.refused(400, "name", "POST", "/items", typed("Bad name", *values))
    assert erin.get("/groups") == ["known"]

    body = typed("cod", *values, tags=named("own"))
    made = erin.ok("POST", "/items", body)
    tags = ["own", "Area North Sea", "Known-Kind", "Missing-Kind", "x" * 100]
    assert names_of(made["tags"]) == tags
    assert names_of(made["groups"]) == ["known", "fish-stock", "cod-hake"]
    assert erin.ok("PUT", "/items/cod", body) == made


def test_a_slow_pattern_is_cut_off_and_holds_no_lock(erin, sven, monkeypatch):
    erin.ok("PUT", "/profiles/P", profile(field("A", pattern(r"(a|aa)+\1(?=b)"))))
    slow = typed("slow", ("A", "a" * 90))
    erin.refused(400, "'A' of a 'T' takes its pattern more than", "POST", "/items", slow)

    matching, written = threading.Event(), threading.Event()
    compiled = java_patterns.compiled

    def held_up(text):
        matching.set()
        assert written.wait(20), "another writer had to wait for the pattern"
        return compiled(text)

    monkeypatch.setattr(java_patterns, "compiled", held_up)
    with ThreadPoolExecutor(1) as pool:
        refusal = pool.submit(erin.status, "POST", "/items", slow)
        assert matching.wait(20)
        sven.create("meanwhile")
        written.set()
        assert refusal.result() == 400


@needs_shared
def test_the_manual_s_own_profiles_and_patterns(erin):
    manual = (SPECS / "gcat.txt").read_text()
    first, method = re.findall("(?s)<metadataformat .*?</metadataformat>", manual)
    erin.ok("PUT", "/profiles/A", first)
    erin.ok("PUT", "/profiles/SoBigData.eu: Method Metadata", method)
    authors = [("Process Author", "Müller, Jörg"), ("Process Author", "Smith, John,js@acme.org")]
    erin.ok("POST", "/items", typed("process", *authors, kind="A"))
    wrong = typed("wrong", ("Process Author", "John Smith"), kind="A")
    erin.refused(400, "Process Author", "POST", "/items", wrong)

    person = "Smith, John, js@acme.org, orcid.org//0000-0002-1825-0097"
    values = [("Creator", person), ("Owner", person), ("CreationDate", "2015-05-29 11:55")]
    term = ("License term", "2016-07-31")
    erin.ok("POST", "/items", typed("method", *values, term, kind="SoBigData Method"))
    erin.refused(
        400, "Creator", "POST", "/items", typed("no", *values[1:], kind="SoBigData Method")
    )


@needs_shared
def test_the_real_profiles(erin):
    for path in sorted(GCAT_SAMPLES.glob("profiles/*.xml")):
        erin.ok("PUT", f"/profiles/{path.stem}", path.read_bytes())
        stored = erin.send("GET", f"/profiles/{path.stem}", headers=AS_XML)
        assert stored.content == path.read_bytes()
    assert len(erin.get("/profiles/DataMinerProcess")["metadataformat"]["metadatafield"]) == 5
    assert names_of(erin.get("/namespaces")) == ["FSKX_model_scope"]
    body = typed("model", ("FSKX_model_scope:Population", "Young adults"), kind="TestProfile")
    made = erin.ok("POST", "/items", body)
    assert names_of(made["tags"]) == ["Young adults"]
    assert names_of(made["groups"]) == ["population", "young-adults"]
