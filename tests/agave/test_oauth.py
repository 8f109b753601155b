"""Clients, and every grant at `/token`."""

import base64
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from urllib.parse import parse_qsl

import pytest
from authlib.oauth2.rfc7636 import create_s256_code_challenge

from polycat.core.errors import Invalid
from polycat.core.identity import accounts, clients
from polycat.core.model.accounts import Purpose
from polycat.core.model.clients import Client
from polycat.core.rights import OPERATOR
from polycat.dialects.agave.oauth import consent
from tests.agave.support import error, result
from tests.support.server import PASSWORD

CLIENTS = "/clients/v2"
CALLBACK = "https://portal.example.org/back?site=1"
VERIFIER = "v" * 43


def register(http, user, name="portal"):
    body = {"clientName": name, "callbackUrl": CALLBACK}
    client = result(http.post(CLIENTS, data=body, auth=(user.name, PASSWORD)), 201)
    return client["consumerKey"], client["consumerSecret"]


def ask(http, keys, grant, **fields):
    form = {"grant_type": grant, "scope": "PRODUCTION", **fields}
    return http.post("/token", data=form, auth=keys)


def sign_in(http, keys, name="mona"):
    return ask(http, keys, "password", username=name, password=PASSWORD).raise_for_status().json()


def holder(http, token):
    reply = http.get("/profiles/v2/me", headers={"Authorization": f"Bearer {token}"})
    return reply.json()["result"].get("username")


def failure(reply):
    assert list(reply.json()) == ["error", "error_description"], reply.text
    return reply.status_code, reply.json()["error"]


@pytest.fixture
def keys(http, member):
    return register(http, member)


def test_clients(http, member, stranger, admin):
    mona, sven = ("mona", PASSWORD), ("sven", PASSWORD)
    made = result(http.post(CLIENTS, json={"clientName": "my/app", "tier": "Gold"}, auth=mona), 201)
    assert (made["key"], made["secret"]) == (made["consumerKey"], made["consumerSecret"])
    shown = {key: value for key, value in made.items() if "secret" not in key.lower()}
    url = made["_links"]["self"]["href"]
    assert [result(http.get(url, auth=mona))] == result(http.get(CLIENTS, auth=mona)) == [shown]
    assert result(http.get(CLIENTS, auth=("root", PASSWORD))) == []
    error(http.delete(url, auth=sven), 404)
    register(http, stranger, "my/app")
    subscriptions = result(http.get(f"{url}/subscriptions", auth=mona))
    assert {"name": "Apps", "context": "/apps", "apiName": "Apps"}.items() < subscriptions[
        0
    ].items()
    result(http.post(f"{url}/subscriptions", data={"apiName": "*"}, auth=mona))
    for cause, body in [
        ("clientName", {}),
        ("clientName", {"clientName": ".."}),
        ("taken", {"clientName": "my/app"}),
        ("callbackUrl", {"clientName": "a", "callbackUrl": "javascript:alert(1)"}),
        ("callbackUrl", {"clientName": "a", "callbackUrl": "http://[broken"}),
    ]:
        assert cause in error(http.post(CLIENTS, json=body, auth=mona), 400)
    for options in ({}, {"auth": ("mona", "wrong")}, {"headers": member.bearer}):
        refused = http.get(CLIENTS, **options)
        assert error(refused, 401)
        assert "fault" not in refused.json()


def test_password_and_refresh(server, http, keys, stranger):
    reply = ask(http, keys, "password", username="sven", password=PASSWORD)
    first = reply.json()
    assert reply.headers["cache-control"] == "no-store"
    assert first == {"scope": "default", "token_type": "bearer", "expires_in": 14400} | {
        key: first[key] for key in ("access_token", "refresh_token")
    }
    assert holder(http, first["access_token"]) == "sven"
    assert holder(http, first["refresh_token"]) is None
    for wrong_keys, token in ((register(http, stranger), "refresh_token"), (keys, "access_token")):
        refused = ask(http, wrong_keys, "refresh_token", refresh_token=first[token])
        assert failure(refused) == (400, "invalid_grant")

    def refresh(_):
        return ask(http, keys, "refresh_token", refresh_token=first["refresh_token"])

    with ThreadPoolExecutor(6) as pool:
        won, *lost = sorted(pool.map(refresh, range(6)), key=lambda reply: reply.status_code)
    assert {failure(reply) for reply in lost} == {(400, "invalid_grant")}
    assert holder(http, won.json()["access_token"]) == "sven"
    assert won.json()["refresh_token"] != first["refresh_token"]


def test_a_token_works_in_the_other_dialects(http, keys, owner):
    owner.add()
    token = sign_in(http, keys)["access_token"]
    assert http.get("/gcat/items/wc-1-0", headers={"gcube-token": token}).json()["version"] == "1.0"


def test_client_credentials_and_admin_password(http, keys, admin, stranger):
    own = ask(http, keys, "client_credentials").json()
    assert (holder(http, own["access_token"]), "refresh_token" in own) == ("mona", False)

    def impersonate(name, target):
        fields = {"username": name, "password": PASSWORD, "token_username": target}
        return ask(http, keys, "admin_password", **fields)

    assert holder(http, impersonate("root", "sven").json()["access_token"]) == "sven"
    assert failure(impersonate("sven", "root")) == (400, "invalid_grant")
    assert failure(impersonate("root", "nobody")) == (400, "invalid_grant")


def test_errors(server, http, keys):
    before = server.revision
    mona = {"username": "mona", "password": PASSWORD}
    for expected, reply in [
        *(
            ((401, "invalid_client"), ask(http, wrong, "password", **mona))
            for wrong in (None, (keys[0], "wrong"), ("ü\x00", keys[1]), (keys[0], ""))
        ),
        ((400, "invalid_grant"), ask(http, keys, "password", username="mona", password="wrong")),
        ((400, "invalid_request"), ask(http, keys, "password", username="mona")),
        ((400, "invalid_request"), ask(http, keys, "admin_password", **mona)),
        ((400, "invalid_request"), ask(http, keys, "")),
        ((400, "invalid_request"), http.post("/token", json={"grant_type": 5}, auth=keys)),
        ((400, "unsupported_grant_type"), ask(http, keys, 'ma"gic ü')),
        ((400, "invalid_request"), http.post("/revoke", auth=keys)),
        ((401, "invalid_client"), http.post("/revoke", data={"token": "x"})),
    ]:
        assert failure(reply) == expected, reply.request.content
    for header in (b"Basic !", b"Basic \xff", b"Basic " + base64.b64encode(b"\xff:\xfe"), b"Basic"):
        form = {"grant_type": "client_credentials"}
        reply = http.post("/token", data=form, headers={"Authorization": header})
        assert failure(reply) == (401, "invalid_client")
        assert "key or secret" in reply.json()["error_description"]
    assert server.revision == before


def test_revoking(http, keys, stranger):
    def revoke(token, by=keys):
        return http.post("/revoke", data={"token": token}, auth=by)

    pair = sign_in(http, keys)
    assert revoke(pair["access_token"], register(http, stranger)).status_code == 400
    assert holder(http, pair["access_token"]) == "mona"
    for token in (pair["access_token"], "unknown"):
        reply = revoke(token)
        assert (reply.status_code, reply.content) == (200, b"")
    assert holder(http, pair["access_token"]) is None
    pair = ask(http, keys, "refresh_token", refresh_token=pair["refresh_token"]).json()
    revoke(pair["refresh_token"])
    assert holder(http, pair["access_token"]) is None
    assert ask(http, keys, "refresh_token", refresh_token=pair["refresh_token"]).status_code == 400


def test_a_client_ends_with_its_deletion_or_its_owner(http, keys, stranger, root):
    pair, svens = sign_in(http, keys, "sven"), register(http, stranger)
    result(http.delete(f"{CLIENTS}/portal", auth=("mona", PASSWORD)))
    assert holder(http, pair["access_token"]) is None
    result(root.send("DELETE", "/profiles/v2/sven"))
    for gone in (keys, svens):
        assert failure(ask(http, gone, "client_credentials")) == (401, "invalid_client")


def test_a_client_with_a_given_key_and_secret(server, http, member):
    with server.catalog.writing(OPERATOR) as caller:
        account = accounts.named(caller, "mona")
        client, _ = clients.register(caller, account, Client(name="old", key="K"), "old secret")
    assert "old secret" not in repr(client)
    assert holder(http, sign_in(http, ("K", "old secret"))["access_token"]) == "mona"


def approve(server, user, keys, **arguments):
    """What the consent page sends to the callback."""
    with server.catalog.writing(user.actor) as caller:
        request = consent.check(caller, {"client_id": keys[0], "response_type": "code"} | arguments)
        url = request.approve(caller)
    assert url.startswith(CALLBACK + ("#" if arguments.get("response_type") == "token" else "&"))
    return dict(parse_qsl(url[len(CALLBACK) + 1 :]))


def test_authorization_code(server, http, keys, stranger, monkeypatch):
    answer = approve(server, stranger, keys, redirect_uri=CALLBACK, state="a&b")
    assert answer["state"] == "a&b"
    good = {"code": answer["code"], "redirect_uri": CALLBACK}
    assert holder(http, answer["code"]) is None
    for by, fields in [
        (register(http, stranger), good),
        (keys, good | {"redirect_uri": "https://other.example.org/"}),
        (None, good | {"client_id": keys[0]}),
        (None, good | {"client_id": keys[0], "code_verifier": VERIFIER}),
    ]:
        assert failure(ask(http, by, "authorization_code", **fields))[0] == 400
    pair = ask(http, keys, "authorization_code", **good).json()
    assert holder(http, pair["access_token"]) == "sven"
    assert failure(ask(http, keys, "authorization_code", **good)) == (400, "invalid_grant")
    monkeypatch.setitem(clients.LIFETIMES, Purpose.CODE, timedelta(0))
    late = ask(http, keys, "authorization_code", **approve(server, stranger, keys))
    assert failure(late) == (400, "invalid_grant")


def test_pkce_needs_no_secret(server, http, keys, member):
    for challenge in (
        {"code_challenge": create_s256_code_challenge(VERIFIER), "code_challenge_method": "S256"},
        {"code_challenge": VERIFIER},
    ):
        fields = approve(server, member, keys, **challenge) | {"client_id": keys[0]}
        assert failure(ask(http, keys, "authorization_code", **fields)) == (400, "invalid_request")
        wrong = ask(http, None, "authorization_code", code_verifier="w" * 43, **fields)
        assert failure(wrong) == (400, "invalid_grant")
        pair = ask(http, None, "authorization_code", code_verifier=VERIFIER, **fields).json()
        assert holder(http, pair["access_token"]) == "mona"


def test_implicit_tokens_and_bad_requests(server, http, keys, member):
    implicit = approve(server, member, keys, response_type="token")
    assert (holder(http, implicit["access_token"]), "refresh_token" in implicit) == ("mona", False)
    before = server.revision
    for expected, arguments in [
        ("unsupported_response_type", {"response_type": "id_token"}),
        ("invalid_request", {"code_challenge": "short"}),
        ("invalid_request", {"code_challenge": VERIFIER, "code_challenge_method": "MD5"}),
    ]:
        assert approve(server, member, keys, **arguments)["error"] == expected
    for arguments in ({"client_id": "unknown"}, {"redirect_uri": CALLBACK + "x"}):
        with pytest.raises(Invalid, match=next(iter(arguments))):
            approve(server, member, keys, **arguments)
    assert server.revision == before
