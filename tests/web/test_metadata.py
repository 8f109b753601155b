"""JSON-LD, DCAT, the sitemap and OpenAPI."""

import re

import pytest
from lxml import etree
from rdflib import Graph, Literal, Namespace, URIRef

from polycat.core import ratings
from polycat.core.model.entry import Origin, Resource
from polycat.core.model.science import Author, Publication, Science
from polycat.gateway import registry
from polycat.gateway.web.metadata import sitemap
from tests.web.client import add_entry, add_numbered

SCHEMA = Namespace("http://schema.org/")
DCAT = Namespace("http://www.w3.org/ns/dcat#")
DCTERMS = Namespace("http://purl.org/dc/terms/")
RDF = Namespace("http://www.w3.org/1999/02/22-rdf-syntax-ns#")
CODEMETA = Namespace("https://codemeta.github.io/terms/")
HYDRA = Namespace("http://www.w3.org/ns/hydra/core#")
CSV = Resource(url="https://example.org/ice data.csv", name="Table", format="CSV", size=12)

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:rdflib")


def graph_of(reply):
    assert reply.headers["content-type"] == "application/ld+json"
    assert isinstance(reply.json()["@context"], dict)  # so nothing is fetched
    return Graph().parse(data=reply.text, format="json-ld")


def test_an_entrys_url_gives_schema_org_by_negotiation(server, http, editor, visitor):
    resources = (CSV, Resource(url="javascript:x"))
    entry = add_entry(server, editor, "Ice", ["polar"], license="CC-BY-4.0", resources=resources)
    with server.catalog.writing(editor.actor) as caller:
        ratings.rate(caller, entry, 4)
    reply = http.get("/entries/ice", headers={"accept": "application/ld+json, */*;q=0.1"})
    graph, ice = graph_of(reply), URIRef(f"{server.url}/entries/ice")
    assert "Accept" in reply.headers["vary"]
    for path, value in (
        (RDF.type, SCHEMA.Dataset),
        (SCHEMA.name, Literal("Ice")),
        (SCHEMA.keywords, Literal("polar")),
        (SCHEMA.author / SCHEMA.name, Literal("Erin Tester")),
        (SCHEMA.license / SCHEMA.url, URIRef("https://creativecommons.org/licenses/by/4.0/")),
        (SCHEMA.distribution / SCHEMA.contentUrl, URIRef("https://example.org/ice%20data.csv")),
        (SCHEMA.aggregateRating / SCHEMA.ratingCount, Literal(1)),
    ):
        assert list(graph.objects(ice, path)) == [value]
    embedded = visitor().open("/entries/ice").all("//script")[0]
    assert Graph().parse(data=embedded, format="json-ld").isomorphic(graph)
    assert http.get("/entries/ice").headers["content-type"].startswith("text/html")


def test_software_has_categories_publications_and_codemeta_terms(server, http, editor, visitor):
    authors = (Author(person=editor.person), Author(name="A. N. Other"))
    paper = Publication(number=1, title="On tools", year="2020", authors=authors)
    science = Science(categories=(1,), publications=(paper,))
    add_entry(server, editor, "Tool", origin=Origin.SOFTWARE, science=science)
    add_entry(server, editor, "Data")
    home = visitor().open("/")
    assert home.facet("Category") == {"Applications": "1"}
    page = home.follow("Tool")
    assert "On tools Erin Tester, A. N. Other · 2020" in page.text
    assert page.follow("Applications").titles == ["Tool"]
    graph = graph_of(http.get("/entries/tool?format=jsonld"))
    for path, value in (
        (RDF.type, SCHEMA.SoftwareApplication),
        (SCHEMA.applicationCategory, Literal("Applications")),
        (CODEMETA.developmentStatus, Literal("In production")),
        (CODEMETA.referencePublication / SCHEMA.name, Literal("On tools")),
    ):
        assert graph.value(URIRef(str(page.url)), path) == value


def test_the_dcat_catalog_pages_through_every_entry(server, http, editor):
    add_entry(server, editor, "Tool", origin=Origin.SOFTWARE, resources=(CSV,))
    add_numbered(server, 105)
    whole, url, pages = Graph(), "/catalog.jsonld", 0
    while url:
        graph = graph_of(http.get(str(url)))
        whole, url, pages = whole + graph, next(graph.objects(None, HYDRA.next), None), pages + 1
    (catalog,) = whole.subjects(RDF.type, DCAT.Catalog)
    assert (pages, len(set(whole.objects(catalog, DCAT.dataset)))) == (2, 106)
    tool = URIRef(f"{server.url}/entries/tool")
    assert whole.value(tool, DCTERMS.type) == URIRef("http://purl.org/dc/dcmitype/Software")
    assert whole.value(tool, DCTERMS.modified).toPython().tzinfo is not None
    assert whole.value(tool, DCAT.distribution / DCAT.byteSize).toPython() == 12


def test_the_sitemap_becomes_an_index_when_it_is_long(monkeypatch, server, http):
    def locations(url):
        root = etree.fromstring(http.get(url).content)
        return etree.QName(root).localname, [loc.text for loc in root.iter("{*}loc")]

    add_numbered(server, 6)
    assert f"Sitemap: {server.url}/sitemap.xml" in http.get("/robots.txt").text
    kind, urls = locations("/sitemap.xml")
    assert (kind, len(urls), urls[-1]) == ("urlset", 7, f"{server.url}/entries/survey-0005")
    monkeypatch.setattr(sitemap, "PAGE_SIZE", 3)
    kind, lists = locations("/sitemap.xml")
    assert (kind, len(lists)) == ("sitemapindex", 2)
    assert [url for part in lists for url in locations(part)[1]] == urls


def test_openapi_and_the_docs_page_describe_every_route(http, visitor):
    document = http.get("/openapi.json").json()
    shown = set(visitor().open("/docs").all("//ul[@class='routes']/li/code"))
    for dialect in registry.dialects():
        assert dialect.routes
        mount = "".join(f"/{name}" for name in dialect.mounts[:1])
        for route in dialect.routes:
            path = mount + re.sub(r":\w+}", "}", route.path)
            assert path in shown
            item = document["paths"][path]
            declared = [p["name"] for p in item["parameters"] if p["in"] == "path"]
            assert declared == re.findall(r"{(\w+)}", path)
            for method in route.handlers:
                operation = item["x-purge" if method == "PURGE" else method.lower()]
                assert operation["summary"], f"{method} {path} has no docstring"
    shapes = [re.sub(r"{\w+}", "{}", path) for path in document["paths"]]
    assert len(shapes) == len(set(shapes))  # OpenAPI forbids paths that differ in names alone
    schemes = document["components"]["securitySchemes"]
    assert {name: (s["type"], s.get("name") or s["scheme"]) for name, s in schemes.items()} == {
        "appdb": ("apiKey", "accesstoken"),
        "gcat": ("apiKey", "gcube-token"),
        "aps": ("http", "bearer"),
        "agave": ("http", "bearer"),
        "basic": ("http", "basic"),
    }
    for path, security in (
        ("/apps/v2", [{"agave": []}, {}]),
        ("/gcat/items", [{"gcat": []}]),
        ("/clients/v2", [{"basic": []}]),
    ):
        assert document["paths"][path]["get"]["security"] == security


def test_a_query_argument_is_listed_under_the_methods_that_read_it(http):
    paths = http.get("/openapi.json").json()["paths"]

    def arguments(method, path):
        return [parameter["name"] for parameter in paths[path][method]["parameters"]]

    assert "flt" in arguments("get", "/rest/1.0/applications")
    assert arguments("put", "/rest/1.0/applications") == []
    assert "social_post" not in arguments("get", "/gcat/items")
    assert arguments("post", "/gcat/items") == ["social_post"]
    assert arguments("get", "/gcat/items/{item}") == []
    assert arguments("delete", "/gcat/items/{item}") == ["purge"]
    assert arguments("post", "/apps/v2") == ["naked", "pretty", "filter"]


def test_a_dialect_that_is_not_served_is_not_shown(serve, client_of):
    server = serve(dialects="gcat")
    add_entry(server, admin := server.user("root", "admin"), "Ice")
    client = client_of(server, admin)
    assert all(path.startswith("/gcat") for path in client.get("/openapi.json").json()["paths"])
    assert client.open("/entries/ice").all("//details/@id") == ["gcat"]
    for path in ("/authorize", "/packages"):
        assert client.open(path).status == 404
