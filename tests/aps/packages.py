"""Builds APS packages, uploads them and reads feeds.

`upload(http, editor, package("Shop", "2.0"))` publishes one; `metadata` lists what can be set.
"""

import io
import zipfile
from xml.sax.saxutils import escape, quoteattr

from lxml import etree

from polycat.dialects.aps import drawing

APS = "http://apstandard.com/ns/1"
REPO = "http://apstandard.com/ns/repo/1"
NAMESPACES = {
    "atom": "http://www.w3.org/2005/Atom",
    "a": REPO,
    "opensearch": "http://a9.com/-/spec/opensearch/1.1/",
    "h": "http://www.w3.org/1999/xhtml",
}
ICON = drawing.icon((200, 30, 30), ["#"])
SCREENSHOT = drawing.front_page((30, 30, 200))
EULA = b"Share and enjoy.\n"
MEMBERS = {
    "images/icon.png": ICON,
    "images/shot.png": SCREENSHOT,
    "LICENSE": EULA,
    "htdocs/index.php": b"<?php",
}


def metadata(
    name="Shop",
    version="1.0",
    release="1",
    *,
    aps="1.2",
    vendor="Acme",
    packager="Packers",
    identifier=None,
    summary="A shop.",
    description="Sells things.",
    categories=("Web/Shop",),
    icon="images/icon.png",
    upgrade=None,
    requirements="",
    extra="",
):
    """APP-META.xml. In APS 1.0, `vendor` and `packager` must be host names."""

    def tag(element, text):
        return f"<{element}>{escape(text)}</{element}>"

    face = (
        f"{tag('summary', summary)}{tag('description', description)}<icon path={quoteattr(icon)}/>"
        '<screenshot path="images/shot.png"><description>Front</description></screenshot>'
        f"<categories>{''.join(tag('category', category) for category in categories)}</categories>"
    )
    service = (
        "<license><text><file>LICENSE</file></text></license>"
        f"<requirements>{requirements}</requirements>"
    )
    body = tag("name", name) + tag("version", version) + tag("release", release) + extra
    if aps == "1":
        body += tag("homepage", f"http://{vendor}/") + tag(
            "package-homepage", f"http://{packager}/"
        )
        body += face + service
    else:
        body += tag("id", identifier) if identifier else ""
        body += f"<upgrade match={quoteattr(upgrade)}/>" if upgrade else ""
        body += (
            f"<homepage>http://example.org/</homepage><vendor>{tag('name', vendor)}</vendor>"
            f"<packager>{tag('name', packager)}</packager>"
            f'<presentation>{face}</presentation><service id="main">{service}</service>'
        )
    aspects = ("php", "db", "aspnet", "environment", "mail")
    prefixes = "".join(f' xmlns:{aspect}="{APS}/{aspect}"' for aspect in aspects)
    stated = "" if aps == "1" else f' version="{aps}"'
    return f'<application xmlns="{APS}"{prefixes}{stated}>{body}</application>'.encode()


def zipped(members, compression=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, compression)
    return buffer.getvalue()


def package(*names, members=None, **fields):
    """An `.app.zip` with an icon, a screenshot and a licence. Equal arguments give equal bytes."""
    return zipped({"APP-META.xml": metadata(*names, **fields), **MEMBERS, **(members or {})})


def built_for(platform, arch):
    """`requirements` that name a target."""
    inner = f"<environment:{platform}/><environment:{arch}/>"
    return f"<environment:environment>{inner}</environment:environment>"


def upload(http, user, archive, expect=201, **fields):
    """Through the repository's form, which publishes at once."""
    files = {"package": ("x.app.zip", archive)}
    reply = http.post("/aps/all/", files=files, data=fields, auth=(user.name, user.token))
    assert reply.status_code == expect, reply.text
    return reply


def post(http, user, path, expect=200, files=None, **fields):
    """To one of the URLs that take credentials in their fields."""
    data = {"username": user.name, "password": user.token, **fields}
    reply = http.post(f"/aps/{path}/", data=data, files=files)
    assert reply.status_code == expect, reply.text
    return reply


def upload_waiting(http, user, archive, expect=200, **fields):
    """Through the packagers' URL, which publishes only with `approve` and `publish`."""
    return post(http, user, "packager/upload", expect, {"file": ("x.app.zip", archive)}, **fields)


def remove(http, user, name="Shop", version="1.0-1", vendor="Acme", expect=200, **fields):
    named = {"vendor": vendor, "name": name, "version": version}
    return post(http, user, "packager/remove", expect, **named, **fields)


def fetch(http, url, **options):
    """A feed or an index, parsed as strict XML."""
    reply = http.get(url, **options)
    assert reply.status_code == 200, (url, reply.status_code, reply.text)
    return etree.fromstring(reply.content, base_url=str(reply.url))


def select(element, path):
    return element.xpath(path, namespaces=NAMESPACES)


def listed(http, url, **options):
    """`name version-release` of each entry in a feed."""
    entries = select(fetch(http, url, **options), "atom:entry")
    label = "concat(a:name, ' ', a:version, '-', a:release)"
    return [select(entry, label).rstrip(" -") for entry in entries]


def stored_files(installation):
    folder = installation.catalog.files._root
    return sorted(path.name for path in folder.rglob("*") if path.is_file())
