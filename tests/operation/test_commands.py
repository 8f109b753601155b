"""`serve`, `user` and `token`, beside a running server."""

import re
import subprocess
import sys
from urllib.parse import urlsplit

import httpx

from tests.support.clients import Facts, GCat, publish


def status(server, token):
    item = {"name": f"item{server.revision}", "license_id": "MIT"}
    return server.http.post("/gcat/items", json=item, headers={"gcube-token": token}).status_code


def test_the_server_sees_each_command_on_its_next_request(server):
    server.cli("user", "add", "ann", "--email", "ann@example.org", input="secret\nsecret\n")
    printed = server.cli("token", "create", "ann", "--org", "polar", "--expires", 2).stdout
    token = printed.removesuffix("\n")
    assert re.fullmatch(r"\S+", token)
    assert server.http.get("/clients/v2", auth=("ann", "secret")).status_code == 200
    assert status(server, token) == 403

    server.cli("user", "update", "ann", "--role", "editor", "--password", "another")
    assert status(server, token) == 201
    assert server.http.get("/clients/v2", auth=("ann", "secret")).status_code == 401
    assert re.search(
        r"ann +editor .* ann@example.org +default,polar", server.cli("user", "list").stdout
    )

    listed = server.cli("token", "list").stdout
    assert token not in listed
    server.cli("token", "revoke", re.search(r"(\d+) +ann +polar", listed)[1])
    assert status(server, token) == 401

    token = server.cli("token", "create", "ann").stdout.strip()
    assert status(server, token) == 201
    server.cli("user", "remove", "ann")
    assert status(server, token) == 401


def test_a_mistake_gets_one_sentence(server, editor):
    port = urlsplit(server.url).port
    mistakes = [
        (["user", "add", "erin", "--password", "secret"], {}, "'erin' is taken"),
        (["user", "add", "me", "--password", "secret"], {}, "not allowed"),
        (["user", "add", "bob", "--password", "x"], {}, "at least 4"),
        (["user", "add", "bob", "--password", "secret", "--email", "bob"], {}, "e-mail address"),
        (["token", "create", "nobody"], {}, "no account 'nobody'"),
        (["token", "create", "erin", "--from", "10.0.0.0/99"], {}, "CIDR"),
        (["serve", "--port", port], {}, "in use"),
        (["serve", "--tls-cert", "no.pem", "--tls-key", "no.pem"], {}, "no.pem"),
        (["serve"], {"POLYCAT_RATE_LIMIT": "fast"}, "POLYCAT_RATE_LIMIT"),
        (["user", "list"], {"POLYCAT_DIALECTS": "soap"}, "POLYCAT_DIALECTS"),
        (
            ["user", "list"],
            {"POLYCAT_DATABASE_URL": "postgresql://u:hush@127.0.0.1:1/x"},
            "refused",
        ),
    ]
    revision = server.revision
    for arguments, env, cause in mistakes:
        done = server.cli(*arguments, env=env, check=False)
        assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1), done.stderr
        assert cause in done.stderr
        assert "hush" not in done.stderr
    assert server.revision == revision


def test_account_commands_load_no_heavy_library(install):
    """That is what keeps their start well under a second."""
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "polycat", "user", "list"],
        env=install().environment,
        capture_output=True,
        text=True,
        check=True,
    )
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"sqlalchemy", "alembic", "authlib", "httpx", "uvicorn", "jsonschema"}


def test_the_demo_prints_requests_that_work_and_a_sign_in(serve_process):
    first = serve_process("--demo")
    password = re.search(r"password (\S+)", first.output)[1]
    for restarted in (False, True):
        server = serve_process("--demo", **first.settings) if restarted else first
        examples = re.findall(r"^\w+ +(curl .*)$", server.output, re.MULTILINE)
        assert len(examples) == 4
        for example in examples:
            reply = subprocess.run(
                f"{example} -sS --fail --noproxy '*'", shell=True, capture_output=True
            )
            assert (reply.returncode, len(reply.stdout) > 30) == (0, True), example
        assert server.http.get("/clients/v2", auth=("demo", password)).status_code == 200
        assert 30 <= len(server.http.get("/apps/v2").json()["result"]) <= 60


def test_the_demo_leaves_a_real_catalog_alone(server, editor, serve_process):
    publish(server, GCat, editor, "real", Facts("Real"))
    revision = server.revision
    assert "not empty" in serve_process("--demo", **server.settings).output
    assert server.revision == revision


def test_only_the_chosen_dialects_are_served(serve):
    http = serve(dialects="gcat,agave").http
    replies = map(http.get, ("/gcat/items", "/apps/v2", "/rest/1.0/applications", "/aps/"))
    assert [reply.status_code for reply in replies] == [401, 200, 404, 404]


def test_serve_speaks_tls(serve_process, certificate):
    server = serve_process("--tls-cert", certificate.chain, "--tls-key", certificate.key)
    with httpx.Client(verify=certificate.trust, trust_env=False) as client:
        tenant = client.get(f"{server.url}/tenants").json()["result"][0]
    assert tenant["baseUrl"] == server.url
    assert server.url.startswith("https://")
