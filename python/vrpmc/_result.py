"""What a run has to say."""

from __future__ import annotations

import html
import json
import math
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from vrpmc._errors import UsageError, translated
from vrpmc._native import write_stops

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

    from vrpmc._native import Report

STOP_COLUMNS = ["path", "graph", "count", "stop", "vertex", "at"]


def gap_of(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    return 0.0 if objective == bound else abs((objective - bound) / objective) if objective else None


def _real(value: float | None) -> float | None:
    return None if value is None else float(value)


class Result:
    """The result of a run. Its attributes are the fields of the result JSON, and `print` shows the summary."""

    def __init__(self, report: Report) -> None:
        self._report = report
        fields = json.loads(report["json"])
        self.status: Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"] = fields["status"]
        self.objective = _real(fields["objective"])
        """With ranked objectives, the last one's value."""
        self.bound = _real(fields["bound"])
        """No solution is better than this, whatever stopped the run."""
        self.gap = gap_of(self.objective, self.bound)
        self.objectives = [float(value) for value in fields["objectives"] or ()]
        self.bounds = [_real(value) for value in fields["bounds"]]
        self.root_bound = _real(fields["root_bound"])
        self.nodes: int = fields["nodes"]
        self.seconds = float(fields["seconds"])
        self.ending: str | None = fields["ending"]
        """Why the run has ended, such as `complete`, `time_limit` or `interrupted`."""
        self.time_split: dict[str, float] = fields["time_split"]
        self.statistics: dict[str, Any] = fields["statistics"]
        """`columns`, `cuts` by family, and `root_seconds`."""
        self.defaults: list[str] = fields["defaults"]
        """The params and columns that the data lacks."""
        self.paths: list[dict[str, Any]] = fields["paths"]
        self.unserved: list[dict[str, Any]] = fields.get("unserved", [])
        """The packing sets that no path visits, and why if none could."""
        self.terms: list[dict[str, Any]] = fields.get("terms", [])
        """What the objective adds up."""
        self.changes: dict[str, Any] | None = fields.get("changes")
        """After `repair=True`: `moved`, `added`, `gone` and `cost`."""
        self.variables: dict[str, float] = fields["variables"]
        """Those that are not zero."""
        self.relaxation: dict[str, Any] | None = fields.get("relaxation")
        """After `relax=True`: `duals`, `variables` and `paths`."""
        self.why_infeasible: dict[str, Any] | None = fields["why_infeasible"]
        self.reason = report["reason"]
        """In words, why there is no solution."""
        self.certificate = report["certificate"]
        """Its text, after `certify=True`."""
        self.master = report["master"]
        """The LP of the last node as the text of an MPS file, after `keep_master=True`."""

    @property
    def routes(self) -> list[list[Any]]:
        """For each path, the id of each stop's row, or else the name of its vertex."""
        return [[own["vertex"] if own["at"] is None else own["at"] for own in path["stops"]] for path in self.paths]

    @cached_property
    def stops(self) -> pandas.DataFrame:
        """A row for each stop.

        Each resource has a column with its value after the stop, and others such as `arrival.time`, `waiting.time`
        and `recharge.fuel`. A resource with the name of another column is `resources.NAME`.
        """
        import pandas

        rows = []
        for number, path in enumerate(self.paths, 1):
            for position, stop in enumerate(path["stops"]):
                place = number, path["graph"], path["count"], position, stop["vertex"], stop["at"]
                row = dict(zip(STOP_COLUMNS, place, strict=True))
                for name, value in stop["resources"].items():
                    row[f"resources.{name}" if name in (*STOP_COLUMNS, "via") else name] = value
                row |= {"via": stop["via"]} if "via" in stop else {}
                for kind in ("arrival", "waiting"):
                    row |= {f"{kind}.{name}": value for name, value in stop.get(kind, {}).items()}
                for choice in stop.get("choices", ()):
                    if name := choice.get("recharge"):
                        row[f"recharge.{name}"] = row.get(f"recharge.{name}", 0) + choice["amount"]
                rows.append(row)
        frame = pandas.DataFrame(rows, columns=None if rows else STOP_COLUMNS)
        # The JSON leaves out these zeros.
        sparse = [name for name in frame.columns if name.startswith(("waiting.", "recharge.")) or "[" in name]
        return frame.fillna(dict.fromkeys(sparse, 0))

    def to_json(self) -> str:
        """The text that `--json` writes."""
        return self._report["json"]

    def to_html(self) -> str:
        """The page that `--html` writes."""
        return self._report["html"]

    def to_sol(self) -> str:
        """The routes as a CVRPLIB `.sol` file."""
        if self._report["sol"] is None:
            raise UsageError("a .sol file needs a solution whose routes visit the rows of one table")
        return self._report["sol"]

    def _stops_as(self, form: str) -> bytes:
        if self._report["stops"] is None:
            raise UsageError("there is no solution, so there are no stops")
        with translated({}):
            return write_stops(self._report["stops"], form)

    def to_csv(self) -> str:
        """The table that `--stops` writes."""
        return self._stops_as("csv").decode()

    def to_xlsx(self) -> bytes:
        """The same as a workbook, with a sheet for each route."""
        return self._stops_as("xlsx")

    def to_geojson(self) -> str:
        """The text that `--geojson` writes."""
        if self._report["stops"] is not None and not self._report["places"]:
            raise UsageError("GeoJSON needs coordinates, and the rows that the routes visit have none")
        return self._stops_as("geojson").decode()

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the routes on Matplotlib axes: on a map if the data has coordinates, and else as one lane each."""
        from matplotlib import pyplot

        ax = ax or pyplot.subplots()[1]
        places = self._report["places"]
        for number, (route, coordinates) in enumerate(zip(self.routes, self._report["coordinates"], strict=True), 1):
            points = [own for own in coordinates if own] if places else [(stop, number) for stop in range(len(route))]
            ax.plot([x for x, _ in points], [y for _, y in points], marker="o", markersize=4, label=f"Path {number}")
            if places:
                ax.plot([x for x, _ in points[:1]], [y for _, y in points[:1]], "ks", zorder=3)
                continue
            for point, name in zip(points, route, strict=True):
                ax.annotate(str(name), point, xytext=(0, 5), textcoords="offset points", fontsize=7, parse_math=False)
        if places:
            ax.scatter([x for x, _ in places], [y for _, y in places], s=10, color="grey")
            latitude = sum(y for _, y in places) / len(places) if self._report["is_geographic"] else 0
            ax.set_aspect(1 / math.cos(math.radians(latitude)), adjustable="datalim")
        else:
            ax.set(xlabel="stop", ylabel="path", yticks=range(1, len(self.paths) + 1))
        ax.set_title(self.status if self.objective is None else f"{self.status}: {self.objective:.10g}")
        return ax

    def __str__(self) -> str:
        return self._report["summary"]

    def __repr__(self) -> str:
        return f"<Result {self.status}: objective={self.objective}, bound={self.bound}, paths={len(self.paths)}>"

    def _repr_html_(self) -> str:
        # In a frame of its own, the page's styles and scripts stay out of the notebook.
        size = 'style="width: 100%; height: 640px; border: 0"'
        return f'<iframe title="The result" sandbox="allow-scripts" {size} srcdoc="{html.escape(self.to_html())}"></iframe>'

    def __reduce__(self) -> tuple[type[Result], tuple[Report]]:
        return Result, (self._report,)
