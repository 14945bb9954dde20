"""Exceptions and warnings."""

from __future__ import annotations

import inspect
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from vrpmc import _native

if TYPE_CHECKING:
    from vrpmc._native import Message as NativeMessage

# By the name of a frame: the labels of its rows and of its columns.
Labels = Mapping[str, tuple[Sequence[object], Sequence[object]]]


@dataclass(frozen=True)
class Message:
    """One fault, with its place as far as it has one.

    `source` names the file or the frame. In a text, `line` and `column` count from 1. In a frame, `row` and `column`
    are its labels. In a sheet they count from 1, with the header.
    """

    message: str
    rendered: str
    help: str | None = None
    source: str | None = None
    line: int | None = None
    row: object = None
    column: object = None


class Error(Exception):
    """The base of all errors. `messages` has each fault, and the other attributes are those of the first."""

    def __init__(self, *messages: Message | str) -> None:
        super().__init__(*messages)
        self.messages = [Message(own, own) if isinstance(own, str) else own for own in messages]
        first = self.messages[0]
        self.message, self.help = first.message, first.help
        self.source, self.line, self.row, self.column = first.source, first.line, first.row, first.column

    def __str__(self) -> str:
        return "\n".join(own.rendered for own in self.messages)


class ModelError(Error):
    """The model is wrong, whatever the data."""


class DataError(Error):
    """The data cannot be read, or does not suit the model."""


class SolutionError(Error):
    """A start, a result or a certificate cannot be read, or is not valid."""


class UsageError(Error, ValueError):
    """An argument makes no sense."""


class LimitError(Error):
    """A limit has come before the end of a check. What was checked may be right."""


class InternalError(Error):
    """A bug in vrpmc."""


class ModelWarning(UserWarning):
    """Something in the model or its data is legal and probably wrong."""


KINDS = {
    "model": ModelError,
    "data": DataError,
    "solution": SolutionError,
    "usage": UsageError,
    "unfinished": LimitError,
}

# The library's advice names the flags of the command line.
FLAGS = [
    (r'`--ignore "?([^`"]*)"?`', r'`ignore=["\1"]`'),
    (r"`--(clock|decimal|format) (\w+)`", r'`\1="\2"`'),
    (r"`--set ([^`=]+)=([^`]*)`", r'`{"\1": \2}`'),
    (r"`--json`", "`to_json()`"),
]


def _in_python(text: str) -> str:
    for flag, argument in FLAGS:
        text = re.sub(flag, argument, text)
    return text


def _message(native: NativeMessage, labels: Labels) -> Message:
    rendered = _in_python(native["rendered"]).strip().removeprefix("error: ").removeprefix("warning: ")
    advice = native["help"] and _in_python(native["help"])
    if native["place"] is None:
        return Message(native["message"], rendered, advice)
    source, line, character, row, field = native["place"]
    place: tuple[object, object] = (None, character) if row is None else (row, field)
    if row is not None and source in labels:
        rows, columns = labels[source]
        place = (rows[row - 2] if row > 1 else None, columns[field - 1] if field and field <= len(columns) else None)
        cell = ", ".join(
            f"{word} {label!r}" for word, label in zip(("row", "column"), place, strict=True) if label is not None
        )
        rendered = re.sub(r"(?<=── )cell [A-Z]+\d+$", lambda _: cell, rendered, flags=re.MULTILINE)
    return Message(native["message"], rendered, advice, source, line, *place)


@contextmanager
def translated(labels: Labels) -> Iterator[None]:
    """Turns the library's failures into exceptions."""
    try:
        yield
    except _native.Failure as failure:
        kind, messages = failure.args
        error = KINDS.get(kind, InternalError)(*(_message(own, labels) for own in messages))
        vars(error).update(vars(failure))
        raise error from None


def warn(messages: Iterable[NativeMessage], labels: Labels) -> None:
    """Warns at the line that has called the package."""
    for native in messages:
        level, frame = 1, inspect.currentframe()
        while frame and frame.f_globals.get("__package__") == __package__:
            level, frame = level + 1, frame.f_back
        warnings.warn(_message(native, labels).rendered, ModelWarning, stacklevel=level)
