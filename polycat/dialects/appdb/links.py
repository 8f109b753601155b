"""An entry's homepage, resources and packages as AppDB's one list of URLs, and back."""

from typing import NamedTuple

from polycat.core.model.entry import Entry, Resource
from polycat.core.model.science import HomepageLink
from polycat.core.research import science
from polycat.dialects.wire import urls

WEBSITE = "Website"
_UNTYPED = "Other"


class Link(NamedTuple):
    number: int
    type: str
    title: str
    url: str

    @property
    def gist(self) -> tuple[str, str, str]:
        """What is left of it after a client has dropped its id or trimmed its text."""
        return self.type.strip(), self.title.strip(), self.url.strip()


def shown(entry: Entry, base: str) -> list[Link]:
    return _own(entry) + _packages(entry, base)


def applied(entry: Entry, sent: list[Link], *, keep_numbers: bool) -> Entry:
    """The entry with just these links. Packages, and resources without a URL, stay as they are."""
    packages = tuple(link.url for link in _packages(entry, ""))
    sent = [link for link in sent if link.url and not link.url.endswith(packages)]
    own = [link for link in _own(entry) if link.url.strip()]
    if [link.gist for link in sent] == [link.gist for link in own]:
        return entry
    homepage = _homepage(entry, sent)
    unclaimed = [resource for resource in entry.resources if resource.url.strip()]
    taken = {part.number for part in entry.resources}
    resources = []
    for link in sent:
        if link is homepage:
            continue
        number = link.number if keep_numbers and link.number not in taken else 0
        taken.add(number)
        resources.append(_updated(_claim(unclaimed, link) or Resource(number=number), link))
    resources += [resource for resource in entry.resources if not resource.url.strip()]
    listing = HomepageLink()
    if homepage is not None:
        number = homepage.number if keep_numbers else science.of(entry).homepage_link.number
        listing = HomepageLink(number=number, title=homepage.title, position=sent.index(homepage))
    url = _unless_trimmed(entry.homepage, homepage.url if homepage else "")
    entry = entry.but(homepage=url, resources=tuple(resources))
    return science.changed(entry, science.of(entry).but(homepage_link=listing))


def _own(entry: Entry) -> list[Link]:
    links = [Link(r.number, r.role or _UNTYPED, r.name, r.url) for r in entry.resources if r.url]
    if entry.homepage:
        listing = science.of(entry).homepage_link
        homepage = Link(listing.number or entry.number, WEBSITE, listing.title, entry.homepage)
        links.insert(listing.position, homepage)
    return links


def _packages(entry: Entry, base: str) -> list[Link]:
    if (packages := entry.distribution) is None:
        return []
    return [
        Link(
            d.package, "Download", f"{d.version}-{d.release}", urls.package_bits(base, packages, d)
        )
        for d in packages.downloads
    ]


def _homepage(entry: Entry, sent: list[Link]) -> Link | None:
    """The website that was the homepage, else the first. None is promoted where there was none."""
    websites = [link for link in sent if link.type == WEBSITE]
    if not entry.homepage:
        listed = {resource.url for resource in entry.resources if resource.role == WEBSITE}
        websites = [link for link in websites if link.url not in listed]
    return max(websites, key=lambda link: link.url == entry.homepage, default=None)


def _claim(unclaimed: list[Resource], link: Link) -> Resource | None:
    """Take the resource that a link stands for, so that it keeps what AppDB cannot see."""
    by_number = [resource for resource in unclaimed if resource.number == link.number]
    by_url = [resource for resource in unclaimed if resource.url.strip() == link.url.strip()]
    found = next(iter(by_number + by_url), None)
    if found is not None:
        unclaimed.remove(found)
    return found


def _updated(resource: Resource, link: Link) -> Resource:
    same_type = link.type in ("", resource.role or _UNTYPED)
    return resource.but(
        url=_unless_trimmed(resource.url, link.url),
        name=_unless_trimmed(resource.name, link.title),
        role=resource.role if same_type else link.type,
    )


def _unless_trimmed(stored: str, sent: str) -> str:
    return stored if stored.strip() == sent else sent
