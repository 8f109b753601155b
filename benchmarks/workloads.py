"""The requests that are measured, and what each reply must hold."""

import functools
import random
from collections.abc import Callable
from typing import NamedTuple

from benchmarks import corpus
from benchmarks.catalogs import PACKAGES, package_name, package_path

PAGE = 20
WORKING_SET = 10_000  # entries, drawn from all over the catalog
_FIRST = 1_000_000  # the number of the corpus's first entry
COMMON = corpus.words()[5:25]
RARE = corpus.words()[2500:4500:4]  # their pages hold about as many entries as the working set

Check = Callable[[bytes], bool]


class Workload(NamedTuple):
    dialect: str
    work: str  # a key of TARGETS
    requests: dict[str, Check]  # by path


class Target(NamedTuple):
    peer: str  # Datasette's work to compare with
    times_peer: float
    of_bare: float | None = None


TARGETS = {
    "read one": Target("read one", 5, 0.40),
    "page of 20": Target("page of 20", 10, 0.25),
    "common word": Target("common word", 12),
    "rare word": Target("rare word", 4),
    "substring": Target("rare word", 2),
}


def _holds(text: str) -> Check:
    return lambda body: text.encode() in body


def _full_page(marker: str, total: str = "") -> Check:
    return lambda body: body.count(marker.encode()) == PAGE and total.encode() in body


def _finds(word: str, marker: str, found_in: set[str]) -> Check:
    """A word that the corpus holds must be found; and whatever is found must show it."""

    def check(body: bytes) -> bool:
        if marker.encode() not in body:
            return word not in found_in
        return word[:-2].encode() in body.lower()  # less the ending, which a stem may drop

    return check


def _sample(count: int, most: int) -> list[int]:
    return random.Random(corpus.SEED).sample(range(count), min(count, most))


@functools.cache
def _held_words(size: int) -> tuple[set[str], set[str]]:
    """The words of the corpus's titles, and those of its notes."""
    titles, notes = set[str](), set[str]()
    for item in corpus.items(size):
        titles.update(item["title"].lower().split())
        notes.update(item["notes"].lower().replace(".", "").split())
    return titles, notes


def datasette(size: int) -> list[Workload]:
    url, row, notes = "/peer/entry.json?_shape=objects&_size=20", '"notes":', _held_words(size)[1]
    offsets = _sample(size - PAGE, WORKING_SET // PAGE)
    ones = {f"/peer/entry/{n}.json": _holds(corpus.name(n)) for n in _sample(size, WORKING_SET)}
    return [
        Workload("Datasette", "read one", ones),
        Workload("Datasette", "page of 20", {f"{url}&_next={n}": _full_page(row) for n in offsets}),
        *(
            Workload(
                "Datasette", work, {f"{url}&_search={w}": _finds(w, row, notes) for w in words}
            )
            for work, words in (("common word", COMMON), ("rare word", RARE))
        ),
    ]


def polycat(size: int, token: str) -> list[Workload]:
    ids, (titles, notes) = _sample(size, WORKING_SET), _held_words(size)
    offsets = _sample(size - PAGE, WORKING_SET // PAGE)
    pages = _sample(size // PAGE, WORKING_SET // PAGE)
    package_pages = _sample(PACKAGES // PAGE, WORKING_SET // PAGE)
    names = {name: _holds(name) for name in map(corpus.name, ids)}

    one = f"/rest/1.0/applications/{{}}?accesstoken={token}"
    appdb, application = (
        f"/rest/1.0/applications?accesstoken={token}&pagelength=20",
        "<application:name>",
    )
    gcat, item = "/gcat/items?limit=20&all_fields=true", '"metadata_created"'
    aps, entry, total = "/aps/all.atom?pageSize=20", "<entry", "<opensearch:totalResults>"
    agave, app = "/apps/v2?limit=20", '"shortDescription"'
    table: dict[tuple[str, str], dict[str, Check]] = {
        ("AppDB", "read one"): {one.format(_FIRST + n): _holds(corpus.name(n)) for n in ids},
        ("AppDB", "page of 20"): {
            f"{appdb}&pageoffset={n}": _full_page(application, "count=") for n in offsets
        },
        ("AppDB", "substring"): {f"{appdb}&flt={w}": _any(application, w in notes) for w in RARE},
        ("gCat", "read one"): {f"/gcat/items/{name}": check for name, check in names.items()},
        ("gCat", "page of 20"): {f"{gcat}&offset={n}": _full_page(item) for n in pages},
        ("gCat", "common word"): {f"{gcat}&q={w}": _finds(w, item, notes) for w in COMMON},
        ("gCat", "rare word"): {f"{gcat}&q={w}": _finds(w, item, notes) for w in RARE},
        ("APS", "read one"): {
            f"/aps/all/{package_path(n)}.atom": _holds(f"<title>{package_name(n)}<")
            for n in _sample(PACKAGES, WORKING_SET)
        },
        ("APS", "page of 20"): {
            f"{aps}&page={n + 1}": _full_page(entry, f"{total}{PACKAGES}<") for n in package_pages
        },
        ("APS", "substring"): {f"{aps}&name={w}": _finds(w, entry, set(RARE)) for w in RARE},
        ("APS records", "page of 20"): {
            f"{aps}&package_type=record&page={n + 1}": _full_page(entry, total) for n in pages
        },
        ("APS records", "substring"): {
            f"{aps}&package_type=record&name={w}": _finds(w, entry, titles) for w in RARE
        },
        ("Agave", "read one"): {f"/apps/v2/{name}": check for name, check in names.items()},
        ("Agave", "page of 20"): {f"{agave}&offset={n}": _full_page(app) for n in offsets},
        ("Agave", "substring"): {
            f"{agave}&longDescription.like=*{w}*": _any(app, w in notes) for w in RARE
        },
    }
    return [Workload(dialect, work, requests) for (dialect, work), requests in table.items()]


def _any(marker: str, expected: bool) -> Check:
    """For lists that need not show the field that matched."""
    return lambda body: marker.encode() in body or not expected


def other_shapes(size: int, token: str) -> dict[str, list[str]]:
    """Requests whose cost must not grow with the catalog: a hundred different ones of each."""
    tags, ids = corpus.words()[1500:1600], _sample(size, 100)
    appdb = f"/rest/1.0/applications?accesstoken={token}&pagelength=20"
    return {
        "AppDB, by tag, sorted": [f"{appdb}&flt=%3Dtag:{t}&orderby=dateadded" for t in tags],
        "AppDB, related": [
            f"/rest/1.0/applications/{_FIRST + n}/relatedapps?pagelength=20" for n in ids
        ],
        "gCat, by extra, sorted": [
            f"/gcat/items?fq=region:region-{n}&sort=name%20desc" for n in range(100)
        ],
        "gCat, by box": [f"/gcat/items?ext_bbox={n},10,{n + 1},11" for n in range(100)],
        "gCat, with private items": [
            f"/gcat/items?include_private=true&offset={n // 20}" for n in ids
        ],
        "APS, latest=1": [f"/aps/all.atom?latest=1&page={n + 1}" for n in range(100)],
        "APS, vendor index": [f"/aps/all/Vendor{n}/" for n in range(100)],
        "Agave, by tag": [f"/apps/v2?limit=20&tags={tag}" for tag in tags],
        "Agave, metadata query": [
            f"/meta/v2/data?q=%7B%22value.size%22:{n}%7D" for n in range(100)
        ],
        "Search page with facets": [f"/?q={word}" for word in RARE[:100]],
    }
