"""What a value of each data type must look like."""

import re
from collections.abc import Callable
from datetime import date

import orjson

from polycat.core import geometry
from polycat.core.errors import Invalid
from polycat.core.model.profiles import DataType, ProfileField
from polycat.core.profiles.java_patterns import Matcher

_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_DATE = re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2})(?![0-9])")


def check(field: ProfileField, value: str, matcher: Matcher) -> None:
    """Refuse a value with the rule that it breaks, in words that follow the field's name."""
    if field.data_type in _RULES:
        holds, rule = _RULES[field.data_type]
        if not holds(value.strip()):
            raise Invalid(f"must be {rule}")
    elif field.vocabulary and value not in field.vocabulary:
        raise Invalid(f"must be one of: {', '.join(field.vocabulary)}")
    elif field.pattern and not matcher.matches(field.pattern, value):
        raise Invalid(f"must match {field.pattern}")


def _is_time(text: str) -> bool:
    """Whatever follows the date is let through, as gCat's date parser did."""
    found = _DATE.match(text.strip())
    try:
        return bool(found and date(*map(int, found.groups())))
    except ValueError:
        return False


def _is_interval(text: str) -> bool:
    return all(map(_is_time, text.split("/")))


def _is_geojson(text: str) -> bool:
    try:
        return _is_geojson_object(orjson.loads(text))
    except (orjson.JSONDecodeError, orjson.JSONEncodeError, RecursionError):
        return False


def _is_geojson_object(value: object) -> bool:
    match value:
        case {"type": "FeatureCollection", "features": list(features)}:
            return all(map(_is_feature, features))
    return _is_feature(value) or _is_geometry(value)


def _is_feature(value: object) -> bool:
    match value:
        case {"type": "Feature", "geometry": shape}:
            return shape is None or _is_geometry(shape)
    return False


def _is_geometry(value: object) -> bool:
    match value:  # RFC 7946 allows empty ones, which have no bounds
        case {"type": "GeometryCollection", "geometries": list(members)}:
            return all(map(_is_geometry, members))
        case {"type": str(shape), "coordinates": []}:
            return shape.removeprefix("Multi") in ("Point", "LineString", "Polygon")
    return geometry.bounds(orjson.dumps(value).decode()) is not None


_RULES: dict[DataType, tuple[Callable[[str], object], str]] = {
    DataType.NUMBER: (_NUMBER.fullmatch, "a decimal number"),
    DataType.BOOLEAN: (lambda text: text.lower() in ("true", "false"), "true or false"),
    DataType.TIME: (_is_time, "a time, as YYYY-MM-DD or YYYY-MM-DD HH:MM"),
    DataType.INTERVAL: (_is_interval, "times (YYYY-MM-DD) joined by '/'"),
    DataType.TIMES: (
        lambda text: all(map(_is_interval, text.split(","))),
        "times (YYYY-MM-DD) or intervals with commas between them",
    ),
    DataType.GEOJSON: (_is_geojson, "a GeoJSON object"),
}
