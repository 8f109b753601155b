"""`polycat serve`"""

from pathlib import Path
from typing import Annotated

import typer

from polycat.core.errors import Invalid


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")] = 8080,
    workers: Annotated[int, typer.Option(min=1, help="Processes.")] = 1,
    demo: Annotated[
        bool, typer.Option("--demo", help="Fill an empty catalog with invented entries.")
    ] = False,
    tls_cert: Annotated[Path | None, typer.Option(help="A PEM certificate chain.")] = None,
    tls_key: Annotated[Path | None, typer.Option(help="Its PEM private key.")] = None,
) -> None:
    """Serve the catalog in every dialect."""
    if (tls_cert is None) != (tls_key is None):
        raise Invalid("--tls-cert and --tls-key go together.")
    from polycat.gateway import server

    tls = (tls_cert, tls_key) if tls_cert and tls_key else None
    server.run(host, port, workers, with_demo=demo, tls=tls)
