"""The dialects. A new one is a package with a `DIALECT`, and its name here."""

import importlib
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from polycat.dialects.wire.api import Dialect

DIALECT_NAMES = ("appdb", "gcat", "aps", "agave")


def dialects(names: Iterable[str] = DIALECT_NAMES) -> list["Dialect"]:
    """Imported only now, so that commands that need none start quickly."""
    return [importlib.import_module(f"polycat.dialects.{name}.dialect").DIALECT for name in names]
