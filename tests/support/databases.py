"""Empty catalogs for tests: SQLite, or PostgreSQL where POLYCAT_TEST_POSTGRESQL names a server."""

import os
import secrets
import shutil
from urllib.parse import urlsplit

import psycopg
import pytest

from polycat.gateway.settings import Settings
from polycat.gateway.wiring import open_catalog

POSTGRESQL = os.environ.get("POLYCAT_TEST_POSTGRESQL", "")
needs_postgresql = pytest.mark.skipif(not POSTGRESQL, reason="POLYCAT_TEST_POSTGRESQL is not set")


class Databases:
    """Copies a migrated template, which is far quicker than migrating for each test."""

    def __init__(self, folders):
        self._folders = folders
        self._templates = {}
        self.made = []

    def new(self, postgresql=bool(POSTGRESQL), migrated=True):
        """The settings, by name, of a new empty catalog."""
        place = {"data": str(self._folders.mktemp("catalog"))}
        template = self._template(postgresql) if migrated else None
        if postgresql:
            name = f"polycat_test_{secrets.token_hex(8)}"
            source = f" TEMPLATE {_name(template['database_url'])}" if template else ""
            _run(f"CREATE DATABASE {name}{source}")
            place["database_url"] = urlsplit(POSTGRESQL)._replace(path=f"/{name}").geturl()
            self.made.append(name)
        elif template:
            shutil.copytree(template["data"], place["data"], dirs_exist_ok=True)
        return place

    def drop(self, *, templates=False):
        kept = {_name(t.get("database_url", "")) for t in self._templates.values() if not templates}
        for name in set(self.made) - kept:
            _run(f"DROP DATABASE {name} WITH (FORCE)")
            self.made.remove(name)

    def _template(self, postgresql):
        if postgresql not in self._templates:
            self._templates[postgresql] = place = self.new(postgresql, migrated=False)
            open_catalog(Settings(**place)).close()
        return self._templates[postgresql]


def _name(url):
    return urlsplit(url).path[1:]


def _run(statement):
    with psycopg.connect(POSTGRESQL, autocommit=True) as connection:
        connection.execute(statement)
