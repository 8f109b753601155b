"""Registering and replacing apps."""

import re

from tests.agave.support import APPS, definition, error, result

WC = f"{APPS}/wc-1.0"


def parameter(**value):
    return {"id": "p", "value": {"type": "string", **value}}


def test_a_new_app_has_its_defaults(server, owner):
    app = owner.add(parallelism="serial", id="other", owner="root", revision=9, isPublic=True)
    assert re.fullmatch(r"\d{16,19}-[0-9a-f]+-\d{4}-005", app["uuid"])
    assert owner.get(WC) == app
    assert app == {
        **definition(),
        **{key: app[key] for key in ("uuid", "lastModified", "_links")},
        "id": "wc-1.0",
        "revision": 1,
        "owner": "mona",
        "isPublic": False,
        "available": True,
        **dict.fromkeys(("label", "shortDescription", "longDescription", "icon", "helpURI")),
        **dict.fromkeys(("deploymentSystem", "defaultQueue", "defaultMaxRunTime")),
        **{key: [] for key in ("tags", "ontology", "modules", "inputs", "parameters", "outputs")},
        "defaultNodeCount": 1,
        "defaultProcessorsPerNode": 1,
        "defaultMemoryPerNode": 1,
        "checkpointable": False,
    }
    assert set(app["_links"]) == {
        *("self", "owner", "permissions", "history", "executionSystem", "metadata")
    }
    keys = "id name version revision executionSystem shortDescription isPublic label lastModified"
    summary = {key: app[key] for key in keys.split()}
    assert owner.get(APPS) == [summary | {"_links": {"self": {"href": server.url + WC}}}]


def test_ports(owner):
    choices = {"type": "Enumeration", "enumValues": ["a", {"b": "Bee"}], "default": ["a"]}
    app = owner.add(
        inputs=[{"id": "in", "details": {"attribute": "-i ", "showAttribute": True}}],
        parameters=[
            {"id": "last", "value": {"type": "number", "order": 5, "default": 0.5}},
            {"id": "mode", "value": choices},
            {"id": "tie", "value": {"type": "flag", "default": False, "required": True}},
        ],
    )
    assert app["inputs"] == [
        {
            "id": "in",
            "value": {"default": None, "validator": None, "visible": True}
            | {"required": False, "order": 0, "enquote": False},
            "details": {"label": None, "description": None, "argument": "-i "}
            | {"showArgument": True, "repeatArgument": False}
            | {"attribute": "-i ", "showAttribute": True},
            "semantics": {
                "minCardinality": 0,
                "maxCardinality": -1,
                "ontology": [],
                "fileTypes": [],
            },
        }
    ]
    mode, tie, last = owner.get(WC)["parameters"]
    assert mode["value"]["enum_values"] == [{"a": "a"}, {"b": "Bee"}]
    assert [repr(p["value"]["default"]) for p in (mode, tie, last)] == ["['a']", "False", "0.5"]
    assert tie["semantics"] == {"minCardinality": 1, "maxCardinality": 1, "ontology": []}


def test_a_port_keeps_keys_that_mean_nothing_here(server, owner, root):
    stray = {"id": "in", "value": {"type": "string"}, "semantics": {"a.b": {"z": [1, None]}}}
    app = owner.add(inputs=[stray], parameters=[parameter(enumValues=["a"])], colour="red")
    assert "colour" not in app
    assert "enumValues" not in app["parameters"][0]["value"]
    for shown in (owner.get(WC), root.act("wc-1.0", "publish", 202)):
        assert shown["inputs"][0]["value"]["type"] == "string"
        assert shown["inputs"][0]["semantics"]["a.b"] == {"z": [1, None]}
    before = server.revision
    assert result(owner.send("POST", WC, app), 201) == app
    assert server.revision == before
    assert "type" not in owner.add(inputs=[{"id": "in"}])["inputs"][0]["value"]


def test_a_default_of_64_bits_is_exact(owner):
    for default in (2**64 - 1, -(2**63)):
        owner.add(parameters=[parameter(default=default)])
        assert repr(owner.get(WC)["parameters"][0]["value"]["default"]) == repr(default)


def test_memory_comes_back_in_gigabytes(owner):
    for sent, shown in (("8GB", "8"), ("512 mb", "0.5"), ("2TB", "2048"), ("3", "3"), (1.5, "1.5")):
        owner.add(defaultMemoryPerNode=sent)
        assert repr(owner.get(WC)["defaultMemoryPerNode"]) == shown


def test_a_bad_definition_names_its_field(server, owner):
    owner.add()
    cases = [
        *((key, {key: missing}) for key in definition() for missing in (None, "", " ", 1.0)),
        *(("name", {"name": name}) for name in ("a b", "x" * 65, "a/b", "wc\n")),
        *(("version", {"version": v}) for v in ("v1", "1.0-beta", "1", "1" * 17, ".1")),
        ("executionType", {"executionType": "GRID"}),
        ("parallelism", {"parallelism": "MANY"}),
        ("label", {"label": 3}),
        ("tags", {"tags": "a"}),
        ("modules", {"modules": [1]}),
        ("checkpointable", {"checkpointable": 0}),
        ("defaultNodeCount", {"defaultNodeCount": True}),
        ("defaultNodeCount", {"defaultNodeCount": -2}),
        *(("defaultMemoryPerNode", {"defaultMemoryPerNode": v}) for v in ("lots", [], True, 1e300)),
        ("inputs", {"inputs": {}}),
        ("inputs[0].id", {"inputs": [{}]}),
        ("inputs[1].id", {"inputs": [{"id": "a"}, {"id": "a"}]}),
        ("outputs[0]", {"outputs": ["a"]}),
        ("parameters[0].value.type", {"parameters": [{"id": "p"}]}),
        ("parameters[0].value.type", {"parameters": [parameter(type="date")]}),
        ("parameters[0].value.order", {"parameters": [parameter(order="first")]}),
        ("parameters[0].value.default", {"parameters": [parameter(default=[{}])]}),
        ("parameters[0].value.default", {"parameters": [parameter(default=2**64)]}),
        ("parameters[0].value.enumValues", {"parameters": [parameter(enumValues=[[]])]}),
    ]
    before = server.revision
    for field, change in cases:
        for path in (APPS, WC):
            message = error(owner.send("POST", path, definition() | change), 400)
            assert message.startswith(f"{field} "), (change, message)
    assert server.revision == before


def test_an_update_replaces_the_definition(owner, other, stranger):
    first = owner.add(label="One", tags=["a"], defaultQueue="debug", longDescription="")
    assert first["longDescription"] == ""
    owner.share("wc-1.0", stranger, "WRITE")
    second = result(other.send("POST", WC, definition(shortDescription="Two")), 201)
    changed = {"revision": 2, "shortDescription": "Two", "lastModified": second["lastModified"]}
    reset = {"label": None, "tags": [], "defaultQueue": None, "longDescription": None}
    assert second == first | changed | reset
    assert other.add(shortDescription="Two")["revision"] == 3
    assert "'wc-2.0'" in error(owner.send("POST", WC, definition(version="2.0")), 400)
    error(owner.send("POST", f"{APPS}/wc-2.0", definition(version="2.0")), 404)


def test_a_reply_can_be_posted_back(server, owner):
    app = owner.add(parameters=[parameter(default=1)], helpURI="", defaultMemoryPerNode=2.5)
    before = server.revision
    assert result(owner.send("POST", WC, app), 201) == result(owner.send("POST", APPS, app)) == app
    assert server.revision == before
    app["parameters"][0]["value"]["default"] = True
    assert result(owner.send("POST", WC, app), 201)["revision"] == 2
    assert owner.get(WC)["parameters"][0]["value"]["default"] is True


def test_ids_keep_their_case_and_punctuation(owner):
    for name in ("Wc", "wc", "w(c)_2-1.0", "..."):
        app = owner.add(name)
        assert owner.get(app["_links"]["self"]["href"])["id"] == f"{name}-1.0"
