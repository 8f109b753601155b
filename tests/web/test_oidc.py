"""Signing in through OpenID Connect."""

import base64
import json

import pytest

from tests.web.provider import new_key


@pytest.fixture
def server(serve, provider):
    return serve(**provider.settings)


def sign_in(client):
    return client.open("/account").follow("Continue with 127.0.0.1")


def test_the_first_visit_makes_a_plain_account_and_the_next_finds_it(provider, visitor):
    provider.profile = {"preferred_username": "Zoë@example.org", "name": "Zoë Example"}
    page = sign_in(visitor())
    assert (page.url.path, page.user) == ("/account", "zoe")
    assert "Zoë Example zoe · user · guests" in page.text
    assert "no password" in page.text
    assert visitor().sign_in("zoe", "").status == 400
    provider.profile = {"preferred_username": "renamed"}
    provider.published_key = provider.signing_key = new_key()
    assert sign_in(visitor()).user == "zoe"


def test_a_name_or_an_address_never_leads_to_an_existing_account(provider, admin, visitor):
    for subject, name, expected in (
        ("a", "root", "root-2"),
        ("b", "me", "me-2"),
        ("c", "李", "guest"),
    ):
        provider.claims = {"sub": subject, "preferred_username": name, "email": "root@example.org"}
        page = sign_in(visitor())
        assert page.user == expected
        assert page.client.open("/admin").status == 403


def test_a_removed_account_stays_out(provider, admin, visitor):
    name = sign_in(visitor()).user
    visitor(admin).open(f"/admin/users/{name}").submit("remove", confirm=name)
    assert "has been removed" in sign_in(visitor()).text


def test_a_wrong_id_token_signs_nobody_in(server, provider, visitor):
    def refused():
        page = sign_in(visitor())
        return (page.status, "ID token is not valid" in page.text) == (403, True)

    revision = server.revision
    for wrong in ({"iss": "https://example.org"}, {"aud": "x"}, {"nonce": "x"}, {"exp": 1}):
        provider.claims = {"sub": "a"} | wrong
        assert refused(), wrong
    provider.claims = {"sub": ""}
    assert refused()
    provider.claims, provider.signing_key = {"sub": "a"}, new_key()
    assert refused()
    signed = provider.id_token
    header = base64.urlsafe_b64encode(json.dumps({"alg": "none"}).encode()).decode().rstrip("=")
    provider.id_token = lambda nonce: f"{header}.{signed(nonce).split('.')[1]}."
    assert refused()
    assert server.revision == revision


def test_the_answer_counts_once_and_in_the_browser_that_asked(visitor):
    client, other = visitor(), visitor()
    other.get("/sign-in/oidc", follow_redirects=False)
    at_provider = client.get("/sign-in/oidc", follow_redirects=False).headers["location"]
    callback = client.get(at_provider, follow_redirects=False).headers["location"]
    assert (visitor().open(callback).status, other.open(callback).status) == (403, 403)
    assert "access_denied" in client.open(f"{callback}&error=access_denied").text
    assert client.open(callback).user == "guest"
    assert client.open(callback).status == 403


def test_a_failing_provider_gets_a_clear_page(provider, visitor):
    for path, answer, status in (
        ("/.well-known/openid-configuration", (200, {"issuer": "https://example.org"}), 503),
        ("/token", (500, {}), 503),
        ("/token", (200, [1]), 503),
        ("/token", (200, {}), 503),
        ("/token", (401, {"error": "invalid_client"}), 403),
        ("/keys", (200, {}), 503),
    ):
        provider.answers = {path: answer}
        page = sign_in(visitor())
        assert (page.status, page.user) == (status, ""), (path, answer)
        assert "provider" in page.text


def test_without_an_issuer_there_is_no_such_sign_in(serve, client_of):
    client = client_of(serve())
    assert "Continue with" not in client.open("/sign-in").text
    assert client.open("/sign-in/oidc").status == 404
