"""Signing in, the guards on forms and cookies, tokens and passwords."""

from datetime import timedelta

from polycat.core.identity import tokens
from polycat.core.model.accounts import Account
from polycat.core.model.record import now
from polycat.core.rights import OPERATOR
from tests.web.client import add_entry

COOKIE = "polycat_session"


def test_sign_in_returns_to_the_page_and_sign_out_ends_the_session(editor, visitor):
    client = visitor()
    form = client.open("/account")
    before = client.cookies[COOKIE]
    wrong = form.submit("sign-in", name="erin", password="a wrong one")
    assert (wrong.status, wrong.problem) == (400, "The user name or the password is wrong.")
    assert "a wrong one" not in wrong.response.text
    page = wrong.submit("sign-in", password=editor.password)
    assert (page.url.path, page.user) == ("/account", "erin")
    assert page.response.headers["cache-control"] == "no-store"
    secret, attributes = client.cookies[COOKIE], page.response.history[0].headers["set-cookie"]
    assert secret != before
    assert "; HttpOnly; SameSite=Lax" in attributes
    assert page.submit("sign-out").user == ""
    assert (
        visitor().get("/account", headers={"cookie": f"{COOKIE}={secret}"}).url.path == "/sign-in"
    )


def test_sign_in_never_leads_to_another_site(editor, visitor):
    for target in ("//example.org", "/\\example.org", "https://example.org", "/\t/example.org", ""):
        client = visitor()
        form = client.open("/sign-in", next=target)
        client.follow_redirects = False
        reply = form.submit("sign-in", name="erin", password=editor.password).response
        assert reply.headers["location"] == "/", target


def test_the_cookie_is_secure_under_https(serve):
    server = serve(public_url="https://catalog.example.org/cat", trusted_proxies="127.0.0.1")
    reply = server.http.get("/cat/sign-in", headers={"x-forwarded-proto": "https"})
    assert reply.headers["set-cookie"].endswith("; Path=/cat; HttpOnly; SameSite=Lax; Secure")


def test_wrong_passwords_are_limited(serve, client_of):
    server = serve(rate_limit="on")
    user, form = server.user("erin"), client_of(server).open("/sign-in")
    for _ in range(10):
        assert form.submit("sign-in", name="erin", password="guess").status == 400
    page = form.submit("sign-in", name="erin", password=user.password)
    assert (page.status, page.user) == (429, "")
    assert "Too many wrong passwords" in page.problem


def test_a_form_needs_this_browsers_key(server, editor, member, visitor):
    page, other = visitor(editor).open("/account"), visitor(member).open("/account")
    revision = server.revision
    for key in ("", ".", "é.é", other.fields("create")["key"]):
        assert page.submit("create", key=key).status == 403
    for origin in ("cross-site", "same-site"):
        assert page.submit("create", headers={"sec-fetch-site": origin}).status == 403
    data = {"action": "sign-in", "name": "erin", "password": editor.password}
    assert visitor().post("/sign-in", data=data).status_code == 403
    assert page.client.force("/account", "no-such-form").status == 400
    assert server.revision == revision


def test_cookies_and_tokens_do_not_stand_in_for_each_other(server, http, editor, visitor):
    add_entry(server, editor, "Ice")
    client = visitor(editor)
    as_bearer = {"authorization": f"Bearer {client.cookies[COOKIE]}"}
    for path in ("/gcat/items/ice", "/profiles/v2/me"):
        assert http.get(path, headers=editor.bearer).status_code == 200
        assert client.get(path).status_code == 401
        assert http.get(path, headers=as_bearer).status_code == 401
    assert http.get("/account", headers={"cookie": f"{COOKIE}={editor.token}"}).status_code == 303


def test_every_reply_carries_the_policy(http):
    for path, status in (("/", 200), ("/sign-in", 200), ("/docs", 200), ("/nothing", 404)):
        reply = http.get(path, headers={"accept": "text/html"})
        assert (reply.status_code, reply.text[:9]) == (status, "<!doctype")
        policy = reply.headers["content-security-policy"]
        assert policy.startswith("default-src 'none'")
        assert "frame-ancestors 'none'" in policy
        assert "unsafe" not in policy
    assert http.get("/nothing").text == "There is nothing at this URL.\n"


def test_tokens_with_expiry_and_netfilters(server, http, editor, member, visitor):
    def works(page):
        bearer = {"authorization": "Bearer " + page.all("//*[@id='secret']")[0]}
        return http.get("/profiles/v2/me", headers=bearer).status_code == 200

    form = visitor(editor).open("/account")
    assert not works(form.submit("create", netfilters="192.0.2.0/24"))
    made = form.submit("create", label="CI", days=2, netfilters="192.0.2.7, 127.0.0.0/8")
    assert works(made)
    with server.catalog.reading(OPERATOR) as caller:
        token = tokens.of(caller, caller.get(Account, editor.actor.account))[-1]
    assert timedelta(days=1.9) < token.expires - now() < timedelta(days=2)
    assert not form.client.open("/account").all("//*[@id='secret']")
    for bad in ({"days": 0}, {"days": "1e99"}, {"netfilters": "a/b"}, {"organization": 5}):
        assert form.submit("create", **bad).status == 400, bad
    assert visitor(member).open("/account").submit("revoke", token=token.number).status == 403
    assert works(made)
    assert "CI" not in made.submit("revoke", token=token.number).all("//th")
    assert not works(made)


def test_a_revoked_app_cannot_refresh_its_token(http, editor, visitor):
    def grant(**form):
        return http.post("/token", data=form, auth=(app["consumerKey"], app["consumerSecret"]))

    registered = http.post(
        "/clients/v2", data={"clientName": "CLI"}, auth=("erin", editor.password)
    )
    app = registered.json()["result"]
    held = grant(grant_type="password", username="erin", password=editor.password).json()
    page = visitor(editor).open("/account")
    assert page.all("//tbody//th") == ["CLI app", "No label"]
    page = page.submit("revoke", token=page.all("//button[@name='token']/@value")[0])
    assert page.all("//tbody//th") == ["No label"]
    assert grant(grant_type="refresh_token", refresh_token=held["refresh_token"]).status_code == 400
    bearer = {"authorization": f"Bearer {held['access_token']}"}
    assert http.get("/profiles/v2/me", headers=bearer).status_code == 401


def test_a_new_password_signs_other_browsers_out(editor, visitor):
    form, other = visitor(editor).open("/account"), visitor(editor)
    right = {"current": editor.password, "password": " nouveau é ", "again": " nouveau é "}
    for change, cause in (
        ({"current": "no"}, "current password is wrong"),
        ({"again": "other"}, "differ"),
        ({"password": "a", "again": "a"}, "at least"),
    ):
        assert cause in form.submit("password", **right | change).problem
    assert other.open("/").user == "erin"
    assert form.submit("password", **right).user == "erin"
    assert other.open("/").user == ""
    assert other.sign_in("erin", editor.password).status == 400
    assert other.sign_in("erin", " nouveau é ").user == "erin"
