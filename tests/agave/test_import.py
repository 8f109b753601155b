"""Real definitions, saved replies and the demo."""

import json

from tests.agave.support import APPS, Agave, add_dataset, definition, error, result
from tests.support.needs import SAMPLES, needs_shared

READ_ONLY = {"id", "owner", "revision", "lastModified", "isPublic", "available"}


def real_definitions():
    found = [json.loads(path.read_text()) for path in sorted(SAMPLES.glob("agave/apps/*.json"))]
    assert len(found) == 15
    return found


def assert_whole(sent, app):
    for key in sent.keys() - READ_ONLY - {"inputs", "parameters", "outputs"}:
        assert app[key] == sent[key], key
    for group in ("inputs", "parameters", "outputs"):
        ports = {port["id"]: port for port in app[group]}
        assert len(ports) == len(sent.get(group, ()))
        for port in sent.get(group, ()):
            for part in port.keys() - {"id"}:
                shown = ports[port["id"]][part]
                for key, value in port[part].items():
                    if key == "enumValues":
                        assert shown["enum_values"] == [{item: item} for item in value]
                    else:
                        assert repr(shown[key]) == repr(value), (port, key)


def portable(app):
    return {key: value for key, value in app.items() if key != "_links"}


@needs_shared
def test_real_definitions_come_back_whole(owner):
    for sent in real_definitions():
        app_id = result(owner.send("POST", APPS, sent))["id"]
        assert_whole(sent, owner.get(f"{APPS}/{app_id}"))


@needs_shared
def test_importing_real_definitions(server, visitor, root):
    assert "15 added" in server.cli("import", SAMPLES / "agave" / "apps").stdout
    assert "15 unchanged" in server.cli("import", SAMPLES / "agave" / "apps").stdout
    for sent in real_definitions():
        assert_whole(sent, root.get(f"{APPS}/{sent['name']}-{sent['version']}"))
    assert set(root.ids()) - set(visitor.ids()) == {"agavepy_sdk_wc-1.0.0"}
    saved = root.get(f"{APPS}/agavepy_sdk_wc-1.0.0")
    assert (saved["owner"], saved["lastModified"]) == ("sd2etest", "2020-02-21T17:45:49Z")
    namesake = Agave(server.http, server.user("sd2etest"))
    error(namesake.send("GET", f"{APPS}/agavepy_sdk_wc-1.0.0"), 403)


def test_a_copy_of_saved_replies_reads_the_same(server, serve, owner, root, editor, tmp_path):
    choices = {"type": "enumeration", "enumValues": [{"a": "A"}], "default": ["a"]}
    for _ in range(2):
        owner.add(label=" <wc> ", helpURI="", parameters=[{"id": "p", "value": choices}])
    root.act("wc-1.0", "publish", 202)
    owner.act(owner.add("off")["id"], "disable")
    add_dataset(server, editor, name="_sea--ice", title="Eis 🧊", version="v1 beta", tags=["C++"])
    apps = root.get(APPS, filter="*") + root.get(APPS, filter="*", available=False)
    (tmp_path / "1-full.json").write_text(json.dumps({"status": "success", "result": apps}))
    (tmp_path / "2-list.json").write_text(root.send("GET", APPS).text)

    copy = serve()
    report = copy.cli("import", tmp_path / "1-full.json", tmp_path / "2-list.json").stdout
    assert "4 added, 0 updated, 3 unchanged" in report
    admin = Agave(copy.http, copy.user("boss", "admin"))
    for app in apps:
        imported = admin.get(f"{APPS}/{app['id']}")
        assert portable(imported) == portable(app)
        assert admin.get(imported["_links"]["owner"]["href"])["username"] == app["owner"]
        result(admin.send("POST", f"{APPS}/{app['id']}", imported), 201)
    assert sorted(Agave(copy.http).ids()) == ["_sea--ice", "wc-1.0u1"]
    assert admin.act("wc-1.0", "publish", 202)["id"] == "wc-1.0u2"


def test_a_bad_definition_is_reported_and_the_rest_go_on(server, visitor, tmp_path):
    definitions = [definition("a"), definition("b", testPath=None), definition("c", id="other")]
    (tmp_path / "apps.json").write_text(json.dumps(definitions))
    done = server.cli("import", tmp_path / "apps.json", check=False)
    assert "testPath is required" in done.stdout + done.stderr
    assert "id must start with the name" in done.stdout + done.stderr
    assert visitor.ids() == ["a-1.0"]
