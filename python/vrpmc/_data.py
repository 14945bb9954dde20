"""Hands files, dicts, frames and arrays to the library. NumPy and pandas are imported only if the data has them."""

from __future__ import annotations

import datetime
import decimal
import enum
import numbers
import os
import sys
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from vrpmc import _native
from vrpmc._errors import DataError, Error, UsageError

Path = str | os.PathLike[str]


class Content(NamedTuple):
    """A file that has been read, for a process that cannot reach it."""

    name: str
    content: bytes


Data = Path | Content | Mapping[str, Any]
Columns = list[tuple[str, list[Any]]]


def read(path: Path, error: type[Error], limit: int = _native.MAX_FILE_BYTES + 1) -> Content:
    """A file's name and its content. The library refuses what reaches the limit."""
    name = os.fsdecode(path).encode(errors="replace").decode()
    try:
        with open(path, "rb") as file:
            return Content(name, file.read(limit))
    except (OSError, ValueError) as cause:
        raise error(f"cannot read {name}: {getattr(cause, 'strerror', cause)}".replace(": No ", ": no ")) from cause


def _text(label: object) -> str:
    """An id or a heading as a sheet would have it."""
    return str(int(label)) if isinstance(label, float) and label.is_integer() else str(label)


def plain(value: Any) -> object:
    """A built-in value for any other, or a tagged one that the native code knows."""
    numpy, pandas = sys.modules.get("numpy"), sys.modules.get("pandas")
    if pandas and (value is pandas.NA or value is pandas.NaT):
        return None
    if numpy and isinstance(value, numpy.ma.MaskedArray):
        return value.tolist()
    if numpy and isinstance(value, numpy.ndarray | numpy.generic):
        if value.dtype.kind == "m":
            return list(value) if value.ndim else ("time", float(value / numpy.timedelta64(1, "s")))
        if value.dtype.kind == "M":
            return value.astype(str).tolist()
        is_exact = value.dtype.kind == "f" or value.dtype.kind in "iu" and value.size and int(abs(value).max()) < 2**53
        if is_exact and value.ndim and value.size:
            return ("array", numpy.ascontiguousarray(value, float))
        return float(value) if value.dtype.kind == "f" and not value.ndim else value.tolist()
    if isinstance(value, datetime.timedelta):
        return ("time", value.total_seconds())
    if isinstance(value, datetime.time):
        return ("time", 3600 * value.hour + 60 * value.minute + value.second + value.microsecond / 1e6)
    if isinstance(value, datetime.date):
        return str(value)
    if isinstance(value, enum.Enum):
        return list(value.value) if isinstance(value.value, tuple) else value.value
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real | decimal.Decimal):
        return float(value)
    if isinstance(value, Mapping):
        return _nested(value)
    if isinstance(value, Sequence) and not isinstance(value, bytes):
        return list(value)
    # No model takes it for a number, and in a column that none reads it is harmless.
    return f"<{type(value).__name__}>"


def _nested(values: Mapping[Any, Any]) -> dict[str, Any]:
    """`{(i, j): d}` as `{i: {j: d}}`, with text for the ids."""
    nested: dict[str, Any] = {}
    is_deep = all(isinstance(key, tuple) and len(key) > 1 for key in values)
    for key, value in values.items():
        if is_deep:
            nested.setdefault(_text(key[0]), {})[key[1] if len(key) == 2 else key[1:]] = value
        elif _text(key) in nested:
            raise DataError(f"the key {_text(key)!r} is given twice")
        else:
            nested[_text(key)] = value
    return nested


def _frame(name: str, value: Any, is_table: bool) -> tuple[Columns, Sequence[object]] | None:
    """The columns and the rows' labels, if the value is a frame."""
    is_columns = isinstance(value, Mapping) and all(
        hasattr(own, "__len__") and not isinstance(own, Mapping | str) for own in value.values()
    )
    if is_table and is_columns and value:
        return [(_text(key), list(cells)) for key, cells in value.items()], range(max(map(len, value.values())))
    if value is None or isinstance(value, str | numbers.Number | list | dict):
        return None
    import narwhals

    try:
        frame = narwhals.from_native(value, pass_through=True, allow_series=True)
    except (TypeError, ValueError) as cause:
        raise DataError(f"the frame `{name}` cannot be read: {cause}") from cause
    if isinstance(frame, narwhals.LazyFrame):
        frame = frame.collect()
    if isinstance(frame, narwhals.Series):
        frame = frame.alias("value").to_frame() if not is_table else frame.to_frame()
    if not isinstance(frame, narwhals.DataFrame):
        return None
    # pandas calls the row names of a CSV file `Unnamed: 0`.
    columns = [("" if own.name == "Unnamed: 0" else _text(own.name), own.to_list()) for own in frame.iter_columns()]
    index: Any = narwhals.maybe_get_index(frame)
    if index is None:
        return columns, range(len(frame))
    labels = index.tolist()
    levels = [
        (_text(own or (f"index {at + 1}" if index.nlevels > 1 else "")), index.get_level_values(at).tolist())
        for at, own in enumerate(index.names)
    ]
    headings = {heading for heading, _ in columns}
    if not is_table:
        # Plain row numbers are ids only where the columns have the same.
        is_numbering = index.names == [None] and labels == list(range(len(labels))) and len(columns) > 1
        return ([] if is_numbering and not all(own.isdigit() for own in headings) else levels) + columns, labels
    named = [level for level in levels if level[0] and level[0] not in headings]
    return ([("", labels)] if len(levels) == 1 and "" not in headings else []) + named + columns, labels


def portable(part: Data) -> Data:
    """The same data, with the content of its files."""
    if isinstance(part, Mapping):
        return {name: read(own, DataError) if isinstance(own, os.PathLike) else own for name, own in part.items()}
    return read(part, DataError) if isinstance(part, str | os.PathLike) else part


def feed(
    run: _native.Run,
    model: _native.Model,
    data: Sequence[Data],
    labels: dict[str, tuple[Sequence[object], Sequence[object]]],
) -> None:
    """Reads each part of the data over those before it, and notes the labels of its frames."""
    for position, part in enumerate(data):
        if isinstance(part, str | os.PathLike | Content):
            run.read_file(*(part if isinstance(part, Content) else read(part, DataError)), None)
            continue
        if not isinstance(part, Mapping) or not all(isinstance(name, str) for name in part):
            kind = type(part).__name__
            raise UsageError(f'data is a path or a dict by name, such as `{{"sites": frame}}`, but this is a {kind}')
        values, frames = [], []
        for name, value in part.items():
            if isinstance(value, os.PathLike | Content):
                run.read_file(*(value if isinstance(value, Content) else read(value, DataError)), name)
            elif frame := _frame(name, value, model.has_table(name)):
                frames.append((name, frame[0]))
                labels[name] = (frame[1], [heading or None for heading, _ in frame[0]])
            else:
                values.append((name, value))
        if values or frames:
            run.read_values("data" if len(data) == 1 else f"data {position + 1}", values, frames, plain)
