"""`sites` and `va_providers`: what most real clients call. Imports fill them."""

from polycat.core.model.sites import Service, Site
from polycat.core.search.filters import equals
from polycat.core.search.query import Query, Sort
from polycat.dialects.appdb import envelope, lookups
from polycat.dialects.appdb.envelope import Content
from polycat.dialects.appdb.flt.queries import query
from polycat.dialects.appdb.flt.scopes import SITES_SCOPE
from polycat.dialects.appdb.render.sites import provider, site
from polycat.dialects.appdb.render.view import View, list_mode
from polycat.dialects.appdb.routing import PAGING, SEARCHING, Resource
from polycat.dialects.appdb.services import OCCI, OPENSTACK
from polycat.dialects.wire.call import Call


def list_sites(call: Call) -> Content:
    """List and search the sites, with their services."""
    page = call.caller.search(query(call, SITES_SCOPE), envelope.window(call))
    return envelope.paged(page, View(call).each(page, site, list_mode(call)))


def get_site(call: Call) -> Content:
    """Read a site, by its id or by `s:` and its name."""
    caller, key = call.caller, call.params["id"]
    if key.lower().startswith("s:"):
        found = lookups.record(caller, Site, key, by="sort_name")
    else:
        found = caller.find(Site, "identifier", key)
    return Content([View(call).one(found, site)])


def get_provider(call: Call) -> Content:
    """Read a cloud service, with its templates and images."""
    found = call.caller.find(Service, "identifier", call.params["id"])
    return Content([View(call).one(found, provider)])


def _providers(path: str, what: str, *types: str) -> Resource:
    wanted = Query(Service, equals("type", *types), (Sort("sort_name"),))

    def list_providers(call: Call) -> Content:
        page = call.caller.search(wanted, envelope.window(call))
        return envelope.paged(page, View(call).each(page, provider, list_mode(call)))

    list_providers.__doc__ = f"List the {what} services."
    return Resource(path, "virtualization", {"GET": list_providers}, (*PAGING, "listmode"))


RESOURCES = [
    Resource("/sites", "site", {"GET": list_sites}, SEARCHING),
    Resource("/sites/{id}", "site", {"GET": get_site}),
    _providers("/va_providers", "OCCI", OCCI),
    _providers("/va_providers/nova", "OpenStack", OPENSTACK),
    _providers("/va_providers/all", "OCCI and OpenStack", OCCI, OPENSTACK),
    Resource("/va_providers/{id}", "virtualization", {"GET": get_provider}),
]
