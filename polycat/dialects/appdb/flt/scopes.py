"""What can be searched, and the entities that each search reaches."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Generic

from polycat.core.errors import Invalid
from polycat.core.model.communities import Community
from polycat.core.model.entry import Entry
from polycat.core.model.people import Person
from polycat.core.model.record import Record
from polycat.core.model.science import APPLICATIONS, OTHER_DISCIPLINE
from polycat.core.model.sites import Service, Site
from polycat.core.model.vocabulary import Vocabulary
from polycat.core.search.filters import NOTHING, Filter, Related, Some, Text, some
from polycat.core.search.query import R
from polycat.dialects.appdb.flt import properties
from polycat.dialects.appdb.flt.probes import Probe
from polycat.dialects.appdb.flt.properties import ANY, Entity, Property, terms


@dataclass(frozen=True, eq=False)
class Scope(Generic[R]):
    name: str  # of the searched entity
    kind: type[R]
    entities: Mapping[str, Entity]  # each as filters on `kind`
    orders: Mapping[str, str]  # from `orderby` to a field
    weights: Mapping[tuple[str, str], int] = field(default_factory=dict)  # for `orderby=rank`

    def locate(self, specifier: str) -> tuple[str, str]:
        """The entity and the property that a specifier names, known or not."""
        entity, dot, name = (specifier or ANY).partition(".")
        if dot:
            return entity, name
        return (entity, ANY) if entity in self.entities else (self.name, entity)

    def lookup(self, specifier: str) -> Property | None:
        entity, name = self.locate(specifier)
        return self.entities.get(entity, {}).get(name)

    def require(self, specifier: str) -> None:
        entity, name = self.locate(specifier)
        if entity not in self.entities:
            raise Invalid(f"'{entity}' is not an entity that this search knows.")
        if name not in self.entities[entity]:
            raise Invalid(f"'{name}' is not a property of {entity}.")


def _mapped(entity: Entity, wrap: Callable[[Property, Probe], Filter]) -> Entity:
    def mapped(inner: Property) -> Property:
        return inner._replace(where=lambda probe: wrap(inner, probe))

    return {name: mapped(inner) for name, inner in entity.items()}


def _through(own: str, kind: type[Record], entity: Entity, target: str = "number") -> Entity:
    """An entity of another kind of record, whose `target` shares a value with the field `own`."""

    def related(inner: Property, probe: Probe) -> Filter:
        where = inner.where(probe)
        return NOTHING if where == NOTHING else Related(own, kind, where, target)

    return _mapped(entity, related)


def _distant(entity: Entity) -> Entity:
    """One that `&` leaves out."""
    return _mapped(entity, lambda inner, probe: NOTHING if probe.private else inner.where(probe))


def _joined(*entities: Entity) -> Entity:
    """The properties of the first, each looking in all that have it."""

    def joined(name: str) -> Property:
        ways = [entity[name].where for entity in entities if name in entity]
        return entities[0][name]._replace(where=lambda p: _some([way(p) for way in ways]))

    return {name: joined(name) for name in entities[0]}


def _some(ways: list[Filter]) -> Filter:
    """As `some`, but equal tests on several fields become one, which asks the index once."""
    found = some(*(way for way in ways if way is not NOTHING))
    parts = found.parts if isinstance(found, Some) else ()
    texts = [part for part in parts if isinstance(part, Text)]
    if len({(text.test, text.needle) for text in texts}) != 1:
        return found
    fields = tuple(name for text in texts for name in text.fields)
    others = (part for part in parts if not isinstance(part, Text))
    return some(Text(fields, texts[0].test, texts[0].needle), *others)


def _with_any(entities: dict[str, Entity]) -> dict[str, Entity]:
    broad = [entity for name, entity in entities.items() if name != "subdiscipline"]
    return {ANY: {ANY: _joined(*broad)[ANY]}, **entities}


_COUNTRY = terms(Vocabulary.COUNTRY, "country")
_MIDDLEWARE = terms(Vocabulary.MIDDLEWARE, "middleware")
_OWN_MIDDLEWARE = dict.fromkeys(
    (ANY, "name"), Property("string", lambda p: p.text("own_middleware"))
)
_SUBDISCIPLINE = terms(Vocabulary.DISCIPLINE, "discipline", narrow=True)
_VO = _through("community", Community, properties.VO)

# What an application has, as filters on entries.
_HAS = {
    "application": properties.APPLICATION,
    "vo": _VO,
    "country": _joined(_COUNTRY, _through("contact", Person, _COUNTRY)),
    "discipline": terms(Vocabulary.DISCIPLINE, "discipline", OTHER_DISCIPLINE),
    "subdiscipline": _SUBDISCIPLINE,
    "category": terms(Vocabulary.CATEGORY, "category", APPLICATIONS),
    "middleware": _joined(_MIDDLEWARE, _OWN_MIDDLEWARE),
}
_AS_CONTACT = {name: _through("number", Entry, has, "contact") for name, has in _HAS.items()}
_AS_VO = {name: _through("number", Entry, has, "community") for name, has in _HAS.items()}
_ORDERS = {"name": "sort_name", "id": "number", "dateadded": "created", "lastupdated": "modified"}

APPLICATIONS_SCOPE = Scope(
    "application",
    Entry,
    _with_any(
        {
            **_HAS,
            "person": _through("contact", Person, properties.PERSON),
            "middleware": _joined(
                _HAS["middleware"], _distant(_through("community", Community, _MIDDLEWARE))
            ),
        }
    ),
    _ORDERS | {"name": "sort_title", "rating": "rating", "hitcount": "science.visits"},
    {
        ("discipline", "name"): 10,
        ("application", "name"): 6,
        ("application", "description"): 4,
        ("application", "tag"): 4,
        ("category", "name"): 2,
        ("application", "abstract"): 1,
    },
)

PEOPLE_SCOPE = Scope(
    "person",
    Person,
    _with_any(
        {
            "person": properties.PERSON,
            **_AS_CONTACT,
            "vo": _joined(_VO, _distant(_AS_CONTACT["vo"])),
            "country": _joined(_COUNTRY, _distant(_AS_CONTACT["country"])),
        }
    ),
    _ORDERS,
)

VOS_SCOPE = Scope(
    "vo",
    Community,
    _with_any(
        {
            **_AS_VO,
            "vo": properties.VO,
            "discipline": _joined(
                terms(Vocabulary.DISCIPLINE, "discipline"), _distant(_AS_VO["discipline"])
            ),
            "subdiscipline": _joined(_SUBDISCIPLINE, _distant(_AS_VO["subdiscipline"])),
            "middleware": _joined(_MIDDLEWARE, _distant(_AS_VO["middleware"])),
        }
    ),
    _ORDERS,
)

SITES_SCOPE = Scope(
    "site",
    Site,
    _with_any(
        {
            "site": properties.SITE,
            "country": _COUNTRY,
            "vo": _through("number", Service, properties.mentioned("community"), "site"),
            "application": _through("number", Service, properties.mentioned("application"), "site"),
        }
    ),
    _ORDERS | {"id": "identifier"},
)
