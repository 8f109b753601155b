"""Reads `APP-META.xml` of APS 1.0, 1.1 and 1.2."""

import posixpath
import re
from collections.abc import Iterable, Iterator
from urllib.parse import urlsplit

from lxml import etree

from polycat.core.errors import Invalid
from polycat.core.model.distribution import UNDEFINED
from polycat.core.model.packages import Eula, Manifest, Master, Release, Screenshot
from polycat.core.text import lower
from polycat.dialects.wire.formats.encoding import decode
from polycat.dialects.wire.formats.xmldata import Element, parse_xml, text_of

NAMESPACE = "http://apstandard.com/ns/1"
APS_2 = "http://aps-standard.org/ns/2"
UNKNOWN = "unknown"
ARCHITECTURES = ("x86", "x86_64")
PLATFORMS = ("linux", "windows", "freebsd", "macos")
FRAMEWORKS = {  # by the last part of the namespace of their requirements
    **{name: name for name in ("php", "perl", "python", "java", "apache", "iis", "dll")},
    "aspnet": "asp.net",
    "pvc": "virtual-container",
}

_FORMATS = {"": "1", "1": "1", "1.0": "1", "1.1": "1.1", "1.2": "1.2"}
_SERVICES = {"dns": ("dns",), "mail": ("imap", "pop3", "smtp")}
_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
_OWN = f"{{{NAMESPACE}}}"
_LONGEST_ID = 200  # each is a part of URLs
_LINE_BREAK = re.compile(r"[\t\r\n]\s*")
_WEB_URL = re.compile(r"https?://[^\s/?#]+\S*", re.IGNORECASE)


def read_manifest(data: bytes, nesting: int) -> Manifest:
    try:
        return manifest_of(parse_xml(decode(data), nesting))
    except Invalid as error:
        raise Invalid(f"APP-META.xml is not valid. {error}") from None


def manifest_of(root: Element) -> Manifest:
    format_version = _format_version(root)
    face = next(_all(root, "presentation"), root)  # APS 1.0 has all of it on the root
    homepage, vendor_homepage = _text(root, "homepage"), _text(root, "vendor", "homepage")
    package_homepage = _text(root, "package-homepage")
    needs = _requirements(root)
    environment = [etree.QName(element).localname for element in needs.get("environment", ())]
    return Manifest(
        format_version=format_version,
        name=_id("name", _text(root, "name")),
        version=_required("version", _text(root, "version")),
        release=_required("release", _text(root, "release")),
        vendor=_id("vendor", _text(root, "vendor", "name") or _host(homepage)),
        packager=_id("packager", _text(root, "packager", "name") or _host(package_homepage)),
        arch=next((name for name in environment if name in ARCHITECTURES), UNDEFINED),
        platform=next((name for name in environment if name in PLATFORMS), UNDEFINED),
        identifier=_text(root, "id"),
        summary=_text(face, "summary"),
        description=_text(face, "description"),
        homepage=homepage,
        vendor_homepage=vendor_homepage,
        packager_homepage=_text(root, "packager", "homepage") or package_homepage,
        categories=_distinct(map(_category, _all(face, "categories", "category"))),
        icon=next((member_path(icon.get("path", "")) for icon in _all(face, "icon")), ""),
        screenshots=tuple(
            Screenshot(
                path=member_path(shot.get("path", "")), description=_text(shot, "description")
            )
            for shot in _all(face, "screenshot")
        ),
        eulas=tuple(_eulas(root)),
        frameworks=_frameworks(root, needs),
        services=_services(needs),
        aspnet_version=_aspnet_version(needs.get("aspnet", ())),
        privileged=any(
            _attribute(script, "privileged") == "true"
            for script in root.iter(f"{_OWN}configuration-script")
        ),
        upgrades=_distinct(_attribute(rule, "match") for rule in _all(root, "upgrade")),
        patches=_distinct(_attribute(rule, "match") for rule in _all(root, "patch")),
        upgradable_from=_releases(root, "upgradable-from"),
        patchable_from=_releases(root, "patchable-from"),
        recommended=any(True for _ in _all(root, "patch", "recommended")),
        masters=tuple(
            Master(identifier=identifier, match=_attribute(master, "match"))
            for master in _all(root, "master-package", "package")
            if (identifier := _attribute(master, "id"))
        ),
    )


def member_path(name: str) -> str:
    """One spelling for a path in an archive: `./images\\a.png` is `images/a.png`."""
    path = name.strip().replace("\\", "/").lstrip("/")
    return path and posixpath.normpath(path)


def is_web_url(url: str) -> bool:
    return url.isprintable() and _WEB_URL.fullmatch(url) is not None


def _format_version(root: Element) -> str:
    stated = _attribute(root, "version")
    if root.tag.startswith(f"{{{APS_2}"):  # type: ignore[union-attr,arg-type]
        raise Invalid("It is APS 2, and the catalog takes APS 1.0, 1.1 and 1.2.")
    if root.tag != f"{_OWN}application":
        raise Invalid(f"Its root must be 'application' in the namespace {NAMESPACE}.")
    if stated not in _FORMATS:
        raise Invalid(f"It is APS {stated}, and the catalog takes APS 1.0, 1.1 and 1.2.")
    return _FORMATS[stated]


def _all(parent: Element, name: str, *below: str) -> Iterator[Element]:
    for child in parent.iterchildren(_OWN + name):
        yield from _all(child, *below) if below else (child,)


def _text(parent: Element, *path: str) -> str:
    """Of a text that repeats in many languages: the one without a language, else the first."""
    first = None
    for element in _all(parent, *path):
        if not element.get(_LANGUAGE):
            return text_of(element).strip()
        first = element if first is None else first
    return text_of(first).strip()


def _attribute(element: Element, name: str) -> str:
    return element.get(name, "").strip()


def _distinct(values: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, values)))


def _required(field: str, value: str) -> str:
    if not 0 < len(value) <= _LONGEST_ID:
        raise Invalid(f"Its {field} must have from 1 to {_LONGEST_ID} characters.")
    return _LINE_BREAK.sub(" ", value)  # panels read the indexes line by line


def _id(field: str, value: str) -> str:
    """Fit to be one segment of a path."""
    return _required(field, "-" * len(value) if value in (".", "..") else value.replace("/", "-"))


def _host(url: str) -> str:
    try:
        return urlsplit(url if "//" in url else f"//{url}").hostname or UNKNOWN
    except ValueError:
        return UNKNOWN


def _category(element: Element) -> str:
    path = "/".join(filter(None, (part.strip() for part in text_of(element).split("/"))))
    return path and _required("category", path)


def _eulas(parent: Element) -> Iterator[Eula]:
    for text in _all(parent, "license", "text"):
        url = _text(text, "url")
        yield Eula(
            path=member_path(_text(text, "file")),
            url=url if is_web_url(url) else "",
            service=_attribute(parent, "id"),
            language=_attribute(text, _LANGUAGE),
        )
    for service in _all(parent, "service"):
        yield from _eulas(service)


def _releases(root: Element, name: str) -> tuple[Release, ...]:
    return tuple(
        Release(version=version[:_LONGEST_ID], release=_attribute(bound, "release")[:_LONGEST_ID])
        for bound in _all(root, name)
        if (version := _attribute(bound, "version"))
    )


def _requirements(root: Element) -> dict[str, list[Element]]:
    """The elements of each namespace below the format's own, by its last part: `php`, `db`."""
    found: dict[str, list[Element]] = {}
    start = f"{{{NAMESPACE}/"
    for element in root.iter("*"):
        if (tag := str(element.tag)).startswith(start):
            found.setdefault(tag[len(start) : tag.index("}")], []).append(element)
    return found


def _frameworks(root: Element, needs: dict[str, list[Element]]) -> tuple[str, ...]:
    used = [framework for aspect, framework in FRAMEWORKS.items() if aspect in needs]
    return _distinct([*used, *("web" for _ in root.iter(f"{_OWN}mapping"))])


def _services(needs: dict[str, list[Element]]) -> tuple[str, ...]:
    servers = (e for e in needs.get("db", ()) if etree.QName(e).localname == "server-type")
    implied = (name for aspect, names in _SERVICES.items() if aspect in needs for name in names)
    return _distinct([*(lower(text_of(server).strip()) for server in servers), *implied])


def _aspnet_version(elements: Iterable[Element]) -> str:
    stated = (e for e in elements if etree.QName(e).localname == "version")
    return next((text_of(e).strip() or _attribute(e, "min") for e in stated), "")
