"""What an import tells the operator: a bar on a terminal, a line for each trouble, the counts."""

import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from polycat.core.transfer.importing import Outcome
from polycat.gateway.cli.output import printable

if TYPE_CHECKING:
    from rich.progress import Progress


class Report:
    def __init__(self, bar: "Progress | None") -> None:
        self.refused = 0
        self.is_watched = bar is not None
        self._counts: Counter[Outcome] = Counter()
        self._bar = bar

    def __str__(self) -> str:
        counts = [f"{self._counts[outcome]} {outcome}" for outcome in Outcome]
        return ", ".join([*counts, f"{self.refused} refused"])

    def count(self, outcomes: Iterable[Outcome]) -> None:
        self._counts.update(outcomes)
        if self._bar:
            self._bar.update(self._bar.task_ids[0], description=str(self))

    def progress(self, done: int, total: int | None) -> None:
        if self._bar:
            self._bar.update(self._bar.task_ids[0], completed=done, total=total)

    def refuse(self, place: str, reason: str) -> None:
        self.refused += 1
        self.note(place, f"Refused: {reason}")

    def note(self, place: str, text: str) -> None:
        print(printable(f"{place}: {text}"), file=sys.stderr)


@contextmanager
def reporting(*, dry_run: bool) -> Iterator[Report]:
    """Ends with the counts, also of an import that stops early: what it counts is stored."""
    report = Report(None)
    try:
        with progress_bar() as bar:
            yield (report := Report(bar))
    finally:
        conclude(str(report), dry_run=dry_run)


def conclude(result: str, *, dry_run: bool) -> None:
    print(f"{result} (dry run: nothing was written)" if dry_run else result)


@contextmanager
def progress_bar() -> Iterator["Progress | None"]:
    """On a terminal alone."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True, soft_wrap=True), transient=True) as bar:
        bar.add_task("Importing", total=None)
        yield bar
