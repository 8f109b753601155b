"""A service's two forms, `site:service` and `virtualization:provider`.

An import may bring either, in short or in full. What one form lacks is derived from the other.
"""

import re
from collections.abc import Iterator

from polycat.core.model.sites import Detail, Service, Site

SERVICE = "site:service"
PROVIDER = "virtualization:provider"
OCCI, OPENSTACK = "occi", "openstack"

_SERVICE_TYPES = {OCCI: "eu.egi.cloud.vm-management.occi", OPENSTACK: "org.openstack.nova"}
_TYPES = {long: short for short, long in _SERVICE_TYPES.items()}
_SHARED = ("id", "beta", "in_production", "service_downtime", "service_status")
_HOST = re.compile(r"//(?:[^/@]*@)?(\[[^\]/]*\]|[^/:?#]*)")


def site_form(service: Service) -> Detail:
    provider = service.provider_details
    derived = _as_service(provider) if provider else None
    return _completed(service.site_details, derived)


def provider_form(service: Service, site: Site | None) -> Detail:
    own = service.site_details
    derived = _as_provider(own, site) if own and site else None
    return _completed(service.provider_details, derived)


def is_full(form: Detail) -> bool:
    """Whether it says more than a list does."""
    return any(child.name != "provider:name" for child in form.children)


def site_summary(site: Detail) -> Detail:
    return site.but(children=tuple(site.each("site:officialname", "site:url", "regional:country")))


def _completed(own: Detail | None, derived: Detail | None) -> Detail:
    if own is None or derived is None:
        return own or derived or Detail(PROVIDER)
    missing = tuple(pair for pair in derived.attributes if pair[0] not in dict(own.attributes))
    children = own.children if is_full(own) else derived.children
    return own.but(attributes=own.attributes + missing, children=children)


def _as_service(provider: Detail) -> Detail:
    url, endpoint = (provider.first(f"provider:{name}").text for name in ("url", "endpoint_url"))
    kind = _TYPES.get(provider.get("service_type"), provider.get("service_type"))
    host = found[1] if (found := _HOST.search(url or endpoint)) else ""
    children = [
        _detail("siteservice:host", name=host),
        _detail("siteservice:url", url, type="default"),
        _detail("siteservice:occi_endpoint_url", endpoint if kind == OCCI else ""),
        *provider.each("provider:template"),
        *map(_site_image, provider.each("provider:image")),
    ]
    shared = {name: provider.get(name) for name in _SHARED}
    return _detail(SERVICE, "", *children, type=kind, host=host, **shared)


def _site_image(image: Detail) -> Detail:
    uri = image.get("mp_uri")
    vo = _detail("vo:vo", id=image.get("void"), name=image.get("voname"))
    name = _detail("application:name", image.get("appname"))
    return _detail(
        "siteservice:image",
        "",
        _detail("siteservice:mpuri", uri),
        _detail("siteservice:occi", "", vo, id=image.get("va_provider_image_id")),
        _detail(
            "application:application", "", name, id=image.get("appid"), cname=image.get("appcname")
        ),
        id=image.get("vmiinstanceid"),
        identifier=uri.rstrip("/").rpartition("/")[2].partition(":")[0],
        version=image.get("vmiversion"),
        archived=image.get("archived"),
    )


def _as_provider(service: Detail, site: Site) -> Detail:
    urls = service.each("siteservice:url")
    url = max(urls, key=lambda each: each.get("type") == "default").text if urls else ""
    children = [
        _detail("provider:name", site.name),
        site_summary(site.details),
        _detail("provider:url", url),
        _detail(
            "provider:endpoint_url", service.first("siteservice:occi_endpoint_url").text or url
        ),
        *site.details.each("regional:country"),
        *service.each("provider:template"),
        *(each for image in service.each("siteservice:image") for each in _provider_images(image)),
    ]
    kind = _SERVICE_TYPES.get(service.get("type"), service.get("type"))
    shared = {name: service.get(name) for name in _SHARED}
    return _detail(PROVIDER, "", *children, **shared, service_type=kind)


def _provider_images(image: Detail) -> Iterator[Detail]:
    """One for each VO that the site offers the image to."""
    application, uri = image.first("application:application"), image.first("siteservice:mpuri").text
    for offer in image.each("siteservice:occi"):
        vo = offer.first("vo:vo")
        yield _detail(
            "provider:image",
            mp_uri=f"https:{uri}" if uri.startswith("//") else uri,
            va_provider_image_id=offer.get("id"),
            vmiversion=image.get("version"),
            vmiinstanceid=image.get("id"),
            appid=application.get("id"),
            appname=application.first("application:name").text,
            appcname=application.get("cname"),
            void=vo.get("id"),
            voname=vo.get("name"),
            archived=image.get("archived"),
        )


def _detail(element: str, text: str = "", /, *children: Detail, **attributes: str) -> Detail:
    """Without the attributes and children that are empty."""
    return Detail(
        element,
        tuple((key, value) for key, value in attributes.items() if value),
        text,
        tuple(child for child in children if child != Detail(child.name)),
    )
