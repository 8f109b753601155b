"""The licences that an entry may name.

`licenses.csv` holds the facts of the Open Knowledge Foundation's list (PDDL 1.0), and the older ids
that CKAN sites use.
"""

import csv
import functools
from importlib import resources
from typing import NamedTuple

APPROVED = "approved"
UNSPECIFIED = "notspecified"  # shown for an entry that names none


class License(NamedTuple):
    id: str
    title: str
    url: str = ""
    maintainer: str = ""
    family: str = ""
    status: str = ""
    open_definition: str = ""  # each body's verdict: approved, rejected or not reviewed
    open_source: str = ""
    domains: str = ""  # some of `content data software`

    @property
    def is_open(self) -> bool:
        return APPROVED in (self.open_definition, self.open_source)


def find(license_id: str) -> License | None:
    """The licence with this id in any case."""
    return _by_id().get(license_id.lower())


def known() -> list[License]:
    return list(_by_id().values())


def stored_id(license_id: str) -> str:
    """What an entry keeps of an id: the list's spelling, and nothing for "not specified"."""
    spelling = listed.id if (listed := find(license_id)) else license_id
    return "" if spelling == UNSPECIFIED else spelling


@functools.cache
def _by_id() -> dict[str, License]:
    table = resources.files(__package__).joinpath("licenses.csv").read_text("utf-8")
    return {row["id"].lower(): License(**row) for row in csv.DictReader(table.splitlines())}
