"""An AppDB client that checks every reply against the schemas that polycat serves."""

import functools
from importlib import resources
from xml.sax.saxutils import escape

from lxml import etree

from polycat.core import entries
from polycat.core.model.distribution import Distribution, Download
from polycat.core.model.entry import Entry, Origin
from polycat.core.rights import OPERATOR
from polycat.core.transfer.importing import Importer
from polycat.dialects.appdb.dialect import DIALECT
from polycat.dialects.appdb.namespaces import DECLARATIONS, URIS
from polycat.dialects.wire.formats.xmldata import parse_xml
from polycat.dialects.wire.transfer.documents import Document
from tests.support.needs import SAMPLES

ROOT = "/rest/1.0"
REAL = SAMPLES / "appdb"
CLASSIFIED = '<application:category id="1"/><discipline:discipline id="1046"/>'
PACKAGES = Distribution(
    vendor="acme",
    application="blog",
    downloads=(Download(package=3, format_version="1.2", version="1", release="2", packager="p"),),
)


@functools.cache
def own_schema():
    return etree.XMLSchema(
        file=str(resources.files("polycat.dialects.appdb") / "schemas/appdb.xsd")
    )


def document(markup):
    return f"<appdb:appdb {DECLARATIONS}>{markup}</appdb:appdb>"


def application(inner="", **attributes):
    spelled = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<application:application{spelled}>{inner}</application:application>"


def text(name, value):
    return f"<{name}>{escape(value, {chr(13): '&#13;'})}</{name}>"


def nil(name):
    return f'<{name} xsi:nil="true"/>'


def find(element, path):
    return element.xpath(path, namespaces=URIS)


def texts(element, path):
    return [found if isinstance(found, str) else found.text or "" for found in find(element, path)]


def markup(element):
    return etree.tostring(element, encoding="unicode")


class Client:
    """Each verb returns the reply's root, and asserts its status."""

    def __init__(self, server, user=None):
        self.server, self.user = server, user

    def send(self, method, path, status=200, params=None, **more):
        token = {"accesstoken": self.user.token} if self.user else {}
        reply = self.server.http.request(
            method, f"{ROOT}/{path}", params=token | (params or {}), **more
        )
        assert reply.status_code == status, (method, path, params, reply.text[-400:])
        assert reply.headers["content-type"] == "text/xml; charset=utf-8"
        root = etree.fromstring(reply.content)
        own_schema().assertValid(root)
        return root

    def get(self, path, status=200, **params):
        return self.send("GET", path, status, params)

    def put(self, path, inner, status=200):
        return self.send("PUT", path, status, content=document(inner))

    def post(self, path, inner, status=200):
        return self.send("POST", path, status, data={"data": document(inner)})

    def delete(self, path, status=200):
        return self.send("DELETE", path, status)

    def one(self, path):
        (element,) = self.get(path)
        return element

    def create(self, name, inner="", **attributes):
        """The id of a new application."""
        body = text("application:name", name) + inner
        body += "" if "discipline:discipline" in inner else CLASSIFIED
        return self.put("applications", application(body, **attributes))[0].get("id")

    def update(self, number, inner="", status=200, **attributes):
        root = self.post("applications", application(inner, id=number, **attributes), status)
        return root[0] if status == 200 else root

    def names(self, path="applications", **params):
        return texts(self.get(path, **params), "application:application/application:name")

    def ids(self, path, **params):
        return [element.get("id") for element in self.get(path, **params)]


def load(installation, source):
    """Import a whole document, or markup, as the command would. It returns the outcomes."""
    whole = source if "<appdb:appdb" in source else document(source)
    with installation.catalog.writing(OPERATOR) as caller:
        importer = Importer(caller)
        return [piece.load(importer) for piece in DIALECT.read(Document(xml=parse_xml(whole, 64)))]


def load_demo(installation):
    with installation.catalog.writing(OPERATOR) as caller:
        DIALECT.demo(Importer(caller))


def born_elsewhere(installation, user, **fields):
    """An entry as another dialect would store it."""
    with installation.catalog.writing(user.actor) as caller:
        return entries.create(caller, Entry(origin=Origin.DATASET, **fields))


def stored(installation, number):
    with installation.catalog.reading(OPERATOR) as caller:
        return caller.store.get(Entry, int(number))
