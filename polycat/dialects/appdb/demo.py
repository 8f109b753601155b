"""Invented applications, people, VOs and sites. They are imported like any saved reply."""

from importlib import resources

from polycat.core.model.entry import Entry
from polycat.core.model.feedback import Rating
from polycat.core.transfer.importing import Importer
from polycat.dialects.appdb.importing.documents import read
from polycat.dialects.wire.formats.xmldata import parse_xml
from polycat.dialects.wire.transfer.documents import Document

# By cname. They add up to the `rating` and `ratingCount` that the document states.
_RATINGS = {
    "tidewright": ((5, "Set up a whole estuary in an afternoon."), (4, "Fast, but wants a GUI.")),
    "helixfold": ((4, "Reproduced our older runs exactly."),),
}


def fill(importer: Importer) -> None:
    text = (resources.files("polycat.dialects.appdb") / "demo.xml").read_text("utf-8")
    for piece in read(Document(xml=parse_xml(text, importer.caller.limits.nesting))) or ():
        piece.load(importer)
    for cname, ratings in _RATINGS.items():
        entry = importer.caller.find(Entry, "handle", cname).number
        for place, (stars, comment) in enumerate(ratings):
            source = f"demo:{cname}:{place}"
            importer.record(
                Rating(
                    source=source, entry=entry, stars=stars, comment=comment, submitter="A guest"
                )
            )
