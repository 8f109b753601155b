"""Metrics and the log."""

import json

from prometheus_client.parser import text_string_to_metric_families

from polycat.core import entries
from polycat.core.model.entry import Entry, Origin
from polycat.core.rights import OPERATOR
from tests.support.clients import CLIENTS, Facts
from tests.support.server import wait_until
from tests.support.wording import refusal


def counts(server):
    families = text_string_to_metric_families(server.http.get("/metrics").text)
    samples = (
        s for family in families for s in family.samples if s.name.endswith("requests_total")
    )
    labels = ("dialect", "route", "method", "status")
    found = {tuple(sample.labels[label] for label in labels): sample.value for sample in samples}
    return {key: count for key, count in found.items() if key[0] != "health"}


def test_metrics_add_up_across_workers(serve_process):
    server, workers, sent = serve_process("--workers", 2), set(), 0
    server.http.headers["Connection"] = "close"

    def both_workers_answered():
        nonlocal sent
        sent += 1
        workers.add(server.http.get(f"/apps/v2/app{sent}").headers["x-request-id"][:8])
        return len(workers) == 2

    wait_until(both_workers_answered, "both workers", 90)
    server.http.request("LOCK", "/gcat/invented")
    expected = {
        ("agave", "/apps/v2/{id}", "GET", "404"): sent,
        ("gcat", "unknown", "OTHER", "404"): 1,
    }
    assert wait_until(lambda: counts(server) == expected, "the counts")


def test_the_log_is_json_with_a_request_id_and_no_credentials(serve_process):
    server = serve_process(access_log=True)
    editor = server.user("erin", "editor")
    replies = [dialect(server.http, editor).create("a1", Facts("One")) for dialect in CLIENTS]
    signed = {"username": "erin", "passwd": editor.password, "apikey": editor.token}
    replies.append(server.http.get("/rest/1.0/vos/%0A%1B[2J", params=signed))
    wait_until(lambda: replies[-1].headers["x-request-id"] in server.output, "the last line")

    lines = {line["request_id"]: line for line in map(json.loads, server.output.splitlines()[1:])}
    for reply in replies:
        assert lines[reply.headers["x-request-id"]]["status"] == reply.status_code
    assert lines[replies[1].headers["x-request-id"]]["user"] == "erin"
    for secret in (editor.token, "horse", "\x1b"):
        assert secret not in server.output


def test_a_fault_is_logged_and_its_cause_stays_out_of_the_reply(server, editor, caplog):
    with server.catalog.writing(OPERATOR) as caller:
        entries.create(caller, Entry(origin=Origin.DATASET, name="broken"))
        caller.store.settle()
        damage = "UPDATE record SET document = ? WHERE id < ?"
        caller.store.connection.rows(damage, (b"{", 2 << 32))
    entry = Entry(origin=Origin.DATASET, number=1_000_000, name="broken", app_id="broken")
    for dialect in CLIENTS:
        status, message = refusal(dialect, dialect(server.http, editor).get(entry))
        assert (status, message.strip()) == (500, "The server failed. Its log has the cause.")
    assert caplog.text.count("DecodeError") >= 4
    caplog.clear()
