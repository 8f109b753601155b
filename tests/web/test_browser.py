"""The pages in real Chromium, with the demo catalog, under a path prefix."""

import base64
import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest
from playwright.sync_api import expect

from polycat.gateway import demo

VERIFIER = "v" * 43
CHALLENGE = base64.urlsafe_b64encode(hashlib.sha256(VERIFIER.encode()).digest()).rstrip(b"=")


@pytest.fixture
def server(serve, provider):
    server = serve(public_url="{url}/cat", **provider.settings)
    server.base = f"{server.url}/cat"
    return server


@pytest.fixture
def open_tab(browser):
    """`open_tab(**options)`. A break of the page's policy fails the test."""
    contexts, errors = [], []

    def open_one(**options):
        contexts.append(browser.new_context(**options))
        tab = contexts[-1].new_page()
        tab.on("console", lambda message: errors.append(message.text))
        return tab

    yield open_one
    for context in contexts:
        context.close()
    assert not [error for error in errors if "Content Security Policy" in error]


@pytest.fixture
def app():
    """A browser app on another site: every path shows `app.html`."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("content-type", "text/html")
            self.end_headers()
            self.wfile.write(self.server.html.encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as site:
        site.url, site.html = f"http://localhost:{site.server_port}", ""
        threading.Thread(target=site.serve_forever, args=(0.01,), daemon=True).start()
        yield site
        site.shutdown()


def sign_in(tab, user):
    tab.get_by_label("User name").fill(user.name)
    tab.get_by_label("Password").fill(user.password)
    tab.keyboard.press("Enter")
    expect(tab.locator(".who")).to_have_text(user.name)


def test_search_rate_and_make_a_token_without_javascript(server, http, open_tab):
    demo.fill(server.catalog)
    erin, tab = server.user("erin"), open_tab(java_script_enabled=False)
    tab.goto(server.base)
    tab.get_by_label("Search the catalog").fill("arctic sea ice")
    tab.keyboard.press("Enter")
    tab.get_by_role("heading", name="Arctic sea ice").get_by_role("link").click()
    tab.locator("#agave summary").press("Enter")
    expect(tab.locator("#agave .reply")).to_be_visible()
    expect(tab.locator("#appdb .reply")).to_be_hidden()
    tab.get_by_role("link", name="Sign in").first.click()
    sign_in(tab, erin)
    tab.get_by_label("4 stars").check()
    tab.get_by_role("button", name="Rate").click()
    expect(tab.locator("#ratings")).to_contain_text("Erin Tester")
    tab.locator(".who").click()
    tab.get_by_label("Label", exact=True).fill("laptop")
    tab.get_by_role("button", name="Create token").click()
    bearer = {"authorization": f"Bearer {tab.locator('#secret').inner_text()}"}
    assert http.get("/cat/profiles/v2/me", headers=bearer).json()["result"]["username"] == "erin"
    tab.get_by_role("button", name="Revoke laptop").click()
    expect(tab.get_by_role("status")).to_have_text("The token is revoked.")
    assert http.get("/cat/profiles/v2/me", headers=bearer).status_code == 401


def test_an_app_on_another_site_is_authorized(server, http, editor, member, app, open_tab):
    def ask(**arguments):
        query = urlencode({"client_id": client["consumerKey"], "state": "a b&c", **arguments})
        app.html = f'<a href="{server.base}/authorize?{query}">Connect</a>'
        tab.goto(app.url)
        tab.get_by_text("Connect").click()

    def answer(button):
        tab.get_by_role("button", name=button).click()
        tab.wait_for_url(f"{app.url}/back*")
        url = urlsplit(tab.url)
        answered = dict(parse_qsl(url.query or url.fragment))
        assert answered["state"] == "a b&c"
        return answered

    def fetch(path, **options):
        script = "([url, options]) => fetch(url, options).then(reply => reply.json())"
        return tab.evaluate(script, [server.base + path, options])

    def user_of(tokens):
        bearer = {"authorization": f"Bearer {tokens['access_token']}"}
        return fetch("/profiles/v2/me", headers=bearer)["result"]["username"]

    registration = {"clientName": "Lab portal", "callbackUrl": f"{app.url}/back"}
    registered = http.post("/cat/clients/v2", data=registration, auth=("erin", editor.password))
    client, tab = registered.json()["result"], open_tab()

    ask(response_type="code", code_challenge=CHALLENGE, code_challenge_method="S256")
    sign_in(tab, member)
    expect(tab.get_by_role("heading", level=1)).to_have_text("Authorize Lab portal?")
    grant = {"grant_type": "authorization_code", "client_id": client["consumerKey"]}
    body = urlencode(grant | {"code": answer("Allow")["code"], "code_verifier": VERIFIER})
    form = {"content-type": "application/x-www-form-urlencoded"}
    assert user_of(fetch("/token", method="POST", body=body, headers=form)) == "mona"

    ask(response_type="token")
    assert user_of(answer("Allow")) == "mona"
    ask(response_type="token")
    assert answer("Deny")["error"] == "access_denied"
    ask(response_type="token", redirect_uri=f"{app.url}/elsewhere")
    expect(tab.locator("main")).to_contain_text("redirect_uri is not the callbackUrl")
    ask(response_type="ticket")
    tab.wait_for_url(f"{app.url}/back?error=unsupported_response_type*")


def test_another_site_cannot_post_a_form(server, editor, app, open_tab):
    tab = open_tab()
    tab.goto(f"{server.base}/account")
    sign_in(tab, editor)
    revision, key = server.revision, tab.locator("[name=key]").first.get_attribute("value")
    app.html = f"""<form method="post" action="{server.base}/account">
        <input name="key" value="{key}"><button name="action" value="create">Win</button></form>"""
    tab.goto(app.url.replace("localhost", "127.0.0.1"))  # so close that the cookie goes along
    tab.get_by_text("Win").click()
    expect(tab.locator("main")).to_contain_text("from another site")
    assert server.revision == revision


def test_sign_in_through_the_provider(server, open_tab):
    tab = open_tab()
    tab.goto(f"{server.base}/docs")
    tab.get_by_role("link", name="Sign in").click()
    tab.get_by_role("link", name="Continue with").click()
    expect(tab.locator(".who")).to_have_text("guest")
    assert tab.url == f"{server.base}/docs"


def test_no_page_is_wider_than_a_phone(server, open_tab):
    demo.fill(server.catalog)
    tab = open_tab(viewport={"width": 320, "height": 640})
    tab.goto(f"{server.base}/sign-in")
    sign_in(tab, server.user("root", "admin"))
    entry = tab.locator(".result h3 a").first.get_attribute("href").removeprefix("/cat")
    admin = (f"/admin{page}" for page in ("", "/users", "/users/demo", "/moderation"))
    for path in ("/", entry, f"{entry}/edit", "/docs", "/account", "/packages", *admin):
        assert tab.goto(server.base + path).ok
        assert tab.evaluate("document.documentElement.scrollWidth") == 320, path
