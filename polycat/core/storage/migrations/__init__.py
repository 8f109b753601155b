"""The schema's history. Alembic is slow to import, so it loads only when there is work for it."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sqlalchemy import Connection

HEAD = "0001"


def upgrade(connection: "Connection") -> None:
    """Bring the schema to HEAD inside the connection's transaction."""
    from alembic import command
    from alembic.config import Config
    from alembic.util import CommandError

    from polycat.core.errors import Unavailable

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    try:
        command.upgrade(config, HEAD)
    except CommandError as error:
        raise Unavailable(f"The database is from a newer polycat: {error}") from error
