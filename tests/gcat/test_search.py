"""`q`, `fq`, `sort` and `ext_bbox`. The same answers are due from SQLite and PostgreSQL."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from polycat.core.rights import OPERATOR
from polycat.core.transfer.importing import Importer
from polycat.dialects.gcat.items import dumps
from tests.gcat.client import named
from tests.gcat.queries import CAFE, ICE, QUERIES

TITLES = [
    "Climate: a study",
    "Climate: a study of 'ice'",
    "title: notes",
    "L'Aquila's 'old' town",
    "Input/output /var/log",
    "C++",
    "C",
    "C# & .NET <3",
    "Zimbabwe - Education -5 to +5",
    "Heat (30 arcsec (~1km) [draft",
    'The 5" disk',
    "What is snow?",
    "NOT FOR USE AND",
    "std::vector at 1:50000",
    "doi:10.1234/abc",
    "See https://example.org/a?b=c",
    "Rain [1990 TO 2000]",
    "Back\\slash\\",
    "🧊",
]


def load(server, *datasets):
    with server.catalog.writing(OPERATOR) as caller:
        for dataset in datasets:
            dumps.load(Importer(caller), dataset)


@pytest.fixture
def shelf(server, erin):
    load(server, ICE, CAFE)
    erin.create("bare")
    return erin


def test_the_query_language(shelf):
    for argument in ("q", "fq"):
        found = {
            q: " ".join(shelf.get("/items", sort="name asc", **{argument: q})) for q in QUERIES
        }
        assert found == QUERIES
    assert shelf.found(f"creator_user_id:{shelf.get('/users/erin')['id']}") == ["bare"]


def test_the_indexes_answer_as_single_records_do(server, shelf):
    """A few candidates are read one by one, so only among many is each index asked."""
    copies = [
        dataset | {"name": f"{dataset['name']}.{n}", "id": None}
        for dataset in (ICE, CAFE)
        for n in range(40)
    ]
    load(server, *copies)
    for q, names in QUERIES.items():
        if not q.startswith(("name:", "id:")):
            expected = sum(1 if name == "bare" else 41 for name in names.split())
            assert shelf.get("/items", q=q, count="true") == {"count": expected}, q


def test_all_arguments_must_hold(shelf):
    assert shelf.found("sea", fq=["num_tags:[1 TO *]", "-tags:food"]) == ["sea-ice"]
    assert shelf.found(fq_list=["sea", "year:2021"]) == ["cafes"]
    assert shelf.found(fq_list='["sea", "tags:\\"sea ice\\""]') == ["sea-ice"]
    assert shelf.found("cream", fq="groups:cryo") == []
    assert shelf.found(own_only="true") == ["bare"]


def test_boxes(shelf):
    boxes = {
        "170,70,180,90": ["sea-ice"],
        "179,80,179,80": ["sea-ice"],
        "-180, 70, -170, 90": ["cafes"],
        "170,70,-170,90": ["cafes", "sea-ice"],
        "-170,70,170,90": [],
        "70,170,90,180": [],
        "-1e300,90,1e300,-90": ["cafes", "sea-ice"],
        "": ["bare", "cafes", "sea-ice"],
    }
    assert {box: shelf.found(ext_bbox=box) for box in boxes} == boxes
    assert shelf.found("cream", ext_bbox="170,70,-170,90") == ["cafes"]


def test_sorts(shelf):
    sorts = {
        "": "bare cafes sea-ice",
        "name desc": "sea-ice cafes bare",
        "title_string asc": "sea-ice bare cafes",
        "title DESC,name asc": "cafes bare sea-ice",
        "metadata_created asc": "cafes sea-ice bare",
        "relevance asc, metadata_modified asc": "sea-ice cafes bare",
    }
    assert {sort: " ".join(shelf.found(sort=sort)) for sort in sorts} == sorts


def test_best_match_first_then_newest_then_by_name(server, root):
    root.ok("POST", "/groups", {"name": "g1", "title": "Snow"})
    root.create("whole", title="Snow")
    root.create("in-title", title="Deep snow")
    root.create("in-group", groups=named("g1"))
    root.create("in-tag", tags=named("snow"))
    old = {"notes": "It snows.", "metadata_modified": "2001-01-01"}
    load(server, old | {"name": "old-b"}, old | {"name": "old-a"})
    root.create("in-notes", notes="Some snow")
    best = ["whole", "in-title", "in-tag", "in-group", "in-notes", "old-a", "old-b"]
    assert root.found("snow") == best
    assert root.found("snow", sort="relevance asc, metadata_modified desc") == best
    assert root.found("snow", sort="score asc")[-2:] == ["in-title", "whole"]
    assert root.found("snow", sort="name asc") == sorted(best)


def test_a_pasted_title_finds_its_entry_first(server, erin):
    load(server, *({"name": f"t{n}", "title": title} for n, title in enumerate(TITLES)))
    for number, title in enumerate(TITLES):
        assert erin.found(title)[:1] == [f"t{number}"], title
    parts = {
        "Climate: a study of": "t1",
        "Aquila's 'old'": "t3",
        "/var/log": "t4",
        "Zimbabwe - Education": "t8",
        "(30 arcsec (~1km": "t9",
        '5" disk': "t10",
        "is snow?": "t11",
        "std::vector 1:50000": "t13",
        "https://example.org/a?b=c": "t15",
    }
    assert {part: " ".join(erin.found(part)) for part in parts} == parts


def test_bad_searches_are_refused_by_name(shelf):
    faults = [
        *("title:(ice", "title:ice)", 'title:"ice', "num_tags:[1 TO", "title:", "tags:x AND"),
        *("num_tags:many", "num_tags:[a TO b]", "num_tags:nan", "notes:[a TO b]"),
        *("metadata_created:[yesterday TO *]", "metadata_created:[NOW-99999YEARS TO *]"),
        "metadata_created:[NOW-1FORTNIGHT TO *]",
        "(" * 2000 + "ice" + ")" * 2000,
        "NOT " * 1500 + "ice",
    ]
    for argument in ("q", "fq", "fq_list"):
        for fault in faults:
            shelf.refused(400, f"{argument} is not", "GET", "/items", **{argument: fault})
    for sort in ("name", "name up", "colour asc", "name asc,"):
        shelf.refused(400, "sort", "GET", "/items", sort=sort)
    for box in ("1,2,3", "1,2,3,4,5", "a,b,c,d", "nan,0,1,1", "0,0,inf,1"):
        shelf.refused(400, "ext_bbox", "GET", "/items", ext_bbox=box)
    shelf.refused(400, "fq_list", "GET", "/items", fq_list='["a", 1]')
    shelf.refused(400, "wildcards", "GET", "/items", q="ic? " * 101)
    shelf.refused(400, "q is longer", "GET", "/items", q="a" * 8001)


SCRAPS = [*"\\\"'()[]{}^~*?+-!/<>=&|. \n_é東§", "AND", " OR ", "NOT ", " TO ", "ice", "1", "NOW"]
FIELDS = ["title:", "tags:", "num_tags:", "metadata_created:", "extras_k:", "k:", "author:", ":"]


def test_text_without_a_field_never_fails_and_no_text_breaks_the_server(shelf):
    @settings(max_examples=250)
    @given(st.lists(st.sampled_from(SCRAPS) | st.sampled_from(FIELDS), max_size=9).map("".join))
    def search(q):
        assert shelf.status("GET", "/items", q=q) in ((200, 400) if ":" in q else (200,))

    search()


def test_queries_parse_in_many_threads_at_once(server, shelf):
    def search(number):
        return shelf.found(f"(floes OR x{number}) AND -y{number} " + "-(z OR w) " * 30)

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(search, range(24))) == [["sea-ice"]] * 24


def test_signs_tell_one_language_from_another(erin):
    titles = {"plus": "Modern C++ toolkit", "sharp": "C# helpers", "primer": "C primer", "cc": "C"}
    for name, title in titles.items():
        erin.create(name, title=title)
    assert [erin.found(q)[0] for q in ("C++", "c#", "C")] == ["plus", "sharp", "cc"]
