"""The properties of each entity, as filters on the entity's own records."""

from collections.abc import Callable
from operator import attrgetter
from typing import NamedTuple

from polycat.core.model.entry import Origin
from polycat.core.model.record import Record
from polycat.core.model.science import IN_PRODUCTION, Nature
from polycat.core.model.sites import Service
from polycat.core.model.vocabulary import Vocabulary
from polycat.core.research import science
from polycat.core.search.filters import (
    NOTHING,
    Filter,
    Related,
    Test,
    compare,
    contains,
    equals,
    every,
    negate,
    some,
)
from polycat.dialects.appdb.flt.probes import Probe, Shows, holding
from polycat.dialects.wire.formats.times import zoneless

ANY = "any"
_DATE, _TIME = len("2016-07-06"), len("2016-07-06T11:29:17")


class Property(NamedTuple):
    type: str  # as `filter/reflect` names it
    where: Callable[[Probe], Filter]


Entity = dict[str, Property]  # `any`, first, stands for all that hold text


def _text(*fields: str) -> Property:
    return Property("string", lambda probe: probe.text(*fields))


def _number(field: str) -> Property:
    return Property("numeric", lambda probe: probe.numeric(field))


def _flag(holders: Filter) -> Property:
    return Property("boolean", lambda probe: probe.flagged(holders))


def _time(field: str, width: int = _TIME) -> Property:
    moment = attrgetter(field)

    def shown(record: Record) -> str:
        return zoneless(moment(record))[:width]

    return Property("datetime", lambda probe: probe.dated(field, width, shown))


def _part_of_date(before: str, width: int, values: range) -> Property:
    def where(probe: Probe) -> Filter:
        wanted = "|".join(f"{value:0{width}}" for value in values if probe.passes(value))
        return compare("created", Test.REGEX, f"^{before}({wanted})") if wanted else NOTHING

    return Property("numeric", where)


def terms(
    vocabulary: Vocabulary, field: str, default: int | None = None, *, narrow: bool = False
) -> Entity:
    """A vocabulary, as held in a field of the searched record. `narrow`: terms with a parent."""

    def by(*columns: str) -> Property:
        def where(probe: Probe) -> Filter:
            if not (found := probe.terms(vocabulary, columns)):
                return NOTHING
            known = probe.glossary.terms(vocabulary)
            return holding(field, (i for i in found if not narrow or known[i].parent), default)

        return Property("numeric" if columns == ("identifier",) else "string", where)

    entity = {ANY: by("name", "code"), "id": by("identifier"), "name": by("name")}
    return entity | ({"isocode": by("code")} if vocabulary is Vocabulary.COUNTRY else {})


_STATUS = terms(Vocabulary.STATUS, "science.status", IN_PRODUCTION)
_ROLE = terms(Vocabulary.OCCUPATION, "occupation")
_UNTITLED = equals("untitled", True)
_BORN_ELSEWHERE = negate(equals("origin", Origin.SOFTWARE.value))


def _title(probe: Probe) -> Filter:
    return some(probe.text("title"), every(_UNTITLED, probe.text("name")))


def _filled_summary(probe: Probe) -> Filter:
    """The start of the description stands in for a summary. The index narrows it where it can."""
    shown = every(_BORN_ELSEWHERE, Shows(science.summary, probe.text()))
    if probe.test is Test.EQUALS:
        return every(contains("description", probe.needle), shown)
    return every(probe.text("description"), shown) if probe.outlasts_a_cut else shown


def _application_text(probe: Probe) -> Filter:
    return some(
        probe.text("title", "summary", "description", "tag"),
        every(_UNTITLED, probe.text("name")),
        NOTHING if probe.outlasts_a_cut else _filled_summary(probe),
        _STATUS["name"].where(probe),
    )


def _nature(probe: Probe) -> Filter:
    passing = (nature.value for nature in Nature if probe.passes(nature.value))
    return holding("science.nature", passing, Nature.SOFTWARE.value)


# The original has these too. They are accepted, and no entry has a value for them.
_UNKEPT = {
    "boolean": "validated deleted published",
    "numeric": "releasecount sitecount",
    "string": "arch os osfamily language hypervisor imageformat license phonebook",
}
APPLICATION: Entity = {
    ANY: Property("string", _application_text),
    "id": _number("number"),
    "name": Property("string", _title),
    "description": Property("string", lambda p: some(p.text("summary"), _filled_summary(p))),
    "abstract": _text("description"),
    **dict.fromkeys(("registeredon", "dateadded"), _time("created")),
    "lastupdated": _time("modified"),
    "year": _part_of_date("", 4, range(1900, 2200)),
    "month": _part_of_date(".{5}", 2, range(1, 13)),
    "day": _part_of_date(".{8}", 2, range(1, 32)),
    "tag": _text("tag"),
    "status": Property("string", lambda p: _STATUS["name" if p.number is None else "id"].where(p)),
    "metatype": Property("numeric", _nature),
    "tool": _flag(equals("science.tool", True)),
    "rating": _number("rating"),
    "owner": _number("owner"),
    "addedby": _number("added_by"),
    **{
        name: Property(kind, lambda _: NOTHING)
        for kind, names in _UNKEPT.items()
        for name in names.split()
    },
}

_PERSON_TEXTS = ("first_name", "last_name", "full_name", "institute", "contact")
PERSON: Entity = {
    ANY: Property("string", lambda p: some(p.text(*_PERSON_TEXTS), _ROLE["name"].where(p))),
    "id": _number("number"),
    "firstname": _text("first_name"),
    "lastname": _text("last_name"),
    "name": _text("full_name"),
    "registeredon": _time("created", _DATE),
    "lastupdated": _time("modified"),
    "institute": _text("institute"),
    "contact": _text("contact"),
    "role": _ROLE["name"],
    "roleid": _ROLE["id"],
}

VO: Entity = {
    ANY: _text("name", "description"),
    "id": _number("number"),
    "name": _text("name"),
    "description": _text("description"),
}

_RUNNING = equals("in_production", True)
SITE: Entity = {
    ANY: _text("name", "official_name", "description", "tier", "operations_centre", "subgrid"),
    "id": _text("identifier"),
    "name": _text("name"),
    "description": _text("description"),
    "tier": _text("tier"),
    "roc": _text("operations_centre"),
    "subgrid": _text("subgrid"),
    "supports": _flag(Related("number", Service, _RUNNING, "site")),
    "hasinstances": _flag(
        Related("number", Service, every(_RUNNING, equals("has_images", True)), "site")
    ),
}


def mentioned(role: str) -> Entity:
    """The communities or applications that a service's images name."""
    name, description = f"{role}.name", f"{role}.description"
    return {
        ANY: _text(name, description),
        "id": _number(f"{role}.identifier"),
        "name": _text(name),
        "description": _text(description),
    }
