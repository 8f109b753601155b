"""The typed records that the catalog stores.

A stored document is a record's fields as JSON, without those at their default. So a field's name
and its default are part of the storage format: changing either needs a migration.
"""

import functools
import importlib
import pkgutil

from polycat.core.model.record import Record


@functools.cache
def record_types() -> dict[int, type[Record]]:
    """Every type of record in this package, by the code of its kind."""
    found: dict[int, type[Record]] = {}
    for module in pkgutil.iter_modules(__path__, f"{__name__}."):
        for member in vars(importlib.import_module(module.name)).values():
            declared = isinstance(member, type) and issubclass(member, Record)
            if declared and "kind" in vars(member):
                other = found.setdefault(member.kind.code, member)
                if other is not member:
                    raise TypeError(f"{member.__name__} and {other.__name__} share a kind's code")
    return found
