"""`flt` the slow and plain way: over the XML that the server shows, with no index and no tree."""

import operator
import re

import jellyfish

from tests.appdb.support import find, texts

ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def numbers(element, path):
    return [float(text) if "." in text else int(text) for text in texts(element, path)]


def term(element):
    name = element.get("comment"), element.text
    codes = texts(element, "@isocode")
    return {"id": numbers(element, "@id"), "name": name, "isocode": codes, "any": [*name, *codes]}


def vo(element):
    own = {"name": texts(element, "@name"), "description": texts(element, "vo:description")}
    return own | {"id": numbers(element, "@id"), "any": own["name"] + own["description"]}


def person(element):
    own = {
        name: texts(element, f"person:{name}") for name in ("firstname", "lastname", "institute")
    }
    own["name"] = [" ".join(own["firstname"] + own["lastname"])]
    own["contact"] = texts(element, "person:contact")
    own["role"] = texts(element, "person:role/@type")
    return own | {
        "any": [value for values in own.values() for value in values],
        "id": numbers(element, "@id"),
        "roleid": numbers(element, "person:role/@id"),
        "registeredon": texts(element, "person:registeredOn"),
    }


def application(element):
    names = ("name", "description", "abstract", "tag", "status")
    own = {name: texts(element, f"application:{name}") for name in names}
    (added,) = texts(element, "application:addedOn")
    return own | {
        "any": [value for values in own.values() for value in values],
        **{name: numbers(element, f"@{name}") for name in ("id", "metatype", "rating")},
        **{
            name: [int(n)]
            for name, n in zip(("year", "month", "day"), added[:10].split("-"), strict=True)
        },
        "dateadded": [added],
        "lastupdated": texts(element, "application:lastUpdated"),
        "owner": numbers(element, "application:owner/@id"),
    }


def classified(element):
    paths = {
        "country": "regional:country",
        "discipline": "discipline:discipline",
        "subdiscipline": "discipline:discipline[@parentid]",
        "category": "application:category",
        "middleware": "middleware:middleware",
    }
    return {name: [term(each) for each in find(element, path)] for name, path in paths.items()}


class Catalog:
    """For each searched record, by id: its near entities, and those that `&` leaves out."""

    def __init__(self, client):
        self.shown = {
            path: {each.get("id"): each for each in client.get(path, listmode="details")}
            for path in ("applications", "people", "vos")
        }
        self.records = {
            path: {number: related(element) for number, element in self.shown[path].items()}
            for path, related in (
                ("applications", self._of_application),
                ("people", self._of_person),
                ("vos", self._of_vo),
            )
        }

    def _vos(self, element):
        return [self.shown["vos"][number] for number in texts(element, "vo:vo/@id")]

    def _of_application(self, element):
        near = classified(element) | {
            "application": [application(element)],
            "person": [person(each) for each in find(element, "application:contact")],
            "vo": [vo(each) for each in self._vos(element)],
        }
        return near, {
            "middleware": [m for v in self._vos(element) for m in classified(v)["middleware"]]
        }

    def _through(self, path, element, names):
        """The entities of the applications that name this element."""
        naming = [
            self._of_application(each)[0]
            for each in self.shown["applications"].values()
            if element.get("id") in texts(each, f"{path}/@id")
        ]
        return {
            name: [entity for each in naming for entity in each[name]] for name in names.split()
        }

    def _of_person(self, element):
        names = "application discipline subdiscipline category middleware"
        near = self._through("application:contact", element, names) | {
            "person": [person(element)],
            "country": classified(element)["country"],
            "vo": [vo(each) for each in self._vos(element)],
        }
        return near, self._through("application:contact", element, "vo country")

    def _of_vo(self, element):
        near = classified(element) | self._through("vo:vo", element, "application country category")
        far = self._through("vo:vo", element, "discipline subdiscipline middleware")
        return near | {"vo": [vo(element)]}, far

    def search(self, path, parts):
        """`parts` holds lists of (sign, comparison, private, entity, property, value)."""
        return {
            number
            for number, record in self.records[path].items()
            if all(_satisfies(record, terms) for terms in parts)
        }


def _satisfies(record, terms):
    plain, required, refused = (
        [_holds(record, *rest) for sign, *rest in terms if sign == wanted]
        for wanted in ("", "+", "-")
    )
    return (any(plain) or not plain) and all(required) and not any(refused)


def _holds(record, comparison, private, entity, name, wanted):
    values = [
        value
        for entities in record[: 1 if private else 2]
        for each, found in entities.items()
        for properties in found
        if entity in ("any", each)
        for value in properties[name]
        if value not in ("", None)
    ]
    return any(
        not values
        if item == "NULL" and comparison in ("=", "*")
        else any(_passes(value, comparison, item) for value in values)
        for item in (wanted.split(",") if comparison == "*" else [wanted])
    )


def _passes(value, comparison, wanted):
    if comparison in ORDERS and not isinstance(value, str) and re.fullmatch(r"\d+(\.\d+)?", wanted):
        return ORDERS[comparison](value, float(wanted))
    value = str(value).lower()
    if comparison == "~":
        return re.search(wanted, value, re.IGNORECASE)
    if comparison == "$":
        letters = re.sub("[^a-z]", "", wanted.lower())
        return letters and jellyfish.soundex(letters) in map(
            jellyfish.soundex, re.findall("[a-z]+", value)
        )
    compare = {"": operator.contains, "=": operator.eq, "*": operator.eq, **ORDERS}[comparison]
    return compare(value, wanted.lower())
