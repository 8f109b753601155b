"""Invented datasets for `polycat serve --demo`."""

from typing import NamedTuple

import orjson

from polycat.core.model.record import Box
from polycat.core.text import slug
from polycat.core.transfer.importing import Importer
from polycat.dialects.gcat.items import dumps
from polycat.dialects.wire.formats.jsondata import JsonObject


class _Dataset(NamedTuple):
    title: str
    summary: str
    notes: str
    organization: str
    group: str
    tags: tuple[str, ...]
    formats: tuple[str, ...]
    license: str
    box: Box | None = None


_POLAR, _COASTAL, _CITY = "Example Polar Institute", "Example Coastal Lab", "Example City Data"
_DATASETS = (
    _Dataset(
        "Arctic sea ice extent, 1990-2024",
        "Monthly ice cover north of 60°N.",
        "Monthly means of sea ice extent and concentration on a 25 km grid, with an estimate of"
        " the error in each cell.",
        _POLAR,
        "Climate",
        ("sea ice", "arctic", "remote sensing"),
        ("NetCDF", "CSV"),
        "CC-BY-4.0",
        Box(-180, 60, 180, 90),
    ),
    _Dataset(
        "Svalbard glacier fronts",
        "Where 140 glaciers met the sea each summer.",
        "Calving fronts traced from late-summer satellite scenes, one line for each glacier and"
        " year, with the retreat since the first survey.",
        _POLAR,
        "Climate",
        ("glaciers", "arctic", "remote sensing"),
        ("GeoJSON",),
        "CC-BY-4.0",
        Box(10, 76, 34, 81),
    ),
    _Dataset(
        "Permafrost borehole temperatures",
        "Hourly ground temperatures down to 30 metres.",
        "Readings from twelve boreholes across Finnmark, with the drift of each sensor corrected"
        " and every gap marked.",
        _POLAR,
        "Climate",
        ("permafrost", "temperature", "time series"),
        ("CSV", "PDF"),
        "CC0-1.0",
        Box(21, 68.5, 31, 71.2),
    ),
    _Dataset(
        "North Sea plastic pollution survey",
        "Microplastics in surface trawls at 85 stations.",
        "Counts and mass of plastic particles by size and polymer, from spring and autumn cruises."
        " The sampling protocol is attached.",
        _COASTAL,
        "Oceans",
        ("pollution", "microplastics", "north sea"),
        ("CSV", "PDF"),
        "CC-BY-SA-4.0",
        Box(-2, 51, 8.5, 59),
    ),
    _Dataset(
        "Mediterranean seagrass meadows",
        "The extent and health of Posidonia beds.",
        "Outlines of meadows from sonar and dive transects, with shoot density and the depth of"
        " the lower edge.",
        _COASTAL,
        "Biodiversity",
        ("seagrass", "habitats", "mediterranean"),
        ("GeoJSON", "WMS"),
        "ODbL-1.0",
        Box(0, 36, 19, 44.5),
    ),
    _Dataset(
        "Fiji reef fish census",
        "Fish counts on 60 reefs over ten years.",
        "Species, number and length of the fish seen along fixed belt transects, inside and"
        " outside protected areas.",
        _COASTAL,
        "Biodiversity",
        ("coral reefs", "fish", "pacific"),
        ("CSV",),
        "CC-BY-NC-SA-4.0",
        Box(177, -19.5, 180, -16),
    ),
    _Dataset(
        "Air quality in São Paulo",
        "Fine particles and nitrogen dioxide, street by street.",
        "Ten-minute readings from 200 low-cost sensors, calibrated against reference stations.",
        _CITY,
        "Cities",
        ("pollution", "air quality", "time series"),
        ("Parquet", "JSON"),
        "CC-BY-4.0",
        Box(-46.85, -23.8, -46.35, -23.35),
    ),
    _Dataset(
        "Bicycle counts: bridges and crossings",
        "Daily cyclists at 48 automatic counters.",
        "Counts in each direction, with the day's rain and temperature, for planning cycle routes.",
        _CITY,
        "Cities",
        ("cycling", "transport", "time series"),
        ("CSV", "JSON"),
        "PDDL-1.0",
    ),
)


def demo(importer: Importer) -> None:
    for month, dataset in enumerate(_DATASETS, 1):
        dumps.load(importer, _as_dumped(dataset, month))


def _as_dumped(dataset: _Dataset, month: int) -> JsonObject:
    name = slug(dataset.title)
    home = f"https://data.example.org/{name}"
    return {
        "name": name,
        "title": dataset.title,
        "summary": dataset.summary,
        "notes": dataset.notes,
        "url": home,
        "version": f"2025.{month}",
        "license_id": dataset.license,
        "maintainer": "Erika Mustermann",
        "maintainer_email": "data@example.org",
        "organization": {"name": slug(dataset.organization), "title": dataset.organization},
        "groups": [{"name": slug(dataset.group), "title": dataset.group}],
        "tags": list(dataset.tags),
        "resources": [
            {"name": f"{form} download", "format": form, "url": f"{home}/data.{form.lower()}"}
            for form in dataset.formats
        ],
        "spatial": dataset.box and _polygon(dataset.box),
        "metadata_created": f"2024-{month:02}-12T09:30:00",
        "metadata_modified": f"2025-{month:02}-20T14:00:00",
    }


def _polygon(box: Box) -> str:
    west, south, east, north = box
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return orjson.dumps({"type": "Polygon", "coordinates": [ring]}).decode()
