"""Imported sites and providers, with every element, attribute and prefix."""

from polycat.core.errors import Invalid
from polycat.core.model.sites import Detail, Mention, Service, Site
from polycat.core.model.vocabulary import Vocabulary
from polycat.core.transfer.importing import Outcome
from polycat.dialects.appdb import services
from polycat.dialects.appdb.importing.references import Imported
from polycat.dialects.appdb.namespaces import URIS, qualified
from polycat.dialects.appdb.parse.nodes import Node, is_nil, whole_number
from polycat.dialects.wire.formats.xmldata import Element

_PREFIXES = {uri: prefix for prefix, uri in reversed(URIS.items())}


def load_site(references: Imported, node: Node) -> Outcome:
    site, outcome = _site(references, node, node.first("regional:country"))
    outcomes = {outcome}
    for each in node.each(services.SERVICE):
        known = _known_service(references, each)
        details = _service_over(
            known.site_details, _detail(each.element, references.importer.notes)
        )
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
    details = _service_over(
        known.provider_details, _detail(node.element, references.importer.notes)
    )
    return _save(references, known.but(provider_details=details), site)


def _site(references: Imported, node: Node, country: Node | None) -> tuple[Site, Outcome]:
    source, notes = _source("site", node), references.importer.notes
    details, known = _detail(node.element, notes), references.importer.known(Site, source)
    children = [child for child in details.children if child.name != services.SERVICE]
    if country is not None and not details.each("regional:country"):  # it is the provider's
        children.append(_detail(country.element, notes))
    details = _site_over(known.details if known else None, details.but(children=tuple(children)))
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


def _site_over(known: Detail | None, sent: Detail) -> Detail:
    """A list's short form adds to what is known, and the full form replaces it."""
    if known is None or services.site_summary(sent) != sent:
        return sent
    if services.site_summary(known).children == sent.children:
        return sent.but(children=known.children)
    kept = tuple(child for child in known.children if not sent.each(child.name))
    return sent.but(children=sent.children + kept)


def _service_over(known: Detail | None, sent: Detail) -> Detail:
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


def _detail(element: Element, notes: list[str]) -> Detail:
    children: list[Detail] = []
    for child in element:
        if _prefixed(str(child.tag)) is None:
            notes.append(f"{child.tag!s} is left out: replies cannot declare its namespace")
        elif not is_nil(child):
            children.append(_detail(child, notes))
        if child.tail and child.tail.strip():
            children.append(Detail("", text=child.tail))
    attributes = tuple((name, value) for key, value in element.items() if (name := _prefixed(key)))
    text = element.text or ""
    is_indent = len(element) > 0 and not text.strip()
    return Detail(_element_name(element), attributes, "" if is_indent else text, tuple(children))


def _element_name(element: Element) -> str:
    """The site namespace has a second prefix, for what is inside a service."""
    name = _prefixed(str(element.tag)) or ""
    if not name.startswith("site:") or name == services.SERVICE or element.prefix == "site":
        return name
    in_service = next(element.iterancestors(qualified(services.SERVICE)), None) is not None
    second = in_service or element.prefix == "siteservice"
    return name.replace("site:", "siteservice:", 1) if second else name


def _prefixed(tag: str) -> str | None:
    """With the prefix that the envelope declares for its namespace; None if there is none."""
    uri, _, local = tag.removeprefix("{").rpartition("}")
    if not uri:
        return local
    return f"{_PREFIXES[uri]}:{local}" if uri in _PREFIXES else None
