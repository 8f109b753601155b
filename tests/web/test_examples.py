"""The example bodies of `/openapi.json` and `/docs` are ones that their routes accept."""

import json
import re

import pytest
from lxml import etree

from polycat.gateway.web.metadata import bodies
from tests.aps.packages import package


def without(example, field):
    if isinstance(example, dict):
        return {name: value for name, value in example.items() if name != field}
    root = etree.fromstring(example)
    etree.strip_elements(root, f"{{*}}{field}")
    return etree.tostring(root, encoding="unicode")


def send(http, user, operation, example, auth):
    (method, path), body = operation.split(), bodies.examples()[operation]
    headers = {} if auth else user.bearer
    if body.files:
        fields = {n: ("a.zip", v) if n in body.files else (None, v) for n, v in example.items()}
        content = {"files": fields}
    elif body.form:
        content = {"data": example}
    else:
        headers["content-type"] = body.media_type
        content = {"content": example if body.xml else json.dumps(example)}
    params = {"accesstoken": user.token} if path.startswith("/rest/") else None
    url = path.format_map(body.path)
    return http.request(method, url, params=params, headers=headers, auth=auth, **content)


@pytest.mark.parametrize("whole", [True, False], ids=["whole", "required fields alone"])
def test_each_example_is_accepted_but_not_without_a_required_field(http, admin, whole):
    """No app changes once the webhook exists, and there is no monitor: nothing is contacted."""
    paths = http.get("/openapi.json").json()["paths"]
    values = {"USER_NAME": admin.name, "USER_PASSWORD": admin.password}
    basic = {"POST /clients/v2": (admin.name, admin.password)}
    wrong = []
    for operation, body in bodies.examples().items():
        method, path = operation.split()
        published = paths[path][method.lower()]["requestBody"]["content"]
        content = published.get(body.media_type) or body.described()["content"][body.media_type]
        assert (body.media_type in published) == (path != "/notifications/v2")
        text = re.sub(r"[A-Z]+_[A-Z]+", lambda m: values.get(m[0], m[0]), json.dumps(content))
        example, auth = json.loads(text)["example"], basic.get(operation)
        if not body.xml:
            assert tuple(content["schema"]["required"]) == body.required
            assert set(body.required) <= set(content["schema"]["properties"])
            example |= dict.fromkeys(body.files, package())
            if not whole and body.required and path != "/token":  # each grant needs other fields
                example = {name: example[name] for name in body.required}
        for field in body.required:
            reply = send(http, admin, operation, without(example, field), auth)
            if not reply.is_client_error:
                wrong.append(f"{operation} needs no {field}")
        reply = send(http, admin, operation, example, auth)
        if not reply.is_success:
            wrong.append(f"{operation}: {reply.text[-300:]}")
        elif operation == "PUT /rest/1.0/applications":
            values["APPLICATION_ID"] = etree.fromstring(reply.content)[0].get("id")
        elif operation == "POST /apps/v2":
            values["APP_UUID"] = reply.json()["result"]["uuid"]
        elif operation == "POST /clients/v2":
            client = reply.json()["result"]
            basic["POST /token"] = (client["consumerKey"], client["consumerSecret"])
    assert not wrong, "\n".join(wrong)
    (webhook,) = http.get("/notifications/v2", headers=admin.bearer).json()["result"]
    assert (webhook["attempts"], webhook["lastSent"]) == (0, None)


def test_the_docs_page_gives_each_example_as_a_command(server, visitor):
    commands = visitor().open("/docs").all("//dd[@class='example']")
    assert len(commands) == len(bodies.examples())
    for command in (
        f'curl -X POST -H "gcube-token: $TOKEN" {server.url}/gcat/groups \\'
        """ -H 'Content-Type: application/json' \\"""
        """ -d '{"name": "cryosphere", "title": "Cryosphere"}'""",
        f'curl -X POST -H "Authorization: Bearer $TOKEN" {server.url}/aps/all/ \\'
        " -F package=@Shop-1.0-1.app.zip",
    ):
        assert command in commands
