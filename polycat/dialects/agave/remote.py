"""Copying the apps, systems and metadata of a live Agave tenant."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from polycat.dialects.agave.dialect import DIALECT
from polycat.dialects.wire.formats.jsondata import JsonObject
from polycat.dialects.wire.transfer.documents import Document
from polycat.dialects.wire.transfer.remotes import Copy, Listed, Remote, Rows, optional, paged
from polycat.dialects.wire.transfer.service import Credentials, Service, not_this_api
from polycat.dialects.wire.urls import segment

_PAGE = 100


class _Collection(NamedTuple):
    path: str
    key: str
    detail: str  # a key that summaries lack


_APPS = _Collection("apps/v2", "id", "inputs")
_SIGNED = (
    _Collection("systems/v2", "id", "storage"),
    _Collection("meta/v2/schemas", "uuid", "schema"),  # before the items that name them
    _Collection("meta/v2/data", "uuid", "value"),
)


def _records(service: Service) -> Iterator[Listed]:
    seen: set[str] = set()
    lists = [_listed(service, _APPS)]
    if service.has_token:
        lists.append(optional(service, _listed(service, _APPS, available="false")))
        lists += [optional(service, _listed(service, collection)) for collection in _SIGNED]
    for listed in itertools.chain(*lists):
        if listed.url not in seen:
            seen.add(listed.url)
            yield listed


def _listed(service: Service, collection: _Collection, **query: str) -> Iterator[Listed]:
    def page(rows: int, _: int) -> Rows[JsonObject]:
        url = service.url(collection.path, limit=_PAGE, offset=rows, filter="*", **query)
        match service.json(url):
            case {"result": list(items)} if all(isinstance(item, dict) for item in items):
                return Rows(items)
        raise not_this_api(url, "its result is no list")

    def address(item: JsonObject) -> str:
        return service.url(f"{collection.path}/{segment(str(item.get(collection.key)))}")

    for item in paged(service, service.url(collection.path), page, address):
        yield Listed(address(item), partial(_copy, service, collection, address(item), item))


def _copy(service: Service, collection: _Collection, url: str, item: JsonObject) -> Copy:
    if collection.detail not in item:  # a server that ignores `filter=*` lists summaries
        match service.json(url):
            case {"result": dict(whole)}:
                item = whole
            case _:
                return Copy(None)
    unstated = collection is _APPS and item.get("isPublic") is None
    return Copy(DIALECT.read(Document(json=item)), unstated and not service.is_open(url))


AGAVE = Remote(lambda token: Credentials({"Authorization": f"Bearer {token}"}), _records)
