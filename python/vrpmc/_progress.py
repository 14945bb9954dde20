"""What a run reports while it lasts."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from vrpmc._result import Result, gap_of

if TYPE_CHECKING:
    from vrpmc._native import Event

# A run that is over by then shows no bar.
BAR_DELAY = 0.3


class Round(NamedTuple):
    """One convergence of column generation at a node: the master's value and size, and what pricing still has."""

    node: int
    depth: int
    value: float
    bound: float
    columns: int
    cuts: int
    arcs: int
    pool: int | None


@dataclass
class Progress:
    """The state of a run. `result` is set if this report announces a better solution."""

    seconds: float
    objective: float | None
    bound: float | None
    gap: float | None
    nodes: int
    open_nodes: int
    objectives: list[float] = field(repr=False)
    bounds: list[float | None] = field(repr=False)
    result: Result | None = field(repr=False)
    _stops: bool = field(default=False, repr=False)

    def stop(self) -> None:
        """Ends the run as a time limit would."""
        self._stops = True


class Listener:
    """Passes a run's events on to the callbacks and the bar."""

    def __init__(
        self,
        on_progress: Callable[[Progress], object] | None,
        on_round: Callable[[Round], object] | None,
        has_bar: bool,
    ) -> None:
        self.on_progress, self.on_round, self.has_bar = on_progress, on_round, has_bar
        self.bar: Any = None
        self.first_gap: float | None = None

    def __call__(self, event: Event) -> bool:
        """Says whether the run is to stop."""
        objectives, bounds = event["objectives"], event["bounds"]
        objective, bound = objectives[-1] if objectives else None, bounds[-1] if bounds else None
        result = event["report"] and Result(event["report"])
        figures = objective, bound, gap_of(objective, bound), event["nodes"], event["open_nodes"]
        progress = Progress(event["seconds"], *figures, objectives, bounds, result or None)
        if self.on_round:
            for fields in event["rounds"]:
                self.on_round(Round(*fields))
        if self.has_bar and progress.seconds > BAR_DELAY:
            self.draw(progress)
        if self.on_progress:
            self.on_progress(progress)
        return progress._stops

    def draw(self, progress: Progress) -> None:
        """The bar shows how much of the first gap is closed."""
        if self.bar is None:
            from tqdm import tqdm

            layout = "{bar:20} {elapsed}  {desc}"
            self.bar = tqdm(total=1.0, bar_format=layout, miniters=0, file=sys.stdout if in_notebook() else None)
        self.first_gap = self.first_gap or progress.gap
        closed = max(0.0, 1 - progress.gap / self.first_gap) if progress.gap is not None and self.first_gap else 0.0
        bound, best = (
            "-" if own is None or math.isinf(own) else f"{own:.10g}" for own in (progress.bound, progress.objective)
        )
        gap = "-" if progress.gap is None else f"{progress.gap:.2%}"
        self.bar.set_description_str(f"bound {bound}  best {best}  gap {gap}  nodes {progress.nodes}", refresh=False)
        self.bar.update(closed - self.bar.n)

    def close(self, result: Result | None) -> None:
        if self.bar is not None and result is not None:
            self.draw(
                Progress(result.seconds, result.objective, result.bound, result.gap, result.nodes, 0, [], [], None)
            )
        if self.bar is not None:
            self.bar.close()


def in_notebook() -> bool:
    return "ipykernel" in sys.modules
