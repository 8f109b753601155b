"""The parts of Agave that are no part of a catalog."""

from polycat.dialects.agave.credentials import nobody
from polycat.dialects.wire.api import Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.refusals import NoRoute
from polycat.dialects.wire.reply import Reply

PREFIXES = ("jobs", "files", "postits", "tags", "transforms", "actors")

_SUBJECTS = {f"/{prefix}": prefix for prefix in PREFIXES} | {
    "/meta/v2/bulk": "bulk metadata",
    "/profiles/v2/{username}/users": "internal users",
    "/apps/v2/{id}/form": "job forms",
}


def _routes(path: str, subject: str) -> list[Route]:
    def explain(_: Call) -> Reply:
        """Not served: always 404."""
        raise NoRoute(f"polycat is a catalog: it does not serve {subject}.")

    handlers = dict.fromkeys(("GET", "POST", "PUT", "DELETE"), explain)
    return [Route(p, handlers, authenticate=nobody) for p in (path, path + "/{rest:path}")]


ROUTES = [route for path, subject in _SUBJECTS.items() for route in _routes(path, subject)]
