"""The ceiling: Starlette answering with a fixed number of bytes."""

import functools

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route


@functools.cache
def _filler(size: int) -> bytes:
    return b"x" * size


async def fixed(request: Request) -> Response:
    return Response(_filler(request.path_params["size"]), media_type="application/json")


app = Starlette(routes=[Route("/{size:int}", fixed)])
