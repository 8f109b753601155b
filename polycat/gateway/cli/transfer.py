"""`polycat import` and `polycat export`"""

from pathlib import Path
from typing import Annotated

import typer

from polycat.core import accounts
from polycat.core.errors import NotFound
from polycat.core.rights import OPERATOR

app = typer.Typer()


@app.command("import")
def import_sources(
    sources: Annotated[list[str], typer.Argument(metavar="SOURCE...", help="Files or folders.")],
    owner: Annotated[
        str | None, typer.Option(help="The user who owns what names no owner.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Report, but write nothing.")] = False,
) -> None:
    """Load files or folders in any dialect's format."""
    from polycat.gateway.transfer import catalogs, files, loading
    from polycat.gateway.transfer.report import reporting

    paths = [Path(source) for source in sources]
    if missing := [path for path in paths if not path.exists()]:
        raise NotFound(f"There is no file or folder '{missing[0]}'.")
    with catalogs.target(dry_run=dry_run) as catalog:
        with catalog.reading(OPERATOR) as caller:
            person = accounts.named(caller, owner).person if owner else None
        with reporting(dry_run=dry_run) as report:
            jobs = files.file_jobs(paths, catalog.limits, report)
            loading.load(catalog, jobs, report, owner=person, dry_run=dry_run)
    raise typer.Exit(1 if report.refused else 0)
