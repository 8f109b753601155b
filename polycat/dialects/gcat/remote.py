"""Copying a live gCat, or a CKAN site, whose datasets are gCat's items."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from polycat.dialects.gcat.dialect import read
from polycat.dialects.wire.formats.jsondata import JsonObject
from polycat.dialects.wire.transfer.documents import Document
from polycat.dialects.wire.transfer.remotes import Copy, Listed, Remote, Rows, paged
from polycat.dialects.wire.transfer.service import Credentials, Service, not_this_api
from polycat.dialects.wire.urls import segment

_PAGE = 100
_CKAN_PAGE = 500


def _items(service: Service) -> Iterator[Listed]:
    # gCat 1.x ignores `all_fields`, and lists names.
    wanted = {"all_fields": "true", "include_private": "true", "include_drafts": "true"}

    def page(_: int, pages: int) -> Rows[Any]:
        url = service.url("items", limit=_PAGE, offset=pages, sort="name asc", **wanted)
        if not isinstance(items := service.json(url), list):
            raise not_this_api(url, "it is no list")
        return Rows(items)

    def fetch(url: str, listed: Any) -> Copy:
        item = listed if isinstance(listed, dict) else service.json(url)
        return _copy(service, url, item)

    for item in paged(service, service.url("items"), page, _name):
        url = service.url(f"items/{segment(_name(item))}")
        yield Listed(url, partial(fetch, url, item))


def _datasets(service: Service) -> Iterator[Listed]:
    search = "api/3/action/package_search"
    # CKAN before 2.6 fails on these two, so they are sent only where they can matter.
    hidden = {"include_private": "true", "include_drafts": "true"} if service.has_token else {}

    def page(rows: int, _: int) -> Rows[JsonObject]:
        url = service.url(search, rows=_CKAN_PAGE, start=rows, sort="name asc", **hidden)
        match service.json(url):
            case {"result": {"results": list(datasets), "count": int(count)}}:
                return Rows(datasets, count)
        raise not_this_api(url, "it holds no results")

    for dataset in paged(service, service.url(search), page, _name):
        url = service.url("api/3/action/package_show", id=_name(dataset))
        yield Listed(url, partial(_copy, service, url, dataset))


def _name(item: Any) -> str:
    return str(item.get("name") if isinstance(item, dict) else item)


def _copy(service: Service, url: str, item: Any) -> Copy:
    if not isinstance(item, dict):
        return Copy(None)
    return Copy(read(Document(json=item)), item.get("private") is None and not service.is_open(url))


def _gcube(token: str) -> Credentials:
    """gCube's later tokens are JWTs, which go as a bearer's."""
    is_jwt = token.count(".") == 2
    return Credentials({"Authorization": f"Bearer {token}"} if is_jwt else {"gcube-token": token})


GCAT = Remote(_gcube, _items)
CKAN = Remote(lambda token: Credentials({"Authorization": token}), _datasets)
