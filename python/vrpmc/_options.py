"""The keyword arguments of a call, and their checks."""

import datetime
import math
import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from typing import Any, TypedDict

from vrpmc._cuts import Separator
from vrpmc._data import Path
from vrpmc._errors import UsageError
from vrpmc._progress import Progress, Round
from vrpmc._result import Result


class Reading(TypedDict, total=False):
    """How data is read, and the limits on all of a call."""

    format: str | None
    decimal: str | None
    clock: str | None
    ignore: str | Iterable[str] | None
    set: Mapping[str, object] | None
    time_limit: float | None
    memory_limit: int | str | None


class Search(Reading, total=False):
    """What `batch` takes too."""

    gap: float | None
    threads: int | None
    seed: int | None
    node_limit: int | None
    root_only: bool
    relax: bool


class Solving(Search, total=False):
    """All that `solve` takes."""

    cutoff: float | None
    start: Result | Path | None
    repair: bool
    change_cost: float | None
    checkpoint: Path | None
    resume: Path | None
    certify: bool
    keep_master: bool
    progress: bool | None
    on_progress: Callable[[Progress], object] | None
    on_round: Callable[[Round], object] | None
    separator: Separator | None
    watch: str | Iterable[str] | None


def _is_whole(least: int) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, numbers.Integral) and least <= int(value) < 2**64


def _is_real(holds: Callable[[float], bool]) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, numbers.Real) and holds(float(value))


RULES: dict[str, tuple[str, Callable[[Any], bool]]] = {
    "time_limit": ("a number of seconds from 0", _is_real(lambda value: value >= 0)),
    "gap": ("a finite fraction from 0", _is_real(lambda value: 0 <= value < math.inf)),
    "change_cost": ("a finite number from 0", _is_real(lambda value: 0 <= value < math.inf)),
    "set": ("a dict by name", lambda value: isinstance(value, Mapping) and all(isinstance(own, str) for own in value)),
    "cutoff": ("a finite number", _is_real(math.isfinite)),
    "seed": ("a whole number from 0", _is_whole(0)),
    **dict.fromkeys(["threads", "node_limit", "jobs", "workers"], ("a whole number from 1", _is_whole(1))),
    **dict.fromkeys(["format", "decimal", "clock"], ("a name", lambda value: isinstance(value, str))),
    **dict.fromkeys(["checkpoint", "resume"], ("a path", lambda value: isinstance(value, str | os.PathLike))),
    **dict.fromkeys(["on_progress", "on_round", "separator"], ("a function", callable)),
}


def check(options: Mapping[str, Any], known: Iterable[str]) -> None:
    for name, value in options.items():
        if name not in known:
            near = "".join(f"; did you mean `{own}`?" for own in get_close_matches(name, list(known), 1))
            raise UsageError(f"there is no option `{name}`{near or '; values for the model go in a dict of data'}")
        if value is not None and name in RULES and not RULES[name][1](value):
            raise UsageError(f"`{name}` is {value!r}, but must be {RULES[name][0]}")


def names(value: str | Iterable[str] | None) -> list[str]:
    return [value] if isinstance(value, str) else [str(own) for own in value or ()]


def as_texts(values: Mapping[str, object] | None) -> dict[str, str]:
    """Each value as `--set` takes it."""

    def spelt(value: object) -> str:
        if isinstance(value, datetime.timedelta):
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)

    return {name: spelt(value) for name, value in (values or {}).items()}
