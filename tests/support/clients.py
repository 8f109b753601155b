"""One small client for each dialect, with the same verbs, for tests that span them.

Each speaks as the dialect's documents say.
"""

import io
import zipfile
from typing import NamedTuple
from xml.sax.saxutils import escape

from lxml import etree

from polycat.core.caller import ANY_STATE
from polycat.core.model.entry import Entry
from polycat.core.rights import OPERATOR
from polycat.core.search.query import Query

APPDB = "http://appdb.egi.eu/api/1.0"
NAMESPACES = {
    **{prefix: f"{APPDB}/{prefix}" for prefix in ("appdb", "application", "discipline")},
    "atom": "http://www.w3.org/2005/Atom",
    "a": "http://apstandard.com/ns/repo/1",
    "opensearch": "http://a9.com/-/spec/opensearch/1.1/",
}


class Facts(NamedTuple):
    """What every dialect shows of an entry."""

    title: str
    description: str = "About it."
    tags: tuple[str, ...] = ()


class Listing(NamedTuple):
    titles: list[str]
    total: int | None  # Agave gives none


def xpath(node, path):
    return node.xpath(path, namespaces=NAMESPACES)


def xml(response):
    return etree.fromstring(response.raise_for_status().content)


def _text(value):
    return escape(value, {"\r": "&#13;"})


class Client:
    def __init__(self, http, user=None):
        self.http = http
        self.user = user

    def send(self, method, path, **request):
        return self.http.request(method, path, headers=self.user and self.user.bearer, **request)


class AppDB(Client):
    def send(self, method, path, params=None, **request):
        signed = {"accesstoken": self.user.token} if self.user else {}
        return self.http.request(method, path, params=(params or {}) | signed, **request)

    def create(self, name, facts):
        filed = '<application:category id="1"/><discipline:discipline id="998"/>'
        return self.send("PUT", "/rest/1.0/applications", content=self._document(facts, "", filed))

    def get(self, entry):
        return self.send("GET", f"/rest/1.0/applications/{entry.number}")

    def read(self, entry):
        (node,) = xml(self.get(entry))
        texts = (xpath(node, f"string(application:{name})") for name in ("name", "abstract"))
        return Facts(*texts, tuple(xpath(node, "application:tag/text()")))

    def list(self, word="", page=0, size=100):
        query = {"flt": word, "pageoffset": page * size, "pagelength": size}
        root = xml(self.send("GET", "/rest/1.0/applications", query))
        return Listing(xpath(root, "*/application:name/text()"), int(root.get("count")))

    def update(self, entry, facts):
        return self._post(self._document(facts, f'id="{entry.number}"'))

    def resend(self, entry):
        return self._post(self.get(entry).raise_for_status().text)

    def delete(self, entry):
        return self.send("DELETE", f"/rest/1.0/applications/{entry.number}")

    def _post(self, document):
        return self.send("POST", "/rest/1.0/applications", data={"data": document})

    @staticmethod
    def document(attributes, children):
        prefixes = " ".join(f'xmlns:{prefix}="{uri}"' for prefix, uri in NAMESPACES.items())
        return (
            f"<appdb:appdb {prefixes}><application:application {attributes}>{children}"
            "</application:application></appdb:appdb>"
        )

    def _document(self, facts, attributes, more=""):
        fields = [("name", facts.title), ("abstract", facts.description)]
        fields += [("tag", tag) for tag in facts.tags]
        children = "".join(f"<application:{k}>{_text(v)}</application:{k}>" for k, v in fields)
        return self.document(attributes, children + more)


class GCat(Client):
    def create(self, name, facts, **more):
        item = {"name": name, "license_id": "CC-BY-4.0", **self._item(facts), **more}
        return self.send("POST", "/gcat/items", json=item)

    def get(self, entry):
        return self.send("GET", f"/gcat/items/{entry.name}")

    def read(self, entry):
        item = self.get(entry).raise_for_status().json()
        return Facts(item["title"], item["notes"], tuple(tag["name"] for tag in item["tags"]))

    def list(self, word="", page=0, size=100):
        query = {"q": word, "offset": page, "limit": size}
        query |= {"include_private": True, "include_drafts": True}
        items, counted = (
            self.send("GET", "/gcat/items", params=query | {shape: True}).raise_for_status().json()
            for shape in ("all_fields", "count")
        )
        return Listing([item["title"] for item in items], counted["count"])

    def update(self, entry, facts):
        return self.send("PATCH", f"/gcat/items/{entry.name}", json=self._item(facts))

    def resend(self, entry):
        item = self.get(entry).raise_for_status().json()
        return self.send("PUT", f"/gcat/items/{entry.name}", json=item)

    def delete(self, entry):
        return self.send("DELETE", f"/gcat/items/{entry.name}")

    def _item(self, facts):
        tags = [{"name": tag} for tag in facts.tags]
        return {"title": facts.title, "notes": facts.description, "tags": tags}


class Aps(Client):
    """A package's metadata has no tags, so those of `facts` are not sent."""

    def send(self, method, path, **request):
        credentials = self.user and (self.user.name, self.user.token)
        return self.http.request(method, path, auth=credentials, **request)

    def create(self, name, facts, version="1.0"):
        files = {"package": (f"{name}.app.zip", package(facts, version))}
        return self.send("POST", "/aps/all/", files=files)

    def get(self, entry):
        return self._feed(entry.distribution is None, {"name": entry.title, "latest": 1})

    def read(self, entry):
        (node,) = xpath(xml(self.get(entry)), "atom:entry")
        texts = (xpath(node, f"string({name})") for name in ("atom:title", "a:description"))
        return Facts(*texts, tuple(xpath(node, "a:tags/a:tag/text()")))

    def list(self, word="", page=0, size=100):
        query = {"name": word, "page": page + 1, "pageSize": size, "latest": 1}
        feeds = [xml(self._feed(records, query)) for records in (True, False)]
        return Listing(
            [title for feed in feeds for title in xpath(feed, "atom:entry/atom:title/text()")],
            sum(int(xpath(feed, "string(opensearch:totalResults)")) for feed in feeds),
        )

    def update(self, entry, facts):
        return self.create(entry.name, facts, "2.0")

    def delete(self, entry, version="1.0"):
        fields = {"vendor": "Acme", "name": entry.title, "version": f"{version}-1"}
        if self.user:
            fields |= {"username": self.user.name, "password": self.user.token}
        return self.http.post("/aps/packager/remove/", data=fields)

    def _feed(self, records, query):
        kind = {"package_type": "record"} if records else {}
        return self.send("GET", "/aps/all.atom", params=query | kind)


class Agave(Client):
    def create(self, name, facts):
        definition = {
            "name": name,
            "version": "1.0",
            "executionSystem": "cluster",
            "executionType": "CLI",
            "parallelism": "SERIAL",
            "deploymentPath": "apps",
            "templatePath": "run.sh",
            "testPath": "test.sh",
        }
        return self.send("POST", "/apps/v2", json=definition | self._app(facts))

    def publish(self, name):
        return self.send("PUT", f"/apps/v2/{name}-1.0", json={"action": "publish"})

    def get(self, entry):
        return self.send("GET", f"/apps/v2/{entry.app_id}")

    def read(self, entry):
        app = self.get(entry).raise_for_status().json()["result"]
        return Facts(app["label"], app["longDescription"] or "", tuple(app["tags"]))

    def list(self, word="", page=0, size=100):
        query = {"offset": page * size, "limit": size} | (
            {"label.like": f"*{word}*"} if word else {}
        )
        apps = self.send("GET", "/apps/v2", params=query).raise_for_status().json()["result"]
        return Listing([app["label"] for app in apps], None)

    def update(self, entry, facts):
        shown = self.get(entry).json()["result"]
        return self.send("POST", f"/apps/v2/{entry.app_id}", json=shown | self._app(facts))

    def resend(self, entry):
        shown = self.get(entry).raise_for_status().json()["result"]
        return self.send("POST", f"/apps/v2/{entry.app_id}", json=shown)

    def delete(self, entry):
        return self.send("DELETE", f"/apps/v2/{entry.app_id}")

    def _app(self, facts):
        return {"label": facts.title, "longDescription": facts.description, "tags": facts.tags}


CLIENTS = (AppDB, GCat, Aps, Agave)


def package(facts, version="1.0", payload=b"", more=""):
    metadata = f"""<application xmlns="http://apstandard.com/ns/1" version="1.2">
        <name>{_text(facts.title)}</name><version>{version}</version><release>1</release>
        <vendor><name>Acme</name></vendor><packager><name>Acme</name></packager>
        <presentation><description>{_text(facts.description)}</description></presentation>
        {more}</application>"""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(zipfile.ZipInfo("APP-META.xml"), metadata)
        archive.writestr(zipfile.ZipInfo("payload"), payload)
    return buffer.getvalue()


def newest(server):
    """The entry that was added last, for its keys in each dialect."""
    with server.catalog.reading(OPERATOR) as caller:
        page = caller.search(Query(Entry, admit=ANY_STATE))
        return caller.get(Entry, page.numbers[-1], ANY_STATE)


def publish(server, dialect, user, name, facts):
    """A public entry, born in that dialect. In Agave the user must be an admin."""
    client = dialect(server.http, user)
    client.create(name, facts).raise_for_status()
    if dialect is Agave:
        client.publish(name).raise_for_status()
        client.send("DELETE", f"/apps/v2/{name}-1.0").raise_for_status()
    return newest(server)
