"""The `polycat` command. Its modules import the heavy parts only when a command runs."""

import sys
from importlib import metadata
from typing import Annotated

import typer

from polycat.core.errors import CatalogError, Unavailable
from polycat.gateway.cli import packages, serve, tokens, transfer, users
from polycat.gateway.cli.output import printable

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(serve.serve)
app.add_typer(users.app, name="user")
app.add_typer(tokens.app, name="token")
app.add_typer(packages.app, name="package")
app.add_typer(transfer.app)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"polycat {metadata.version('polycat')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version)
    ] = False,
) -> None:
    """One catalog, served as EGI AppDB, gCube gCat, the APS Catalog and Agave v2."""


def main() -> None:
    try:
        app(prog_name="polycat")
    except CatalogError as error:
        cause = str(error.__cause__ or "") if isinstance(error, Unavailable) else ""
        detail = cause.partition("\n")[0]
        _fail(f"{error} ({detail})" if detail and detail not in str(error) else str(error))
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}." if error.filename else str(error))


def _fail(message: str) -> None:
    sys.exit(f"polycat: {printable(message)}")
