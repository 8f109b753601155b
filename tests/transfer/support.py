"""Invented records, and the command line run in this process, where a call costs no start-up."""

import json
import os
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from io import StringIO
from unittest import mock

from polycat.core.caller import ANY_STATE
from polycat.core.model.entry import Entry
from polycat.core.rights import OPERATOR
from polycat.core.search.filters import EVERYTHING
from polycat.gateway import cli

APPDB = "http://appdb.egi.eu/api/1.0"


@dataclass
class Done:
    status: int
    out: str
    err: str


def run(installation, *arguments, check=True, **variables):
    """`check`: whether it must succeed or must fail; None for either."""
    out, err = StringIO(), StringIO()
    with (
        mock.patch.dict(os.environ, installation.environment | variables),
        mock.patch.object(sys, "argv", ["polycat", *map(str, arguments)]),
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        try:
            cli.main()
        except SystemExit as end:
            status = end.code or 0
    if isinstance(status, str):
        err.write(status)
    done = Done(int(bool(status)), out.getvalue().strip(), err.getvalue().strip())
    assert check is None or done.status == (0 if check else 1), done
    return done


def counts(added=0, updated=0, unchanged=0, refused=0):
    return f"{added} added, {updated} updated, {unchanged} unchanged, {refused} refused"


def records(installation, kind=Entry):
    with installation.catalog.reading(OPERATOR) as caller:
        return caller.all(kind, EVERYTHING, admit=ANY_STATE)


def named(installation):
    return {entry.name: entry for entry in records(installation)}


def dataset(name, **fields):
    return {
        "name": name,
        "title": name.title(),
        "license_id": "cc-by",
        "private": False,
        "metadata_created": "2019-01-02T03:04:05.000006",
        "metadata_modified": "2020-01-02T03:04:05.000006",
        "resources": [],
        **fields,
    }


def lines(*values):
    return "".join(json.dumps(value, ensure_ascii=False) + "\n" for value in values)


def app(name, **fields):
    return {
        "name": name,
        "version": "1.0",
        "label": name.title(),
        "executionSystem": "hpc.example.org",
        "executionType": "CLI",
        "parallelism": "SERIAL",
        "deploymentPath": "apps",
        "templatePath": "run.sh",
        "testPath": "test.sh",
        **fields,
    }


def application(number, name, more=""):
    return (
        f'<application:application id="{number}" cname="tool.{number}">'
        f"<application:name>{name}</application:name>"
        "<application:addedOn>2015-01-02T03:04:05</application:addedOn>"
        '<application:category id="1" primary="true">Applications</application:category>'
        f'<discipline:discipline id="998">Other</discipline:discipline>{more}'
        "</application:application>\n"
    )


def appdb_list(*items, datatype="application", **attributes):
    prefixes = ("appdb", "application", "discipline", "person")
    head = [f'xmlns:{prefix}="{APPDB}/{prefix}"' for prefix in prefixes]
    head += [f'{key}="{value}"' for key, value in attributes.items()]
    start = f'<appdb:appdb {" ".join(head)} datatype="{datatype}" type="list">'
    return f"{start}\n{''.join(items)}</appdb:appdb>\n"
