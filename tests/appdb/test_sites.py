"""Sites and providers, and the real client that reads them."""

import json
import subprocess

import xmltodict
from lxml import etree

from tests.appdb.support import REAL, ROOT, Client, find, load, load_demo, markup, texts
from tests.support.needs import client_python, needs_shared

SITES, PROVIDER = REAL / "sites-details.xml", REAL / "va_provider-entry.xml"
SITE = """
<appdb:site id="1G0" name="Alpha"><site:officialname>First</site:officialname>
  <site:description>By the sea</site:description>
  <site:contact contacttype="email">ops@example.org</site:contact>
  <site:contact contacttype="tel">+00 1</site:contact>
  <site:service type="occi" id="2G0" in_production="true"><siteservice:url>u</siteservice:url>
  </site:service>
</appdb:site>
"""
ASK_IM = """
import json, sys
from IM.AppDB import AppDB
AppDB.APPDB_URL = sys.argv[1]
print(json.dumps([getattr(AppDB, name)(*arguments) for name, *arguments in json.load(sys.stdin)]))
"""


def spelled(element):
    """An element as a client that reads prefixes literally sees it."""
    own = (element.text or "").strip(), *((child.tail or "").strip() for child in element)
    children = [spelled(child) for child in element]
    return element.prefix, etree.QName(element).localname, dict(element.attrib), own, children


def ask_im(server, *calls):
    done = subprocess.run(
        [client_python("im"), "-c", ASK_IM, server.url],
        input=json.dumps(calls),
        env={"NO_PROXY": "127.0.0.1"},
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@needs_shared
def test_real_documents_come_back_with_every_element_attribute_and_prefix(server, owner):
    load(server, SITES.read_text())
    served = {site.get("id"): site for site in owner.get("sites", listmode="details")}
    for saved in etree.parse(SITES).getroot():
        assert spelled(served[saved.get("id")]) == spelled(saved)
        assert spelled(owner.one(f"sites/s:{saved.get('name').upper()}")) == spelled(saved)
    load(server, PROVIDER.read_text())
    assert spelled(owner.one("va_providers/11548G0")) == spelled(etree.parse(PROVIDER).getroot()[0])


@needs_shared
def test_a_service_is_one_record_in_either_order_of_import(serve):
    for files in ((SITES, PROVIDER), (PROVIDER, SITES)):
        client = Client(serve())
        for path in files:
            load(client.server, path.read_text())
        cesga = client.get("sites")[0]
        assert not find(cesga, "site:description|site:service/*")
        assert {(s.get("id"), s.get("type")) for s in find(cesga, "site:service")} == {
            ("4451G0", "occi"),
            ("11548G0", "openstack"),
        }
        assert client.ids("va_providers") == ["4451G0", "5369G0"]
        assert client.ids("va_providers/nova") == ["11548G0"]
        assert [len(each) for each in client.get("va_providers/all")] == [1, 1, 1]
        for flt, expected in {
            "+=site.supports:1 +=site.hasinstances:1\n": ["173G0", "84639G0"],
            "+=vo.name:enmr.eu": ["173G0"],
            "application:cernvm -country:spain": ["84639G0"],
            "=roc:ngi_sk": ["84639G0"],
        }.items():
            assert client.ids("sites", flt=flt) == expected, flt
        # nagios-promoo, on a service that only a site's document described
        body = client.server.http.get(f"{ROOT}/va_providers?listmode=details").text
        derived = xmltodict.parse(body)["appdb:appdb"]["virtualization:provider"][1]
        assert derived["provider:endpoint_url"] == "https://nova2.ui.savba.sk:8787"
        assert derived["provider:image"][0]["@appcname"] == "cernvm"
        assert (
            derived["provider:template"][0]["provider_template:resource_name"] == "resource_tpl#5"
        )


def test_a_list_form_loses_nothing_and_addresses_are_protected(server, anyone, owner):
    load(server, SITE + '<appdb:site id="3G0" name="beta"/>')
    whole = markup(owner.get("sites", listmode="details"))
    load(server, markup(owner.get("sites")))
    load(server, markup(owner.get("va_providers")))
    assert markup(owner.get("sites", listmode="details")) == whole
    assert texts(owner.one("va_providers/2G0"), "provider:name|provider:url") == ["Alpha", "u"]
    assert texts(owner.one("sites/1G0"), "site:contact") == ["ops@example.org", "+00 1"]
    hidden = anyone.one("sites/1G0")
    assert texts(hidden, "site:contact|site:contact/@protected") == ["", "true", "+00 1"]
    for flt, expected in {
        "": ["1G0", "3G0"],
        "sea": ["1G0"],
        "ops@": [],
        "supports:1": ["1G0"],
        "=supports:0": ["3G0"],
        "hasinstances:1": [],
    }.items():
        assert anyone.ids("sites", flt=flt) == expected, flt


def test_other_prefixes_become_the_ones_that_clients_look_for(server, owner):
    renamed = SITE.replace("siteservice:", "s:").replace("site:", "s:")
    foreign = 'xmlns:s="http://appdb.egi.eu/api/1.0/site" name="Alpha"><x:y xmlns:x="urn:x"/>'
    load(server, renamed.replace('name="Alpha">', foreign))
    body = server.http.get(f"{ROOT}/sites/1G0").text
    site = xmltodict.parse(body)["appdb:appdb"]["appdb:site"]
    assert (site["site:officialname"], site["site:service"]["siteservice:url"]) == ("First", "u")
    assert "urn:x" not in body


def test_the_infrastructure_manager_finds_the_demo_images(server, anyone):
    load_demo(server)
    north, south = anyone.get("va_providers/all", listmode="details")
    (notebook, _), (_, genome) = (
        [image.partition("#")[2] for image in texts(each, "provider:image/@va_provider_image_id")]
        for each in (north, south)
    )
    shares = {vo.text: vo.get("projectid") for vo in find(north, "provider:shares/vo:vo")}
    assert len(shares) == 2
    assert ask_im(
        server,
        [
            "get_image_data",
            "appdb://NORTH-CLOUD/notebook.lab.image?training.example.org",
            "openstack",
        ],
        ["get_image_data", "appdb://genome.bench.image", "occi", None, "south.example.org"],
        ["get_project_ids", "90011G0"],
    ) == [
        ["https://north.example.org:5000", notebook, ""],
        ["https://south.example.org:8787", genome, ""],
        shares,
    ]


@needs_shared
def test_the_infrastructure_manager_finds_the_real_images(server):
    for path in (SITES, PROVIDER):
        load(server, path.read_text())
    ubuntu, by_uri, cernvm = ask_im(
        server,
        ["get_image_data", "appdb://CESGA/egi.ubuntu.16.04.lts?vo.nextgeoss.eu", "openstack"],
        ["get_image_data", "appdb://CESGA/fd75f6cd-2442-5935-8245-9bc7c788f29e:8347", "openstack"],
        ["get_image_data", "appdb://IISAS-FedCloud/cernvm?fedcloud.egi.eu"],
    )
    endpoint = "https://fedcloud-osservices.egi.cesga.es:5000"
    assert ubuntu == by_uri == [endpoint, "f57fea36-d9e7-4c84-b87d-3da38ff0699a", ""]
    assert cernvm == ["https://nova2.ui.savba.sk:8787", "0f572618-b6c1-439b-9605-fdbb3aa64b45", ""]
