"""The bounding box of a GeoJSON geometry."""

from collections.abc import Iterator

import orjson

from polycat.core.model.record import Box

# How many lists enclose each position.
_DEPTHS = {
    "Point": 0,
    "MultiPoint": 1,
    "LineString": 1,
    "MultiLineString": 2,
    "Polygon": 2,
    "MultiPolygon": 3,
}
_FEWEST = {"LineString": 2, "MultiLineString": 2, "Polygon": 3, "MultiPolygon": 3}  # positions
_FAR = 1e30  # past this, the spatial index's 32-bit numbers overflow


def bounds(text: str) -> Box | None:
    """None if the text is not a geometry with at least one position."""
    try:
        longitudes, latitudes = zip(*_geometry(orjson.loads(text)), strict=True)
    except (ValueError, RecursionError):
        return None
    return Box(min(longitudes), min(latitudes), max(longitudes), max(latitudes))


def _geometry(geometry: object) -> Iterator[tuple[float, float]]:
    match geometry:
        case {"type": "GeometryCollection", "geometries": list(members)}:
            for member in members:
                yield from _geometry(member)
        case {"type": str(name), "coordinates": coordinates} if name in _DEPTHS:
            yield from _positions(coordinates, _DEPTHS[name], _FEWEST.get(name, 0))
        case _:
            raise ValueError("not a geometry")


def _positions(coordinates: object, depth: int, fewest: int) -> Iterator[tuple[float, float]]:
    if not isinstance(coordinates, list):
        raise ValueError("not a list")
    if depth == 1 and len(coordinates) < fewest:
        raise ValueError("too few positions")
    if depth:
        for member in coordinates:
            yield from _positions(member, depth - 1, fewest)
    elif len(coordinates) >= 2 and all(_is_number(n) for n in coordinates):
        yield float(coordinates[0]), float(coordinates[1])
    else:
        raise ValueError("not a position")


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < _FAR
