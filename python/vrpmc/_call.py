"""One call that solves, with its options, its callbacks and its result."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from typing import Any, Self

from vrpmc import _cuts, _native
from vrpmc._data import Content, Data, Path, read
from vrpmc._errors import SolutionError, UsageError
from vrpmc._options import Solving, names
from vrpmc._progress import Listener, in_notebook
from vrpmc._result import Result

_last_result: Result | None = None


class Call:
    """As a context, it ends the bar, and hands the result so far to any exception."""

    def __init__(self, run: _native.Run, model: str, data: Sequence[Data], options: Solving) -> None:
        self.run = run
        self.result: Result | None = None
        on_progress, on_round, has_bar = options.get("on_progress"), options.get("on_round"), options.get("progress")
        if has_bar is None:
            has_bar = not on_progress and not on_round and is_watched()
        self.listener = Listener(on_progress, on_round, has_bar)
        self.on_event = (self.listener, on_progress is not None) if on_progress or on_round or has_bar else None

        given: dict[str, Any] = {**options}
        repairs = bool(options.get("repair")) or options.get("change_cost") is not None
        if repairs and options.get("start") is None:
            raise UsageError("`repair` and `change_cost` need the old plan as `start`")
        # A page gets passed on, so it names no folders.
        files = [
            model,
            *(
                own.name if isinstance(own, Content) else own
                for own in data
                if isinstance(own, Content | str | os.PathLike)
            ),
        ]
        self.options = {
            **{name: given.get(name) for name in ("cutoff", "threads", "node_limit")},
            **{name: given.get(name) or 0 for name in ("gap", "seed", "change_cost")},
            "repair": repairs,
            **{name: bool(given.get(name)) for name in ("root_only", "relax", "certify", "keep_master")},
            "log_rounds": on_round is not None,
            "start": result_file(options.get("start"), "the start"),
            "title": " · ".join(os.path.basename(own).encode(errors="replace").decode() for own in files),
            "pause": None,
        }
        separator, watch = options.get("separator"), options.get("watch")
        variables = run.variables() if separator else None
        self.separator = None
        if separator and variables is not None:
            self.separator = _cuts.bind(separator, None if watch is None else names(watch), variables)
        run.use_files(options.get("checkpoint"), options.get("resume"))

    def search(self, **changes: object) -> Result:
        global _last_result
        self.result = None
        self.result = _last_result = Result(self.run.solve(self.options | changes, self.on_event, self.separator))
        self.run.raise_interruption()
        return self.result

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self.listener.close(self.result)
        if error is not None:
            vars(error).setdefault("result", self.result)


def is_watched() -> bool:
    return in_notebook() or bool(sys.stderr and sys.stderr.isatty())


def result_file(result: Result | Path | None, name: str) -> tuple[str, bytes] | None:
    if isinstance(result, Result):
        return name, result.to_json().encode()
    if isinstance(result, str) and result.lstrip().startswith("{"):
        return name, result.encode()
    if result is not None and not isinstance(result, str | os.PathLike):
        raise UsageError(f"{name} must be a `Result`, its JSON or a path, but is a {type(result).__name__}")
    return None if result is None else read(result, SolutionError)


def last_result() -> Result | None:
    """The result of the search that has ended last, also if Ctrl-C has ended it."""
    return _last_result
