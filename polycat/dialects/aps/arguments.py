"""The search arguments of feeds and indexes, as queries."""

from collections.abc import Callable, Container, Iterable, Mapping
from typing import NamedTuple

from polycat.core.errors import Invalid
from polycat.core.model.distribution import UNDEFINED
from polycat.core.model.packages import Level, Package, PackageType
from polycat.core.packages import finding, relations
from polycat.core.search.filters import (
    EVERYTHING,
    NOTHING,
    Filter,
    contains,
    equals,
    every,
    has,
    like,
    negate,
    some,
)
from polycat.core.search.query import NEWEST_FIRST, Best, Query, Sort, Window
from polycat.core.text import lower
from polycat.dialects.wire.call import Call

Condition = Callable[[str], Filter]

TYPE = "package_type"
TYPE_NAMES = {PackageType.APPLICATION: "APS", PackageType.TEMPLATE: "PVT"}
TYPES = {"aps": PackageType.APPLICATION, "pvt": PackageType.TEMPLATE, "pvc": PackageType.TEMPLATE}
TARGETS = ("arch", "platform", "os")
SUBJECT = ("packager", *TARGETS)
SELECTORS = (*SUBJECT, TYPE)
PAGE_SIZE = 10
LARGEST_PAGE = 1000

_TEMPLATE, _PRIVILEGED = has("template"), has("privileged")
_OF_TYPE = {PackageType.APPLICATION: negate(_TEMPLATE), PackageType.TEMPLATE: _TEMPLATE}
_SORT_FIELDS = {
    "name": "sort_name",
    "packager": "sort_packager",
    "vendor": "sort_vendor",
    "updated": "modified",
    "rating": "rating",
    "featured": "featured",
}


class Given(NamedTuple):
    """Arguments as names and values. Unlike a request's own, they can be the key of a cache."""

    pairs: tuple[tuple[str, str], ...]

    @classmethod
    def of(cls, pairs: Iterable[tuple[str, str]]) -> "Given":
        """Froxlor copies links from the page without decoding them, so it sends `&amp;arch=`."""
        return cls(tuple((name.removeprefix("amp;"), value) for name, value in pairs))

    def values(self, name: str) -> list[str]:
        return [value for key, value in self.pairs if _canonical(key) == name and value]

    def names(self, name: str) -> bool:
        """Whether it is there at all, even without a value."""
        return any(_canonical(key) == name for key, _ in self.pairs)

    def only(self, names: Container[str]) -> "Given":
        return Given(tuple(pair for pair in self.pairs if _canonical(pair[0]) in names))

    def without(self, names: Container[str]) -> "Given":
        return Given(tuple(pair for pair in self.pairs if _canonical(pair[0]) not in names))


def given_in(call: Call) -> Given:
    return Given.of(call.query.multi_items())


def window(given: Given) -> Window:
    size = min(_positive(given, "pageSize", PAGE_SIZE), LARGEST_PAGE)
    return Window((_positive(given, "page", 1) - 1) * size, size)


def query(given: Given, scope: Filter, format_version: str | None) -> Query[Package]:
    where = every(scope, conditions(given))
    if "hide" in map(lower, given.values("obsolete")):
        where = every(where, negate(relations.obsolete(format_version)))
    groups = (("latest", "application"), ("latest_in_version", "application_format"))
    group = next((field for name, field in groups if "1" in given.values(name)), None)
    best = Best(group, finding.HIGHEST_FIRST) if group else None
    return Query(Package, where, order(given, _SORT_FIELDS), best=best)


def conditions(given: Given, table: Mapping[str, Condition] | None = None) -> Filter:
    """Different arguments must all hold; of a repeated one, any value."""
    table = table or CONDITIONS
    names = {_canonical(name) for name, value in given.pairs if value}
    return every(*(some(*map(table[n], given.values(n))) for n in table if n in names))


def order(given: Given, fields: Mapping[str, str]) -> tuple[Sort, ...]:
    sorts: dict[str, Sort] = {}
    for key in filter(None, map(str.strip, ",".join(given.values("order")).split(","))):
        if (field := fields.get(key.removeprefix("-"))) is None:
            raise Invalid(
                f"order cannot be '{key}': use {', '.join(fields)}, each with '-' or not."
            )
        sorts.setdefault(field, Sort(field, descending=key.startswith("-")))
    return tuple(sorts.values()) or NEWEST_FIRST


def pattern(field: str, value: str) -> Filter:
    """With wildcards it covers the whole value; without, it is a substring."""
    return like(field, value) if "*" in value or "?" in value else contains(field, value)


def _canonical(name: str) -> str:
    return TYPE if name == "type" else name


def _positive(given: Given, name: str, default: int) -> int:
    values = given.values(name)
    if not values:
        return default
    digits = values[-1].strip().lstrip("0")
    if not (digits.isascii() and digits.isdigit()):
        raise Invalid(f"{name} must be a positive whole number, not '{values[-1]}'.")
    return int(digits) if len(digits) < 16 else 10**15


def _target(field: str) -> Condition:
    return lambda v: negate(has(field)) if lower(v) == UNDEFINED else equals(field, lower(v))


def _of_type(value: str) -> Filter:
    return _OF_TYPE[TYPES[lower(value)]] if lower(value) in TYPES else NOTHING


def _privileged(value: str) -> Filter:
    return {"yes": _PRIVILEGED, "no": negate(_PRIVILEGED)}.get(lower(value), NOTHING)


def _certified(value: str) -> Filter:
    """That level or a higher one."""
    levels = [level.value for level in Level]
    if lower(value) in levels:
        return equals("level", *levels[levels.index(lower(value)) :])
    if lower(value) != "none":
        raise Invalid(f"cert must be none, silver or gold, not '{value}'.")
    return EVERYTHING


CONDITIONS: dict[str, Condition] = {
    "name": lambda value: contains(("name", "commercial_name"), value),
    "nameMatch": lambda value: pattern("name", value),
    "application": lambda value: equals("name", value),
    "vendor": lambda value: equals("vendor", value),
    "vendorSubstring": lambda value: contains("vendor", value),
    "vendorMatch": lambda value: pattern("vendor", value),
    "category": lambda value: equals("category", value),
    "categorySubstring": lambda value: contains("category", value),
    "packager": lambda value: equals("sort_packager", lower(value)),
    "tag": lambda value: equals("tag", value),
    "cert": _certified,
    "admin-privilege": _privileged,
    "framework": lambda value: equals("framework", lower(value)),
    "service": lambda value: equals("service", lower(value)),
    **{target: _target(target) for target in TARGETS},
    TYPE: _of_type,
}
SEARCH = (*CONDITIONS, "latest", "latest_in_version", "obsolete", "order")
