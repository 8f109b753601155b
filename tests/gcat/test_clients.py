"""What each known client sends, and what it depends on. The programs themselves are not run."""

import itertools
import json

from tests.gcat.client import GCAT_SAMPLES, Client, extras, extras_of, item, named, sample
from tests.support.needs import needs_shared

JAVA = {
    "accept": "application/json;charset=UTF-8",
    "content-type": "application/json;charset=UTF-8",
}


def test_blue_cloud_sync(serve):
    server = serve(gcat_own_organization=True)
    ours, theirs = (Client(server, server.user(n, "editor", org=n)) for n in ("ours", "theirs"))
    categories = [("ClassificationInformation:Category", c) for c in ("Data", "Software")]
    service = extras(("system:type", "Service"), *categories)
    ours.create("zoo", title="Zoo", version="1.2", tags=named("plankton"), extras=service)
    ours.create("table", extras=extras(("system:type", "Dataset")))
    theirs.create("other-service", extras=service)
    for token in ({"gcube-token": ours.user.token}, ours.user.bearer):
        headers = token | {"Content-Type": "application/json"}
        found = server.http.get("/catalogue/items?q=extras_systemtype:Service", headers=headers)
        assert found.json() == ["zoo"]
        shown = server.http.get("/catalogue/items/zoo", headers=headers).json()
        read = [shown[key] for key in ("name", "title", "version", "notes")]
        assert (read, len(shown["id"])) == (["zoo", "Zoo", "1.2", ""], 36)
        assert [tag["display_name"] for tag in shown["tags"]] == ["plankton"]
        assert extras_of(shown)[1:] == categories


def test_aginfra_harvester(http, erin, sven):
    names = [erin.create(f"item-{number}")["name"] for number in range(23)]
    erin.create("secret", private=True)
    headers = {"gcube-token": sven.user.token, "Accept": "*/*"}
    pages = (http.get(f"/gcat/items?q=&offset={n}", headers=headers).json() for n in range(9))
    harvested = list(itertools.takewhile(lambda page: page != [], pages))
    assert [len(page) for page in harvested] == [10, 10, 3]
    assert sorted(itertools.chain(*harvested)) == sorted(names)
    assert http.get("/gcat/items/secret", headers=headers).text == "HTTP 403 Forbidden"


def test_itineris_lessons(http, erin):
    erin.create("ice")
    url = "/catalogue/items?limit=10&offset=0"
    request = http.build_request("GET", url, headers=erin.user.bearer)
    del request.headers["accept"]
    reply = http.send(request)
    assert (reply.headers["content-type"], reply.json()) == ("application/json", ["ice"])


@needs_shared
def test_greendigit_publishers(http, erin):
    dated = (
        "<fieldName>Creation Date</fieldName><mandatory>true</mandatory><dataType>Time</dataType>"
    )
    xml = (
        f'<metadataformat type="Experiment"><metadatafield>{dated}</metadatafield></metadataformat>'
    )
    erin.ok("PUT", "/profiles/Experiment", xml)
    script = sample("items/greendigit-item.json")
    notebook = json.loads(json.dumps(script).replace('"2025-06-11"', '"2025-06-11 "'))
    for body in (script, notebook | {"name": "from_notebook", "url": None}):
        reply = http.post("/gcat/items", json=body, headers=erin.user.bearer)
        made = reply.json()
        assert (reply.status_code, made["private"], made["url"]) == (201, False, body["url"])
        assert ("Experiment Dependencies", "") in extras_of(made)
        assert made["resources"][0].items() >= body["resources"][0].items()
        [page] = [extra["value"] for extra in made["extras"] if extra["key"] == "Item URL"]
        assert page == f"{erin.server.url}/entries/{body['name']}"


def test_greendigit_in_a_browser_on_another_origin(serve, server, editor, browser):
    publish = """async ([url, token, body]) => {
        const send = token => fetch(url, {method: "POST", body: JSON.stringify(body), headers:
            {"Authorization": `Bearer ${token}`, "Content-Type": "application/json"}});
        const made = await send(token), refused = await send("wrong");
        return [made.status, made.headers.get("Location"), refused.status];
    }"""
    url = f"{server.url}/gcat/items"
    with browser.new_page() as page:
        page.goto(f"{serve().url}/healthz")
        answers = page.evaluate(publish, [url, editor.token, item("from-a-page")])
    assert answers == [201, f"{url}/from-a-page", 401]


@needs_shared
def test_gcat_feeder(erin):
    xml = (GCAT_SAMPLES / "profiles/DataMinerProcess.xml").read_bytes()
    body, links = sample("items/dataminer-item.json"), sample("items/dataminer-resources.json")
    path = f"/items/{body['name']}"
    for profile_status, item_status in [(201, 404), (200, 200)]:
        as_xml = {"content-type": "application/xml", "accept": "application/xml"}
        assert (
            erin.status("PUT", "/profiles/DataMiner Process", xml, headers=as_xml) == profile_status
        )
        known = erin.send("GET", path, headers=JAVA)
        assert known.status_code == item_status
        if known.is_success:
            merged = {key: v for key, v in (known.json() | body).items() if key != "resources"}
            saved = erin.ok("PUT", path, merged, headers=JAVA)
        else:
            saved = erin.ok("POST", "/items", body, headers=JAVA)
        assert saved["resources"] == []
        for link in links:
            assert erin.status("POST", f"/items/{saved['id']}/resources", link, headers=JAVA) == 201
    shown = erin.get(path)
    assert [link["url"] for link in shown["resources"]] == [link["url"] for link in links]
    assert (shown["private"], shown["tags"][0]["name"]) == (True, "Geo Processing")


def test_gcat_client(root):
    root.create("older")
    assert root.get("/items", limit=10, offset=0, headers=JAVA) == ["older"]
    license_id = root.get("/licenses", headers=JAVA)[0]["id"]
    root.ok("POST", "/items", item("newer", license_id=license_id), headers=JAVA)
    assert root.get("/items", limit=10, offset=0, headers=JAVA) == ["newer", "older"]
    assert [root.status("DELETE", "/items/newer", purge=p) for p in ("false", "true")] == [204, 204]
    [user] = root.get("/users", headers=JAVA)
    assert root.get(f"/users/{user['id']}", headers=JAVA) == user
