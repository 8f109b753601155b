"""A catalog with something of everything, and what each dialect shows of it."""

from itertools import takewhile
from urllib.parse import urlsplit

from lxml import etree

from tests.aps.packages import metadata, package, post, upload
from tests.support.needs import SAMPLES
from tests.transfer.support import APPDB, app, run

TEXT = 'Eis & <Schnee> "氷" 🧊'
NAMESPACES = " ".join(f'xmlns:{p}="{APPDB}/{p}"' for p in ("appdb", "application", "discipline"))


def fill(server, admin, editor):
    """Through the APIs, and from the real samples where they are at hand."""
    http, signed = server.http, editor.bearer

    def send(method, path, user=editor, **body):
        return http.request(method, path, headers=user.bearer, **body).raise_for_status()

    for name, private in (("ice", False), ("snow", True), ("binned", False)):
        item = {"name": name, "title": f"{name} {TEXT}", "license_id": "cc-by", "private": private}
        send("POST", "/gcat/items", json=item | {"resources": [{"url": "https://example.org/a"}]})
    send("PATCH", "/gcat/items/ice", json={"notes": TEXT, "tags": [{"name": "polar"}]})
    send("DELETE", "/gcat/items/binned")

    application = (
        f"<appdb:appdb {NAMESPACES}><application:application>"
        "<application:name>Grid Tool</application:name><application:tag>C++</application:tag>"
        '<application:category id="2"/><discipline:discipline id="1052"/>'
        "</application:application></appdb:appdb>"
    )
    send("PUT", f"/rest/1.0/applications?accesstoken={editor.token}", content=application)

    upload(http, editor, package("Shop", "1.0"))
    upload(http, editor, package("Shop", "2.0", upgrade="true", summary=TEXT), commercialName="Pro")
    upload(http, editor, package("Box", aps="1.1"), packageType="PVT")
    far = {"files": {"meta": ("m.xml", metadata("Far"))}, "data": {"url": "https://example.org/f"}}
    http.post("/aps/all/", headers=signed, **far).raise_for_status()
    review = {"vendor": "Acme", "name": "Shop", "version": "1.0-1", "rating": 4, "review": TEXT}
    post(http, editor, "review/upload", **review)

    send("POST", "/apps/v2", json=app("count", shortDescription=TEXT))
    send("PUT", "/apps/v2/count-1.0", admin, json={"action": "publish"})
    send("POST", "/meta/v2/data", json={"name": "plant", "value": {"height": 1.5}})
    system = {"id": "store", "name": "Store", "type": "STORAGE", "storage": {"host": "example.org"}}
    send("POST", "/systems/v2", json=system)
    http.post("/clients/v2", data={"clientName": "cli"}, auth=(editor.name, editor.password))

    if SAMPLES.is_dir():  # last, because their profiles would bind the items above
        done = run(server, "import", SAMPLES, check=False)
        refused = [line for line in done.err.split("\n") if "Refused" in line]
        assert [line.startswith(f"{SAMPLES}/aps/rejected/") for line in refused] == [True], refused


class Replies(dict):
    """By path, the status and the body, as a client gets them that asks for `url`."""

    def __init__(self, server, url, token):
        self.server, self.url, self.token = server, url, token

    def read(self, path):
        signed = self.token and path.startswith("/rest/")
        bearer = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        reply = self.server.http.get(
            path + ("&" if "?" in path else "?") + f"accesstoken={self.token}" if signed else path,
            headers={"Host": urlsplit(self.url).netloc, **bearer},
        )
        self[path] = (reply.status_code, reply.content)
        return reply

    def differences(self, other):
        """The paths whose replies differ, each with the first place where they do."""
        found = []
        for path in self.keys() | other.keys():
            ours, theirs = str(self.get(path)), str(other.get(path))
            if ours != theirs:
                same = sum(1 for _ in takewhile(bool, map(str.__eq__, ours, theirs)))
                start = max(same - 80, 0)
                found += [path, ours[start : start + 200], theirs[start : start + 200]]
        return "\n".join(found)

    def appdb(self):
        lists = ("vos", "sites", "va_providers/all", "disciplines", "regional", "applications/tags")
        for path in (*lists, "applications/categories", "applications"):
            found = self.read(f"/rest/1.0/{path}?listmode=details").raise_for_status()
        for number in etree.fromstring(found.content).xpath("*/@id"):
            self.read(f"/rest/1.0/applications/{number}/ratings").raise_for_status()
        return self

    def gcat(self, query=""):
        for name in self.read(f"/gcat/items?limit=-1{query}").raise_for_status().json():
            self.read(f"/gcat/items/{name}").raise_for_status()
        return self

    def aps(self):
        self.read("/aps/all/Acme/Shop/reviews.atom").raise_for_status()
        self.read("/aps/categories").raise_for_status()
        feed = self.read("/aps/all.atom?package_type=&pageSize=100").raise_for_status()
        for href in etree.fromstring(feed.content).xpath("//*[local-name()='link']/@href"):
            if href.startswith(self.url):
                self.read(href.removeprefix(self.url))
        return self

    def agave(self):
        for listed in self.read("/apps/v2?limit=250").raise_for_status().json()["result"]:
            self.read(f"/apps/v2/{listed['id']}").raise_for_status()
        return self

    def everything(self):
        self.appdb().aps().agave()
        if self.token:
            self.gcat("&include_private=true")
            for path in (
                *("/gcat/trash", "/gcat/users", "/gcat/profiles", "/gcat/organizations?limit=-1"),
                *("/systems/v2?filter=*", "/meta/v2/data", "/profiles/v2/me"),
                *("/apps/v2/count-1.0/history", "/apps/v2/count-1.0/pems"),
                *("/rest/1.0/people?listmode=details", "/rest/1.0/applications/s:ice/history"),
            ):
                self.read(path)
        return self
