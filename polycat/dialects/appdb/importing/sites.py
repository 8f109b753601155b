"""Imported sites and providers, with every element, attribute and prefix."""

from lxml import etree

from polycat.core.errors import Invalid
from polycat.core.importing import Outcome
from polycat.core.model.sites import Detail, Mention, Service, Site
from polycat.core.model.vocabulary import Vocabulary
from polycat.dialects.appdb import services
from polycat.dialects.appdb.importing.references import Imported
from polycat.dialects.appdb.namespaces import URIS
from polycat.dialects.appdb.parse.nodes import Node, is_nil, whole_number
from polycat.dialects.wire.xmldata import Element

_PREFIXES = {uri: prefix for prefix, uri in reversed(URIS.items())}


def load_site(references: Imported, node: Node) -> Outcome:
    site, outcome = _site(references, node, node.first("regional:country"))
    outcomes = {outcome}
    for each in node.each(services.SERVICE):
        known = _known_service(references, each)
        details = _over(known.site_details, _detail(references, each.element, "siteservice"))
        outcomes.add(_save(references, known.but(site_details=details), site))
    unchanged = outcomes == {Outcome.UNCHANGED}
    return outcome if outcome is Outcome.ADDED or unchanged else Outcome.UPDATED


def load_provider(references: Imported, node: Node) -> Outcome:
    known = _known_service(references, node)
    site = references.caller.lookup(Site, known.site)
    if named := node.first("appdb:site"):
        country = named.first("regional:country") or node.first("regional:country")
        site = references.importer.known(Site, _source("site", named))
        site = site or _site(references, named, country)[0]
    details = _over(known.provider_details, _detail(references, node.element))
    return _save(references, known.but(provider_details=details), site)


def _site(references: Imported, node: Node, country: Node | None) -> tuple[Site, Outcome]:
    source = _source("site", node)
    details, known = _detail(references, node.element), references.importer.known(Site, source)
    children = [child for child in details.children if child.name != services.SERVICE]
    if country is not None and not details.each("regional:country"):
        children.append(_detail(references, country.element))
    details = details.but(children=tuple(children))
    if known is not None and services.site_summary(details) == details:  # the list form
        names = {child.name for child in children}
        if services.site_summary(known.details).children == details.children:
            children = list(known.details.children)
        else:
            children += [child for child in known.details.children if child.name not in names]
        details = details.but(children=tuple(children))
    draft = Site(
        source=source,
        identifier=node.get("id").strip(),
        name=node.get("name"),
        official_name=details.first("site:officialname").text,
        description=details.first("site:description").text,
        tier=details.first("site:tier").text,
        operations_centre=details.first("site:roc").text,
        subgrid=details.first("site:subgrid").text,
        country=references.term(Vocabulary.COUNTRY, country) or (known.country if known else None),
        details=details,
    )
    return references.importer.record(draft)


def _known_service(references: Imported, node: Node) -> Service:
    source = _source("service", node)
    known = references.importer.known(Service, source)
    return known or Service(source=source, identifier=node.get("id").strip())


def _over(known: Detail | None, sent: Detail) -> Detail:
    """A list's short form adds to what is known, and the full form replaces it."""
    if known is None or services.is_full(sent):
        return sent
    return known.but(attributes=tuple((dict(known.attributes) | dict(sent.attributes)).items()))


def _save(references: Imported, service: Service, site: Site | None) -> Outcome:
    """Store it with the facts that it is found by."""
    in_site, provider = services.site_form(service), services.provider_form(service, site)
    images = in_site.each("siteservice:image")
    offers = [offer for image in images for offer in image.each("siteservice:occi")]
    communities = [
        Mention(whole_number(vo.get("id")), vo.get("name"), _own_text(vo))
        for offer in offers
        for vo in offer.each("vo:vo")
    ]
    applications = [
        Mention(whole_number(each.get("id")), each.first("application:name").text)
        for image in images
        for each in image.each("application:application")
    ]
    for image in provider.each("provider:image"):
        communities.append(Mention(whole_number(image.get("void")), image.get("voname")))
        applications.append(Mention(whole_number(image.get("appid")), image.get("appname")))
    draft = service.but(
        site=site.number if site else None,
        name=provider.first("provider:name").text,
        type=in_site.get("type"),
        in_production=in_site.get("in_production").lower() == "true",
        has_images=bool(images or provider.each("provider:image")),
        communities=tuple(dict.fromkeys(communities)),
        applications=tuple(dict.fromkeys(applications)),
    )
    return references.importer.record(draft)[1]


def _own_text(detail: Detail) -> str:
    return (detail.text + "".join(loose.text for loose in detail.each(""))).strip()


def _source(kind: str, node: Node) -> str:
    if not (identifier := node.get("id").strip()):
        raise Invalid(f"A {kind} needs an id.")
    return f"{kind}:{identifier}"


def _detail(references: Imported, element: Element, inner_prefix: str = "site") -> Detail:
    """`inner_prefix` spells the site namespace below it, if the document uses neither prefix."""

    def read(current: Element, site_prefix: str) -> Detail:
        children: list[Detail] = []
        for child in current:
            if _name(child, child.tag, inner_prefix) is None:
                references.importer.notes.append(f"{child.tag!s} is left out: it is not AppDB's")
            elif not is_nil(child):
                children.append(read(child, inner_prefix))
            if child.tail and child.tail.strip():
                children.append(Detail("", text=child.tail))
        named = ((_name(None, key, "site"), value) for key, value in current.items())
        text = current.text or ""
        return Detail(
            _name(current, current.tag, site_prefix) or "",
            tuple((key, value) for key, value in named if key),
            text if text.strip() or not len(current) else "",
            tuple(children),
        )

    return read(element, "site")


def _name(element: Element | None, tag: object, site_prefix: str) -> str | None:
    """With a prefix that the envelope declares; None if it declares none for this namespace."""
    name = etree.QName(str(tag))
    if name.namespace is None:
        return name.localname
    prefix = _PREFIXES.get(name.namespace)
    if prefix == "site":
        own = element.prefix if element is not None else None
        prefix = (
            own if own in ("site", "siteservice") and name.localname != "service" else site_prefix
        )
    return prefix and f"{prefix}:{name.localname}"
