"""`polycat import` and `polycat export`"""

import re
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from polycat.core.errors import Invalid, NotFound

app = typer.Typer()


class Api(StrEnum):
    APPDB = "appdb"
    GCAT = "gcat"
    CKAN = "ckan"
    APS = "aps"
    AGAVE = "agave"


@app.command("import")
def import_sources(
    sources: Annotated[
        list[str],
        typer.Argument(metavar="SOURCE...", help="Files and folders, one archive, or one URL."),
    ],
    dialect: Annotated[
        Api | None, typer.Option(case_sensitive=False, help="The API that the URL is the root of.")
    ] = None,
    token: Annotated[
        str, typer.Option(envvar="POLYCAT_IMPORT_TOKEN", help="For the service at the URL.")
    ] = "",
    owner: Annotated[str, typer.Option(help="The user who owns what names no owner.")] = "",
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Report, but write nothing.")] = False,
) -> None:
    """Load files in any dialect's format, copy a live service, or restore an archive."""
    from polycat.gateway.transfer import archive, commands

    if any(re.match(r"\w+://", source) for source in sources):
        if len(sources) > 1 or dialect is None:
            raise Invalid(f"Give a URL alone, with --dialect {'|'.join(Api)}.")
        refused = commands.copy(sources[0], dialect, token.strip(), owner, dry_run=dry_run)
        raise typer.Exit(bool(refused))
    paths = [Path(source) for source in sources]
    if missing := [s for s, path in zip(sources, paths, strict=True) if not (s and path.exists())]:
        hint = " A URL starts with https://." if dialect else ""
        raise NotFound(f"There is no file or folder '{missing[0]}'.{hint}")
    if not any(map(archive.is_archive, paths)):
        raise typer.Exit(bool(commands.import_files(paths, owner, dry_run=dry_run)))
    if len(paths) > 1 or owner:
        raise Invalid("An archive is restored alone: give no other source and no --owner.")
    commands.restore(paths[0], dry_run=dry_run)


@app.command()
def export(file: Annotated[Path, typer.Argument(help="The archive to write, a zip.")]) -> None:
    """Write everything in the catalog to one archive, which 'import' restores."""
    from polycat.gateway.transfer import commands

    commands.export(file)
