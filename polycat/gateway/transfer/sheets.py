"""Reads a CSV file as spreadsheets save it."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime

from polycat.core.errors import Invalid
from polycat.core.text import clean
from polycat.dialects.wire.formats.times import parse_time

_DELIMITERS = ",;\t|"
_DAYS = (
    *("%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%Y", "%m-%d-%Y"),
    *("%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%b %d, %Y", "%B %d, %Y"),
)
_CLOCKS = ("", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p")

Rows = Iterator[tuple[int, list[str]]]


def table(
    text: str, columns: Mapping[str, str], required: str, warn: Callable[[str], None]
) -> Iterator[tuple[int, dict[str, str] | Invalid]]:
    """The line and the cells of each row below the header, which is the first to name `required`.

    `columns` gives the column for each heading, written in lower case and without punctuation.
    """
    names, rows = _header(text, columns, required, warn)
    for line, cells in rows:
        if any(cells[len(names) :]):
            yield line, Invalid("The row has more cells than the header: quote those with commas.")
        elif any(cells) and [columns.get(_plain(cell), "") for cell in cells] != names:
            yield line, {n: cell for n, cell in zip(names, cells, strict=False) if n and cell}


def sheet_time(text: str) -> datetime | None:
    """A date as a spreadsheet rewrites it for its locale; None unless it has just one reading."""
    readings = {parse_time(text)}
    for day, clock in itertools.product(_DAYS, _CLOCKS):
        with suppress(ValueError):
            readings.add(datetime.strptime(text, day + clock).replace(tzinfo=UTC))
    readings.discard(None)
    return readings.pop() if len(readings) == 1 else None


def _header(
    text: str, columns: Mapping[str, str], required: str, warn: Callable[[str], None]
) -> tuple[list[str], Rows]:
    for delimiter in _DELIMITERS:
        rows = _rows(text, delimiter)
        for _, cells in rows:  # a title, or Excel's `sep=;`, may come first
            names = [columns.get(_plain(cell), "") for cell in cells]
            known = [name for name in names if name]
            if required not in known or len(known) < 2:
                continue
            if twice := [name for name in known if known.count(name) > 1]:
                raise Invalid(f"The header names the column '{twice[0]}' twice.")
            for cell, name in zip(cells, names, strict=True):
                if cell and not name:
                    warn(f"The column '{cell}' is not known, and is ignored.")
            return names, rows
    wanted = ", ".join(dict.fromkeys(columns.values()))
    raise Invalid(f"It has no header row with '{required}' and another of the columns {wanted}.")


def _rows(text: str, delimiter: str) -> Rows:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield line, [clean(cell).strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise Invalid(f"The CSV breaks at line {line}: {error}.") from None


def _plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())
