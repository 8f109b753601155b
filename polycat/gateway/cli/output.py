"""Plain tables that both people and `cut` can read."""

from collections.abc import Iterable, Sequence


def printable(text: object) -> str:
    """Users' text, without anything that a terminal would act on."""
    return "".join(c if c.isprintable() else " " for c in str(text))


def print_table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = [list(heads), *([printable(cell) or "-" for cell in row] for row in rows)]
    widths = [max(len(line[column]) for line in lines) for column in range(len(heads))]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())
