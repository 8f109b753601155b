"""Copying a live AppDB."""

from collections.abc import Iterator
from functools import partial
from itertools import chain

from polycat.core.errors import Invalid
from polycat.core.model.entry import Entry
from polycat.core.model.feedback import Rating
from polycat.core.model.record import UNDATED
from polycat.core.ratings import MOST_STARS
from polycat.core.transfer.importing import Importer, Outcome
from polycat.dialects.appdb.importing.documents import read
from polycat.dialects.appdb.importing.references import Imported, required_id
from polycat.dialects.appdb.namespaces import qualified
from polycat.dialects.appdb.parse.nodes import Node, is_nil
from polycat.dialects.wire.formats.xmldata import Element
from polycat.dialects.wire.transfer.documents import Document, Piece
from polycat.dialects.wire.transfer.remotes import (
    Copy,
    Listed,
    Remote,
    Rows,
    optional,
    paged,
    whole,
)
from polycat.dialects.wire.transfer.service import Credentials, Refused, Service, not_this_api
from polycat.dialects.wire.urls import segment

_PAGE = 100
_VOCABULARIES = (
    *("applications/categories", "applications/statuses", "disciplines", "middlewares"),
    *("regional", "people/roles", "people/contacttypes"),
)
# Whole records come before those that name them.
_DIRECTORIES = (*_VOCABULARIES, "vos", "people", "sites", "va_providers/all")


def _records(service: Service) -> Iterator[Listed]:
    _page(service, service.url("applications", pagelength=1, pageoffset=0), signed=True)
    for path in _DIRECTORIES:
        yield from optional(service, _directory(service, path))
    yield from _applications(service)


def _directory(service: Service, path: str) -> Iterator[Listed]:
    # These have no visibility here, so what the service keeps from the public stays there.
    if not service.is_open(service.url(path, pagelength=1)):
        service.report.note(service.url(path), "Skipped: the service does not show it to everyone.")
        return
    for element in _elements(service, path):
        yield Listed(_address(service, path, element), partial(_copy, element))


def _applications(service: Service) -> Iterator[Listed]:
    listed = _elements(service, "applications")
    public: set[str | None] = set()
    if service.has_token:
        anonymous = _elements(service, "applications", "listing", signed=False)
        public = {element.get("id") for element in optional(service, anonymous)}
        listed = chain(listed, optional(service, _elements(service, "applications/moderated")))
    for element in listed:
        url = _address(service, "applications", element)
        # Asked again, because it may be newer than that list and no later run widens it.
        restricted = element.get("id") not in public and not service.is_open(url)
        yield Listed(url, partial(_copy, element, restricted))
        if whole(element.get("ratingCount")):
            yield Listed(f"{url}/ratings", partial(_ratings, service, Node(element)))


def _elements(
    service: Service, path: str, listmode: str = "details", *, signed: bool = True
) -> Iterator[Element]:
    def page(rows: int, _: int) -> Rows[Element]:
        url = service.url(path, listmode=listmode, orderby="id", pagelength=_PAGE, pageoffset=rows)
        return _page(service, url, signed=signed)

    return paged(service, service.url(path), page, lambda each: (str(each.tag), each.get("id")))


def _page(service: Service, url: str, *, signed: bool) -> Rows[Element]:
    root = service.xml(url, signed=signed)
    if root.tag != qualified("appdb:appdb") or root.get("error"):
        raise not_this_api(url, root.get("error") or "it has no AppDB envelope")
    # AppDB takes a bad token for none, and the copy would quietly lack all that is not public.
    if signed and service.has_token and root.get("authenticated") != "true":
        raise Refused(f"{service.root} does not accept the token.")
    return Rows([each for each in root if not is_nil(each)], whole(root.get("count")))


def _address(service: Service, path: str, element: Element) -> str:
    identifier = segment(element.get("id", ""))
    if path in _VOCABULARIES:  # a term has no URL, and `regional` numbers three lists apart
        return f"{service.url(path)}#{str(element.tag).rpartition('}')[2]}-{identifier}"
    return service.url(f"{path.removesuffix('/all')}/{identifier}")


def _copy(element: Element, restricted: bool = False) -> Copy:
    return Copy(read(Document(xml=element)), restricted)


def _ratings(service: Service, application: Node) -> Copy:
    path = f"applications/{segment(application.get('id'))}/ratings"
    ratings = (Node(each) for each in optional(service, _elements(service, path)))
    return Copy([Piece("rating", partial(_load_rating, each, application)) for each in ratings])


def _load_rating(node: Node, application: Node, importer: Importer) -> Outcome:
    """The application's score came with it, and counts this rating already."""
    sources = (f"application:{key}" for key in (application.get("guid").strip(), application.id))
    entry = next(filter(None, (importer.known(Entry, source) for source in sources)), None)
    stars = whole((node.text_of("rating:rating") or "").strip())
    if entry is None or stars is None or stars > MOST_STARS:
        raise Invalid("It has no stars, or its application was not imported.")
    submitter = node.first("rating:submitter")
    person = submitter and submitter.first("person:person")
    rating = Rating(
        number=required_id(node),
        source=f"rating:{entry.source}/{node.id}",
        entry=entry.number,
        stars=stars,
        comment=node.text_of("rating:comment") or "",
        person=Imported(importer).person(person) if person else None,
        submitter=submitter.text.strip() if submitter and not person else "",
        modified=node.time_of("rating:submittedOn") or UNDATED,
    )
    return importer.record(rating)[1]


APPDB = Remote(lambda token: Credentials(query={"accesstoken": token}), _records)
