"""What import hands a dialect, and what it gets back."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from polycat.core.transfer.importing import Importer, Outcome
from polycat.dialects.wire.formats.jsondata import JsonObject
from polycat.dialects.wire.formats.xmldata import Element


@dataclass(frozen=True, slots=True)
class Document:
    """One of: a JSON object, freed of wrappers and lists; an XML root; a zip file."""

    json: JsonObject | None = None
    xml: Element | None = None
    xml_bytes: bytes = b""  # the XML as it was saved, for formats that are served byte for byte
    zip: Path | None = None


@dataclass(frozen=True, slots=True)
class Piece:
    """One record of a document. `load` raises a CatalogError to refuse it."""

    label: str  # what the report calls it: `dataset sea-ice`
    load: Callable[[Importer], Outcome]
    line: int | None = None  # where it starts, if not where its document does
