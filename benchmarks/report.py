"""Our times beside the floor's and the peer's, with each target."""

from collections.abc import Iterator
from typing import Any

# Each job's floor and the most times that it may take; then its peer, and the least times faster.
TARGETS = {
    "Register": ("list", 2.5, "list", 30),
    "Record": ("detail", 5, "detail", 4),
    "Step": ("transition", 4, "transition", 1.5),
    "SM's desk": ("list", 3, "dashboard", 50),
    "Maintainer's desk": ("list", 3, "dashboard", 50),
    "Officer's overview": ("list", 3, "dashboard", 50),
    "Search": ("search", 1, "search", 25),
}
MOST_GROWTH = 1.5


def _against(ratio: float, target: float, is_met: bool) -> str:
    return f"{ratio:.3g} ({target:g}){'' if is_met else ' **missed**'}"


def table(ours: dict[int, dict[str, Any]], peer: dict[str, Any] | None) -> Iterator[str]:
    smallest, largest = min(ours), max(ours)
    headings = ["Job", "Queries", *(f"ms at {size:,}" for size in ours)]
    headings += ["Growth (at most)"] * (largest > smallest)
    headings += ["Times the floor (at most)", "Times faster than the peer (at least)"] * bool(peer)
    yield f"| {' | '.join(headings)} |"
    yield "|---" * len(headings) + "|"
    for job, first in ours[smallest].items():
        cells = [job, str(first["queries"]), *(f"{each[job]['ms']:.1f}" for each in ours.values())]
        if largest > smallest:
            growth = ours[largest][job]["ms"] / first["ms"]
            cells.append(_against(growth, MOST_GROWTH, growth <= MOST_GROWTH))
        if peer:
            floor, most, rival, least = TARGETS[job.partition(",")[0]]
            slower, faster = (
                first["ms"] / peer[floor]["floor"]["median_ms"],
                peer[rival]["peer"]["median_ms"] / first["ms"],
            )
            cells += [_against(slower, most, slower <= most), _against(faster, least, faster >= least)]
        yield f"| {' | '.join(cells)} |"
    for side in ("floor", "peer") if peer else ():
        assert peer is not None
        yield (
            f"\nThe {side}, in ms: "
            + ", ".join(f"{job} {each[side]['median_ms']:g}" for job, each in peer.items())
            + "."
        )
