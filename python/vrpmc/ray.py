"""Subtrees and batches on a Ray cluster. It needs the extra `vrpmc[ray]`.

The driver holds the open nodes. It lends some to each task, and gets back what is left of their subtrees after a short
time, with any better solution. Ray schedules the tasks, carries them, and runs them again if a worker is lost.
"""

from __future__ import annotations

import csv as csv_format
import io
import os
import tempfile
import time
import uuid
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

import vrpmc
from vrpmc._batch import instances, read_table
from vrpmc._call import Call, is_watched
from vrpmc._data import Content, Data, Path, portable, read
from vrpmc._errors import DataError, ModelWarning, UsageError, translated
from vrpmc._model import Model, as_model
from vrpmc._options import Search, Solving, check
from vrpmc._progress import Round
from vrpmc._result import Result

try:
    import ray
except ImportError as missing:
    raise ImportError("vrpmc.ray needs Ray: pip install 'vrpmc[ray]'") from missing

if TYPE_CHECKING:
    import pandas

__all__ = ["batch", "solve"]

# A task ends with the first node after this many seconds, or after this many times what it costs besides its nodes.
SLICE = 1.0
SLICE_FACTOR = 20
MAX_LENT = 16
# While nodes are too few for the workers, one node gets the cores of several, but no more threads than this.
MAX_THREADS = 4
RETRIES = 10
# The next checkpoint waits this many times as long as the last has taken.
SAVING_FACTOR = 40
# What only the driver acts on.
DRIVERS_OPTIONS = {"checkpoint", "resume", "start", "repair", "keep_master", "time_limit"}
DRIVERS_OPTIONS |= {"on_progress", "on_round", "progress"}


@dataclass
class _Job:
    name: str
    model: Model
    data: list[Data]
    options: Any
    logs_rounds: bool


@dataclass
class _Loan:
    """What the driver keeps of a task."""

    ticket: int
    # The nodes that it may solve, and the workers that it stands for.
    nodes: int
    width: int


# On a worker: the last job with its compiled instance, and the rounds of the task at hand.
_prepared: dict[str, tuple[Call, list[Round]]] = {}


def _prepare(job: _Job, time_left: float | None) -> None:
    if job.name not in _prepared:
        _prepared.clear()
        rounds: list[Round] = []
        options = job.options | {
            "progress": False,
            "time_limit": time_left,
            "on_round": rounds.append if job.logs_rounds else None,
        }
        with warnings.catch_warnings(action="ignore", category=ModelWarning), job.model._run(job.data, options) as run:
            _prepared[job.name] = Call(run, job.model.name, [], options), rounds


def _search(
    job: _Job, time_left: float | None, part: bytes, seconds: float, nodes: int | None, threads: int
) -> tuple[bytes, str | None, list[Round], float]:
    """What is left of the part, why the search has ended, its rounds, and the seconds that it took besides its nodes."""
    _prepare(job, time_left)
    began = time.monotonic()
    call, rounds = _prepared[job.name]
    rounds.clear()
    tree = call.run.tree()
    with translated({}):
        tree.load(part)
        result = call.search(pause=(seconds, None), node_limit=nodes, threads=threads)
    rest = tree.dump()
    searching = sum(own for work, own in result.time_split.items() if work != "compiling")
    return rest, result.ending, rounds, max(0.0, time.monotonic() - began - searching)


def _join(workers: int | None, threads: int) -> int:
    """Joins the cluster, or starts one here. Says how many tasks to run at a time."""
    if not ray.is_initialized():
        ray.init(include_dashboard=False)
    return workers or max(1, int(ray.cluster_resources().get("CPU", 1)) // threads)


def _get(task: Any) -> Any:
    try:
        return ray.get(task)
    except ray.exceptions.RayTaskError as failure:
        raise failure.cause from failure


class _Driver:
    def __init__(self, call: Call, job: _Job, workers: int, started: float, options: Solving) -> None:
        self.call, self.tree, self.workers, self.started = call, call.run.tree(), workers, started
        self.time_limit, self.node_limit = options.get("time_limit"), options.get("node_limit")
        self.threads = job.options["threads"]
        machines = [own["Resources"] for own in ray.nodes() if own["Alive"]]  # type: ignore[no-untyped-call]
        cores = min((own["CPU"] for own in machines if own.get("CPU")), default=1)
        # The most workers that one task stands for. It must fit on any machine.
        self.widest = max(1, min(workers, int(min(cores, MAX_THREADS)) // self.threads))
        remote = ray.remote(num_cpus=self.threads, max_retries=RETRIES)
        self.job, self.task = ray.put(job), remote(_search)
        # The workers compile while the root is solved here.
        self.preparing = [remote(_prepare).remote(self.job, self.time_left()) for _ in range(workers)]
        self.tasks: dict[Any, _Loan] = {}
        self.first_node = self.tree.figures()[0]
        self.overhead = self.next_save = 0.0
        self.is_full = self.is_stopped = False

    def seconds(self) -> float:
        return time.monotonic() - self.started

    def time_left(self) -> float | None:
        return None if self.time_limit is None else max(0.0, self.time_limit - self.seconds())

    def nodes_left(self) -> int | None:
        if self.node_limit is None:
            return None
        promised = sum(loan.nodes for loan in self.tasks.values())
        return max(0, self.node_limit - (self.tree.figures()[0] - self.first_node) - promised)

    def idle(self) -> int:
        return self.workers - sum(loan.width for loan in self.tasks.values())

    def solve(self) -> Result:
        """Each turn solves a root here, or ends a ranked objective and solves the next root."""
        open_nodes: int | None = 2
        threads = max(self.threads, min(self.widest * self.threads, os.cpu_count() or 1))
        while True:
            result = self.call.search(pause=(None, open_nodes), node_limit=self.nodes_left() or None, threads=threads)
            if result.ending != "node_limit" or open_nodes == 0 or self.nodes_left() == 0:
                return result
            try:
                self.share()
            except BaseException:
                self.call.run.stop()
                self.call.on_event = None
                self.call.search(pause=(None, 0))
                raise
            # The driver's own search settles what the workers could not.
            is_stuck = self.tree.figures()[1] > 0 or self.is_full
            open_nodes = 0 if self.nodes_left() == 0 else None if is_stuck else 2

    def share(self) -> None:
        try:
            while self.lend():
                for task in ray.wait(list(self.tasks), timeout=0.1)[0]:
                    self.take_back(task)
        finally:
            for task, loan in self.tasks.items():
                ray.cancel(task, force=True)
                self.tree.take_back(loan.ticket, None)
            self.tasks.clear()

    def lend(self) -> bool:
        """Gives the idle workers something to do. Says whether any task is worth waiting for."""
        left = self.time_left()
        # The workers keep the limit themselves, and bring their progress back.
        if self.is_stopped or left == 0 and self.seconds() > (self.time_limit or 0) + 1:
            return False
        while (idle := self.idle()) and not self.is_full and left != 0 and self.nodes_left() != 0:
            waiting, nodes = len(self.tree.open_nodes()), self.nodes_left()
            lent = self.tree.lend(min(max(1, waiting // (2 * self.workers)), MAX_LENT))
            if lent is None:
                break
            # While another worker may run dry, children come back at once.
            seconds = max(SLICE, SLICE_FACTOR * self.overhead) if waiting >= idle + self.workers else 0.0
            nodes = nodes and -(-nodes // idle)
            width = max(1, min(self.widest, idle // waiting))
            threads = width * self.threads
            task = self.task.options(num_cpus=threads).remote(self.job, left, lent[1], seconds, nodes, threads)
            self.tasks[task] = _Loan(lent[0], nodes or 0, width)
        return bool(self.tasks)

    def take_back(self, task: Any) -> None:
        rest, ending, rounds, self.overhead = _get(task)
        self.tree.take_back(self.tasks.pop(task).ticket, rest)
        # What is too large for a worker would only come back again.
        self.is_full |= ending == "memory_limit"
        if (began := self.seconds()) >= self.next_save:
            self.tree.save()
            self.next_save = self.seconds() + max(1.0, SAVING_FACTOR * (self.seconds() - began))
        if self.call.on_event:
            nodes, _, rank, bound = self.tree.figures()
            objectives = self.call.run.objectives() or []
            bounds = [*objectives[:rank], bound, *[None] * (len(objectives) - rank - 1)]
            event: Any = {"seconds": self.seconds(), "bounds": bounds, "objectives": objectives, "nodes": nodes}
            if self.call.listener(
                event | {"open_nodes": len(self.tree.open_nodes()), "rounds": rounds, "report": None}
            ):
                self.call.run.stop()
                self.is_stopped = True


def solve(model: Model | Path, *data: Data, workers: int | None = None, **options: Unpack[Solving]) -> Result:
    """The same as `vrpmc.solve`, with the subtrees on `workers` tasks at a time.

    `threads` and `memory_limit` are those of each worker. `threads` is 1 by default, and there are as many workers as
    the cluster's cores allow. The root is solved here. It, and any node while workers are idle, gets their threads too.
    """
    started = time.monotonic()
    check({**options, "workers": workers}, [*Solving.__annotations__, "workers"])
    if options.get("relax") or options.get("root_only"):
        return vrpmc.solve(model, *data, **options)
    if options.get("change_cost") is not None:
        raise UsageError("`change_cost` changes the problem, which the workers cannot follow: use `vrpmc.solve`")
    compiled, parts = as_model(model), [portable(part) for part in data]
    options["threads"] = threads = options.get("threads") or 1
    shared = {name: value for name, value in options.items() if name not in DRIVERS_OPTIONS}
    job = _Job(uuid.uuid4().hex, compiled, parts, shared, options.get("on_round") is not None)
    with compiled._run(parts, options) as run, Call(run, compiled.name, parts, options) as call:
        return _Driver(call, job, _join(workers, threads), started, options).solve()


def _rows(model: Model, file: Content | str, old: list[list[str]], settings: Any, options: Any) -> list[list[str]]:
    """The header and the rows of one file after its run, which is skipped if the old rows have it."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore", category=ModelWarning):
        os.mkdir(os.path.join(folder, "data"))
        path = os.path.join(folder, "data", os.path.basename(file if isinstance(file, str) else file.name))
        table = os.path.join(folder, "table.csv")
        if not isinstance(file, str):
            with open(path, "wb") as copy:
                copy.write(file.content)
        with open(table, "w", newline="", encoding="utf-8") as text:
            csv_format.writer(text).writerows(_of_file(old, path))
        vrpmc.batch(model, [path], settings, csv=table, progress=False, **options)
        with open(table, newline="", encoding="utf-8") as text:
            return [
                [cell.replace(os.path.dirname(path) + os.sep, "") for cell in row] for row in csv_format.reader(text)
            ]


def _of_file(table: list[list[str]], path: str) -> list[list[str]]:
    """The header, and the rows with this in their column `file`."""
    return table[:1] + [
        [path if name == "file" else cell for name, cell in zip(table[0], row, strict=True)] for row in table[1:]
    ]


def batch(
    model: Model | Path,
    files: Path | Iterable[Path],
    settings: Mapping[str, object] | None = None,
    *,
    csv: Path | None = None,
    workers: int | None = None,
    progress: bool | None = None,
    **options: Unpack[Search],
) -> pandas.DataFrame:
    """The same as `vrpmc.batch`, with each file as a task. The workers need no access to the files."""
    from tqdm import tqdm

    check({**options, "workers": workers}, [*Search.__annotations__, "workers"])
    compiled, paths, threads = as_model(model), instances(files, csv), options.get("threads") or 1
    table: list[list[str]] = []
    if csv is not None and os.path.exists(csv):
        table = list(
            csv_format.reader(io.StringIO(read(csv, UsageError).content.decode("utf-8-sig", "replace"), newline=""))
        )
    if table and ("fingerprint" not in table[0] or any(len(row) != len(table[0]) for row in table)):
        raise UsageError(f"{csv} holds something other than a table of `vrpmc batch`")
    # A spreadsheet program would take some names for formulas.
    keys = {path: "'" * path.lstrip().startswith(("=", "+", "-", "@")) + path for path in paths}
    header = table[:1]
    rows: dict[str, list[list[str]]] = {}
    for row in table[1:]:
        rows.setdefault(row[table[0].index("file")], []).append(row)
    rows = rows | {key: [] for key in keys.values() if key not in rows}

    workers, task = _join(workers, threads), ray.remote(num_cpus=threads, max_retries=RETRIES)(_rows)
    waiting, running = list(reversed(keys)), dict[Any, str]()
    text = io.StringIO()
    try:
        for _ in tqdm(range(len(keys)), disable=not (is_watched() if progress is None else progress), unit="file"):
            while waiting and len(running) < workers:
                path = waiting.pop()
                try:
                    file: Content | str = read(path, DataError)
                except DataError:
                    file = path
                running[task.remote(compiled, file, header + rows[keys[path]], settings, options)] = keys[path]
            done = ray.wait(list(running))[0][0]
            key = running.pop(done)
            header, rows[key] = (own := _of_file(_get(done), key))[:1], own[1:]
            text = io.StringIO()
            csv_format.writer(text, lineterminator="\n").writerows(
                header + [row for own in rows.values() for row in own]
            )
            if csv is not None:
                draft = f"{os.fspath(csv)}.{uuid.uuid4().hex}.tmp"
                with open(draft, "w", newline="", encoding="utf-8") as saved:
                    saved.write(text.getvalue())
                os.replace(draft, csv)
    finally:
        for unfinished in running:
            ray.cancel(unfinished, force=True)
    return read_table(io.StringIO(text.getvalue()))
