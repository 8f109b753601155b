"""Users and roles, and use per dialect."""

from datetime import timedelta

from polycat.core import usage
from polycat.core.errors import Unavailable
from polycat.core.model.record import now
from polycat.core.model.usage import Tally, Usage
from polycat.core.rights import OPERATOR
from polycat.core.search.filters import EVERYTHING
from polycat.gateway.web import counting
from tests.support.server import wait_until

PAGES = ("/admin", "/admin/users", "/admin/users/erin", "/admin/moderation")


def test_only_admins_get_in(server, editor, admin, visitor):
    anonymous, other, boss = visitor(), visitor(editor), visitor(admin)
    revision = server.revision
    for path in PAGES:
        assert anonymous.open(path).url.path == "/sign-in"
        assert (other.open(path).status, boss.open(path).status) == (403, 200)
    assert other.force("/admin/users/erin", "save", role="admin").status == 403
    assert server.revision == revision


def test_an_accounts_life(admin, visitor):
    users = visitor(admin).open("/admin/users")
    ann = {"name": "ann", "full_name": "Ann Lee", "email": "al@example.org", "password": "secret"}
    for change, cause in (
        ({"name": "root"}, "is taken"),
        ({"name": "a b"}, "not allowed"),
        ({"email": "nowhere"}, "not an e-mail address"),
        ({"role": "king"}, "role must be one of"),
    ):
        assert cause in users.submit("add", **ann | change).problem
    users.submit("add", **ann, organization="lab")
    assert users.client.open("/admin/users", q="AL@").all("//tbody//a") == ["ann"]
    own = visitor().sign_in("ann", "secret").client
    assert "ann · user · lab" in own.open("/account").text
    page = users.client.open("/admin/users/ann")
    page = page.submit("save", role="editor", organizations="lab, field")
    assert "ann · editor · lab, field" in own.open("/account").text
    assert page.submit("save", role="admin", organizations="").status == 400
    assert own.open("/admin").status == 403
    page.submit("save", password="another")
    assert own.open("/").user == ""
    assert own.sign_in("ann", "another").user == "ann"
    assert page.submit("remove", confirm="an").status == 400
    assert page.submit("remove", confirm="ann").all("//tbody//a") == ["root"]
    assert own.open("/").user == ""


def test_an_admin_cannot_lock_themselves_out(admin, visitor):
    page = visitor(admin).open("/admin/users/root")
    assert "Only another admin" in page.submit("save", role="user").problem
    assert "Only another admin" in page.submit("remove", confirm="root").problem


def clients(page, dialect):
    rows = page.root.xpath(f"//section[@id='{dialect}']//tbody/tr")
    return {row[0].text: (row[1].text, row[2].text) for row in rows}


def saved(server):
    with server.catalog.reading(OPERATOR) as caller:
        return caller.all(Usage, EVERYTHING)


def test_use_adds_up_across_workers(serve, server, admin, visitor):
    other, agent = serve(**server.settings), {"user-agent": "python-requests/2.31.0 (Linux)"}
    client = visitor(admin)
    revision = server.revision
    for worker in (server, other):
        worker.http.get("/apps/v2", headers=agent)
        worker.http.get("/apps/v2/none", headers=agent)
        worker.http.get("/gcat/items", headers={"user-agent": "<>"})
        worker.http.get("/aps/icon.png", headers={"accept": "image/avif,image/*"})
    assert server.revision == revision
    assert clients(client.open("/admin"), "agave") == {"python-requests/2.31": ("2", "1")}
    other.stop()
    page = client.open("/admin")
    assert clients(page, "agave") == {"python-requests/2.31": ("4", "2")}
    assert clients(page, "gcat") == {"Not stated": ("2", "2")}
    assert clients(page, "aps") == {}


def test_counts_outlast_an_outage_and_are_bounded(monkeypatch, serve):
    def unavailable(*_):
        failures.append(None)
        raise Unavailable("The database does not answer.")

    failures, add = [], usage.add
    monkeypatch.setattr(counting, "FLUSH_SECONDS", 0.05)
    monkeypatch.setattr(usage, "add", unavailable)
    server = serve()
    with server.catalog.writing(OPERATOR) as caller:
        caller.transaction.put(Usage(day=now().date() - timedelta(days=90), api="aps"))
    for number in range(60):
        server.http.get("/apps/v2", headers={"user-agent": f"client{number}"})
    wait_until(lambda: len(failures) > 1, "two attempts to save")
    monkeypatch.setattr(usage, "add", add)
    wait_until(lambda: saved(server)[-1].api == "agave", "the counts")
    server.stop()
    (day,) = saved(serve(**server.settings))
    assert len(day.clients) == usage.MOST_CLIENTS + 1
    assert sum(day.clients.values(), Tally()) == Tally(requests=60)
