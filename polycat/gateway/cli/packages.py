"""`polycat package`"""

from typing import Annotated

import typer

from polycat.core import ratings
from polycat.core.caller import Caller
from polycat.core.errors import Invalid, NotFound
from polycat.core.model.accounts import Account
from polycat.core.model.entry import Entry
from polycat.core.model.packages import WAITING, Package
from polycat.core.packages import finding, publishing
from polycat.core.search.query import Query
from polycat.gateway.cli.output import print_table, printable
from polycat.gateway.wiring import operating

app = typer.Typer(help="Publish and rank installable packages.", no_args_is_help=True)

EntryName = Annotated[str, typer.Argument(help="The ENTRY in 'polycat package list'.")]


@app.command("list")
def list_packages(
    waiting: Annotated[bool, typer.Option("--waiting", help="Only the unpublished.")] = False,
) -> None:
    """List packages, oldest first."""
    with operating(write=False) as caller:
        query = finding.WAITING_PACKAGES if waiting else Query(Package, admit=WAITING)
        print_table(
            ("ID", "STATE", "ENTRY", "VENDOR", "NAME", "VERSION", "PACKAGER", "UPLOADER"),
            (_row(caller, package) for package in caller.records(caller.search(query))),
        )


@app.command()
def publish(
    ids: Annotated[list[int], typer.Argument(help="IDs in 'polycat package list --waiting'.")],
) -> None:
    """Publish waiting packages: all of those named, or none."""
    with operating(write=True) as caller:
        done = [
            publishing.publish(caller, caller.get(Package, number, WAITING))
            for number in dict.fromkeys(ids)
        ]
    for package in done:
        print(printable(f"Published {package.manifest.caption}."))


@app.command()
def feature(
    entry: EntryName,
    rank: Annotated[int, typer.Argument(help="Higher ranks lead 'order=-featured'; 0 is none.")],
) -> None:
    """Set an application's featured rank."""
    with operating(write=True) as caller:
        publishing.feature(caller, _application(caller, entry), rank)
    print(f"The featured rank of {entry} is {rank}.")


@app.command()
def rate(
    entry: EntryName,
    rating: Annotated[float | None, typer.Argument(help="From 0 to 5.")] = None,
    clear: Annotated[bool, typer.Option("--clear", help="Show the reviews' mean again.")] = False,
) -> None:
    """Override an application's rating."""
    if clear == (rating is not None):
        raise Invalid("Give either a rating or --clear.")
    with operating(write=True) as caller:
        mean = ratings.override(caller, _application(caller, entry), rating).score.mean
    print(f"{entry} has no rating." if mean is None else f"The rating of {entry} is {mean}.")


def _application(caller: Caller, name: str) -> Entry:
    if entry := caller.lookup_by(Entry, "name", name, WAITING):
        return entry
    raise NotFound(f"There is no entry '{name}': 'polycat package list' shows their names.")


def _row(caller: Caller, package: Package) -> tuple[object, ...]:
    manifest, uploader = package.manifest, caller.lookup_by(Account, "person", package.uploader)
    return (
        package.number,
        "waiting" if package.waiting else "published",
        caller.get(Entry, package.entry, WAITING).name,
        manifest.vendor,
        manifest.name,
        manifest.label,
        manifest.packager,
        uploader.name if uploader else "",
    )
