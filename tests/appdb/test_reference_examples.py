"""Every example of the API's reference. Its documents are read from the reference itself."""

import re

import pytest

from tests.appdb.support import application, document, find, load, text, texts
from tests.support.needs import SPECS, needs_shared

pytestmark = needs_shared


def app(number, name, year, inner=""):
    dated = text("application:addedOn", f"{year}-06-01T00:00:00")
    named = text("application:name", name) + text("application:description", "")
    return application(named + dated + inner, id=number, metatype=int(name == "ATLAS"))


def person(number, first, last, registered, inner):
    names = text("person:firstname", first) + text("person:lastname", last)
    dated = text("person:registeredOn", registered)
    return f'<person:person id="{number}">{names}{dated}{inner}</person:person>'


PHYSICS, PORTAL = '<discipline:discipline id="9">Physics</discipline:discipline>', "portal"
CATALOG = (
    '<vo:vo id="951" name="atlas">An experiment at CERN</vo:vo><vo:vo id="2" name="biomed"/>'
    '<vo:vo id="3" name="life">For biomedicine</vo:vo><vo:vo id="4" name="SEE"/>'
    '<vo:vo id="5" name="muons">Also at CERN</vo:vo><vo:vo id="6" name="SEE-GRID"/>'
    + person(189, "John", "Doe", "2012-02-01", '<regional:country id="21"/><vo:vo id="4"/>')
    + person(190, "Jane", "Roe", "2012-02-01", '<vo:vo id="4"/>')
    + person(191, "Early", "Bird", "2012-01-31", '<vo:vo id="4"/>')
    + person(192, "Near", "Miss", "2013-01-01", '<vo:vo id="6"/>')
    + app(50, "CMSSW", 2010, f'{PHYSICS}<vo:vo id="5"/><application:contact id="189"/>')
    + app(51, "ATLAS", 2011, PHYSICS + text("application:tag", PORTAL))
    + app(52, "Xtrack", 2012, '<vo:vo id="951"/>' + text("application:tag", PORTAL))
    + app(
        111,
        "Zdock",
        2012,
        '<vo:vo id="2"/><discipline:discipline id="8">Chemistry</discipline:discipline>',
    )
    + app(123, "Wet lab", 2012, '<vo:vo id="3"/><discipline:discipline id="1052"/>')
)


@pytest.fixture
def examples(server):
    """The reference's XML documents, in its order."""
    load(server, CATALOG)
    found = re.findall(r"(?s)```xml\n(.*?)```", (SPECS / "appdb.md").read_text())
    assert len(found) == 7
    return found


@pytest.fixture
def old_style(admin):
    return {"username": admin.name, "passwd": admin.password, "apikey": admin.token}


@pytest.mark.usefixtures("examples")
def test_the_searches(anyone):
    for flt, expected in {
        "cms atlas": "ATLAS CMSSW Xtrack",
        "cms atlas +greece": "CMSSW",
        "cms atlas -greece": "ATLAS Xtrack",
        "vo:biomed": "Wet lab Zdock",
        "=vo.name:biomed": "Zdock",
        "<dateadded:2011": "CMSSW",
        ">=name:x": "Xtrack Zdock",
        'person:"john doe"': "CMSSW",
        "discipline:physics +tag:portal": "ATLAS",
        "metatype:0": "CMSSW Wet lab Xtrack Zdock",
        "metatype:1": "ATLAS",
        "country:Greece": "CMSSW",
    }.items():
        assert " ".join(anyone.names("applications/", flt=flt)) == expected, flt
    assert anyone.one("applications/50/").get("cname") == "cmssw"
    assert anyone.ids("people/", flt=">=registeredon:2012-02 +=vo.name:SEE -country:Greece") == [
        "190"
    ]
    assert anyone.ids("vos/", flt="application:CMS +description:CERN") == ["5"]


def test_the_updates(anyone, examples, old_style):
    def post(example, status=200):
        return anyone.send("POST", "applications", status, old_style | {"data": document(example)})

    described, without_narrow, replaced, emptied = examples[:4]
    assert texts(post(described), "*/application:name|*/application:description") == [
        "Wet lab",
        "some new description",
    ]
    assert texts(post(without_narrow), "*/discipline:discipline/@id") == ["1001"]
    assert texts(post(replaced), "*/discipline:discipline") == ["Life Sciences", "Earth Sciences"]
    assert post(emptied, 400).get("errornum") == "3"


def test_the_new_application(anyone, examples, old_style):
    anyone.send("PUT", "applications", 400, old_style, content=document(examples[4]))
    mended = examples[4].replace("<application:abstract/>", "<application:abstract>")
    (shown,) = anyone.send("PUT", "applications", 200, old_style, content=document(mended))
    for path, expected in {
        "@tagPolicy": "0",
        "application:category/@*": "1 true 2 false",
        "discipline:discipline/@id|application:status/@id|vo:vo/@id": "1 6 951",
        "application:contact/@id": "189 190",
        "*/publication:startPage|*/publication:type": "592 Full Paper",
        "*/publication:author/@*": "true internal false external",
        "*/*/person:person/@id|*/*/publication:extAuthor": "189 John Doe",
        "middleware:middleware|middleware:middleware/@comment": "gLite Other MyGrid",
        "application:tag": "methodX countryZ",
    }.items():
        assert " ".join(texts(shown, path)) == expected, path


def test_the_tag_and_the_moderation(anyone, examples, old_style):
    moderation, tag = map(document, examples[5:])
    anyone.send("PUT", "applications/123/tags", 200, old_style, content=tag)
    assert texts(anyone.get("applications/123/tags"), "*") == ["C++"]
    shown = anyone.send("PUT", "applications/moderated", 200, old_style, content=moderation)
    assert find(shown, "*[@id=123]/application:moderationReason[.='copyright violation']")
    anyone.get("applications/123", 404)


@pytest.mark.usefixtures("examples")
def test_the_bookmarks(anyone, root, old_style):
    path = "people/190/applications/bookmarked"
    for number in (111, 50):
        root.put(path, application(id=number))
    assert root.ids(path, flt="discipline:chemistry") == ["111"]
    anyone.send("DELETE", f"{path}/111", 200, old_style)
    assert root.ids(path) == ["50"]
