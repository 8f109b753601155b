"""`polycat token import` and `polycat user link`: old clients keep their credentials and rights."""

from pathlib import Path

from polycat.core.model.accounts import Token
from polycat.core.model.people import Person
from tests.transfer.support import app, appdb_list, application, counts, lines, records, run


def status(http, token):
    return http.get("/gcat/items", headers={"gcube-token": token}).status_code


def test_old_tokens_work_within_their_limits(server, http, editor, tmp_path):
    sheet = tmp_path / "tokens.csv"
    sheet.write_text(
        "user,token,organization,expires,from\n"
        "erin,old-plain,,,\n"
        'erin,old-near,polar,2999-12-24,"127.0.0.0/8, 192.0.2.7"\n'
        "erin,old-far,,,192.0.2.0/24\n"
        "erin,old-late,,2001-01-01,\n"
    )
    assert run(server, "token", "import", sheet).out == counts(added=4)
    answers = [status(http, f"old-{name}") for name in ("plain", "near", "far", "late")]
    assert answers == [200, 200, 401, 401]
    item = {"name": "ice", "license_id": "cc-by"}
    made = http.post("/gcat/items", json=item, headers={"gcube-token": "old-near"}).json()
    assert made["organization"]["name"] == "polar"

    sheet.write_text("user,token,from\nerin,old-far,\nerin,old-plain,192.0.2.1\n")
    assert run(server, "token", "import", sheet).out == counts(updated=1, unchanged=1)
    assert [status(http, "old-far"), status(http, "old-plain")] == [401, 401]
    for path in Path(server.settings["data"]).rglob("*.sqlite3*"):
        assert b"old-near" not in path.read_bytes()


def test_old_oauth_clients_sign_in_and_refresh(server, http, editor, member, tmp_path):
    sheet = tmp_path / "clients.csv"
    sheet.write_text(
        "username,clientName,consumerKey,consumerSecret,refresh_token\n"
        "erin,portal,old-key,old-secret,\n"
        "mona,,old-key,,old-refresh\n"
    )
    assert run(server, "token", "import", sheet).out == counts(added=2)
    assert run(server, "token", "import", sheet).out == counts(unchanged=2)
    for grant, user in (
        ({"grant_type": "client_credentials"}, "erin"),
        ({"grant_type": "refresh_token", "refresh_token": "old-refresh"}, "mona"),
    ):
        token = http.post("/token", data=grant, auth=("old-key", "old-secret")).json()
        bearer = {"Authorization": f"Bearer {token['access_token']}"}
        assert http.get("/profiles/v2/me", headers=bearer).json()["result"]["username"] == user
    assert status(http, "old-refresh") == 401


def test_the_sheet_is_read_as_spreadsheets_save_it(install, tmp_path):
    home, sheet = install(), tmp_path / "TOKENS.CSV"
    home.user("ann")
    sheet.write_text("user,token,label,expires\nann,t-1,Café,2999-12-24\n", "utf-8")
    run(home, "token", "import", sheet)
    assert records(home, Token)[-1].label == "Café"
    for text, encoding in (
        ("sep=;\r\nUser;Token;Label;Expires\r\nann;t-1;Café;24.12.2999 00:00\r\n", "cp1252"),
        ("User name\tToken\tExpiry\r\n\t\t\r\nann\tt-1\t12/24/2999\r\n", "utf-16"),
        ('Our tokens,,\n\n"label", "token", "user",\n"Café"," t-1 ",ann,\n,,\n', "utf-8-sig"),
    ):
        sheet.write_bytes(text.encode(encoding))
        assert run(home, "token", "import", sheet).out == counts(unchanged=1), text


def test_bad_rows_are_named_without_their_secrets(server, http, editor, member, tmp_path):
    sheet = tmp_path / "tokens.csv"
    rows = {
        "hush-1,erin": "has no account",
        "erin,1.23457E+17": "has rounded",
        "erin,hush 2": "holds a space",
        "erin,hush-3,01/02/2031": "two ways",
        "erin,hush-4,,x": "more cells",
        "erin,": "needs a user, and a token",
        f"erin,{member.token}": "another user",
    }
    sheet.write_text("\n".join(["user,token,expires", *rows, "erin,good"]))
    done = run(server, "token", "import", sheet, check=False)
    assert done.out == counts(added=1, refused=len(rows))
    for line, (cause, said) in enumerate(zip(rows.values(), done.err.split("\n"), strict=True), 2):
        assert (said.startswith(f"{sheet}:{line}: "), cause in said) == (True, True), said
    assert "hush" not in done.err
    assert [status(http, "good"), status(http, "hush-3")] == [200, 401]
    sheet.write_text("erin,hush\n")
    assert "no header row" in run(server, "token", "import", sheet, check=False).err


def test_only_a_link_gives_an_account_what_was_imported(server, http, editor, tmp_path):
    owner = (
        '<application:owner id="9" cname="erin.old"><person:firstname>Erin</person:firstname>'
        "<person:lastname>Old</person:lastname></application:owner>"
    )
    (tmp_path / "list.xml").write_text(appdb_list(application(7, "Tool", owner)))
    (tmp_path / "apps.json").write_text(lines(app("wc", owner="erin", isPublic=False)))
    run(server, "import", tmp_path)
    http.post("/apps/v2", json=app("own"), headers=editor.bearer).raise_for_status()
    signed = {"accesstoken": editor.token}
    assert http.get("/apps/v2/wc-1.0", headers=editor.bearer).status_code == 403
    assert http.delete("/rest/1.0/applications/7", params=signed).status_code == 403
    assert "erin.old" in run(server, "user", "list", "--unlinked").out

    run(server, "user", "link", "erin", "erin")
    assert run(server, "user", "link", "erin", "erin.old").out.endswith("who is person 9.")
    (tmp_path / "later.json").write_text(lines(app("later", owner="erin", isPublic=False)))
    assert run(server, "import", tmp_path).out == counts(added=1, unchanged=2)
    for name in ("wc", "own", "later"):
        shown = http.get(f"/apps/v2/{name}-1.0", headers=editor.bearer).json()
        assert shown["result"]["owner"] == "erin"
    history = http.get("/apps/v2/own-1.0/history", headers=editor.bearer).json()["result"]
    assert [event["createdBy"] for event in history] == ["erin"]
    profile = http.get("/rest/1.0/people/profile", params=signed).text
    assert ('id="9"' in profile, "erin@example.org" in profile) == (True, True)
    assert http.delete("/rest/1.0/applications/7", params=signed).status_code == 200
    assert len(run(server, "user", "list", "--unlinked").out.splitlines()) == 1


def test_a_linked_person_is_not_imported_again(install, tmp_path):
    home, path = install(), tmp_path / "people.xml"
    run(home, "user", "add", "ann", "--password", "correct horse")
    person = '<person:person id="2000000"><person:lastname>{}</person:lastname></person:person>'
    path.write_text(appdb_list(person.format(""), datatype="person"))
    run(home, "import", path)
    run(home, "user", "link", "ann", 2000000)
    path.write_text(appdb_list(person.format("Lee"), datatype="person"))
    assert run(home, "import", path).out == counts(unchanged=1)
    assert [each.username for each in records(home, Person) if not each.flags] == ["ann"]


def test_a_person_with_an_account_cannot_be_taken(server, editor, member):
    revision = server.revision
    taken = run(server, "user", "link", "erin", member.person, check=False)
    assert "belongs to the account 'mona'" in taken.err
    assert "No imported person" in run(server, "user", "link", "erin", "mona", check=False).err
    assert server.revision == revision
