"""`polycat import` and `polycat export`"""

from collections import Counter
from pathlib import Path

import typer

from polycat.core import accounts
from polycat.core.errors import Invalid
from polycat.core.importing import Importer, Outcome
from polycat.gateway import registry
from polycat.gateway.wiring import operating

app = typer.Typer()


@app.command("import")
def import_sources(sources: list[Path], owner: str | None = None) -> None:
    """Load files or folders in any dialect's format."""
    from polycat.gateway.transfer.files import documents

    counts: Counter[Outcome] = Counter()
    with operating(write=True) as caller:
        importer = Importer(caller, accounts.named(caller, owner).person if owner else None)
        for path in (p for s in sources for p in (sorted(s.glob("*.*")) if s.is_dir() else [s])):
            for document in documents(path, caller.limits):
                readings = (dialect.read(document) for dialect in registry.dialects())
                pieces = next((found for found in readings if found is not None), None)
                if pieces is None:
                    raise Invalid(f"{path} is in no known format.")
                for piece in pieces:
                    with importer.attempt():
                        counts[piece.load(importer)] += 1
    print(", ".join(f"{counts[outcome]} {outcome}" for outcome in Outcome) + ", 0 refused")
