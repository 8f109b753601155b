"""The results as Markdown tables and as a chart. A figure that misses its target is marked."""

from collections.abc import Iterable, Sequence

from benchmarks.measuring import Results, Row
from benchmarks.workloads import TARGETS

_P99_OF_PEER = 0.5
_BESIDE_WRITES = 0.6


def _table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [heads, ["---"] * len(heads), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _marked(text: str, met: bool) -> str:
    return text if met else f"**{text} (missed)**"


def _cells(row: Row) -> list[str]:
    target, times = TARGETS[row.work], row.warm.per_second / row.peer.per_second
    of_bare = row.warm.per_second / row.bare.per_second if row.bare else None
    unrepeated = row.unrepeated.per_second
    return [
        f"{row.dialect}: {row.work}",
        f"{row.warm.per_second:,.0f}",
        f"{row.peer.per_second:,.0f}",
        _marked(f"{times:,.1f}x", times >= target.times_peer),
        _marked(f"{of_bare:.2f}", of_bare >= (target.of_bare or 0)) if of_bare else "",
        _marked(
            f"{row.warm.p99_ms:.1f} / {row.peer.p99_ms:,.0f}",
            row.warm.p99_ms <= row.peer.p99_ms * _P99_OF_PEER,
        ),
        _marked(f"{share:.2f}", share >= _BESIDE_WRITES) if (share := row.beside_writes) else "",
        f"{unrepeated:,.0f} ({unrepeated / row.peer.per_second:.1f}x)",
        f"{row.cold.per_second:,.0f}",
        f"{row.cold.p99_ms:,.0f}",
    ]


def rates(rows: Sequence[Row]) -> str:
    heads = ["Work", "Warm /s", "Datasette /s", "Times Datasette", "Of bare"]
    heads += ["p99 ms: ours / Datasette", "Beside writes", "Unrepeated /s"]
    heads += ["Cold /s", "Cold p99 ms"]
    return _table(heads, map(_cells, rows))


def growth(runs: Sequence[Results]) -> str:
    heads = ["ms a request: first time / again", *(f"{run.size:,}" for run in runs)]
    cells = (
        [name, *("{:.1f} / {:.1f}".format(*run.shapes[name]) for run in runs)]
        for name in runs[0].shapes
    )
    return _table(heads, cells)


def stalls(runs: Sequence[Results]) -> str:
    heads = ["p99 ms of reads, beside", *(f"{run.size:,}" for run in runs)]
    return _table(heads, ([n, *(f"{r.stalls[n]:.0f}" for r in runs)] for n in runs[0].stalls))


def resources(runs: Sequence[Results]) -> str:
    speeds = [run.built.entries_per_second for run in runs]
    return _table(
        ["", *(f"{run.size:,}" for run in runs)],
        [
            [
                "Import, entries/s",
                *(_marked(f"{s:,.0f}", s >= max(2000, 0.7 * speeds[0])) for s in speeds),
            ],
            [
                "Import, peak MB",
                *(_marked(f"{r.built.import_mb:.0f}", r.built.import_mb <= 300) for r in runs),
            ],
            ["Worker, peak MB", *(_marked(f"{r.worker_mb:.0f}", r.worker_mb <= 500) for r in runs)],
        ],
    )


def chart(run: Results) -> str:
    """A pair of bars for each row, as SVG."""
    left, width, step = 190, 400, 26
    scale = width / max(row.warm.per_second for row in run.rows)
    parts = [
        f'<text x="10" y="22" font-weight="bold">Requests a second at {run.size:,} entries, one'
        ' worker: <tspan fill="#0b7285">polycat</tspan> and <tspan fill="#868e96">Datasette'
        "</tspan></text>"
    ]
    for position, row in enumerate(run.rows):
        top, ours, peer = 40 + position * step, row.warm.per_second, row.peer.per_second
        label, figure = f"{row.dialect}: {row.work}", f"{ours:,.0f} ({ours / peer:,.0f}x)"
        bar = f'<rect x="{left}" y="{{}}" width="{{:.1f}}" height="{{}}" fill="{{}}"/>'
        parts += [
            f'<text x="{left - 8}" y="{top + 13}" text-anchor="end">{label}</text>',
            bar.format(top, ours * scale, 12, "#0b7285"),
            bar.format(top + 13, peer * scale, 6, "#868e96"),
            f'<text x="{left + ours * scale + 6:.0f}" y="{top + 11}">{figure}</text>',
        ]
    size = f'width="{left + width + 110}" height="{50 + len(run.rows) * step}"'
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">'
    )
    return "\n".join([head, f'<rect {size} fill="white"/>', *parts, "</svg>\n"])
