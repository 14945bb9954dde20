"""Many instances in one table, by the command `vrpmc batch`."""

from __future__ import annotations

import hashlib
import io
import math
import os
import subprocess
import tempfile
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Unpack

from vrpmc._call import is_watched
from vrpmc._data import Path
from vrpmc._errors import UsageError
from vrpmc._model import Model, as_model, models
from vrpmc._options import Search, as_texts, check, names

if TYPE_CHECKING:
    import pandas

TEXTS = ["instance", "status", "ending", "objectives", "error", "file", "model", "options", "fingerprint"]


def _flags(options: Mapping[str, Any]) -> list[str]:
    flags = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if name == "ignore":
            flags += [f"{flag}={own}" for own in names(value)]
        elif name == "set":
            flags += [f"{flag}={own}={text}" for own, text in as_texts(value).items()]
        elif name in ("root_only", "relax"):
            flags += [flag] if value else []
        elif value is not None and value != math.inf:
            flags.append(f"{flag}={value}")
    return flags


def instances(files: Path | Iterable[Path], csv: Path | None) -> list[str]:
    if isinstance(files, str | os.PathLike) and os.path.isdir(files):
        files = sorted(own.path for own in os.scandir(files) if own.is_file() and not own.name.startswith("."))
    elif isinstance(files, str | os.PathLike):
        files = [files]
    paths = [os.fspath(own) for own in files if csv is None or os.path.abspath(own) != os.path.abspath(csv)]
    if not paths:
        raise UsageError("a batch needs at least one file")
    return paths


def read_table(table: Path | io.StringIO) -> pandas.DataFrame:
    import pandas

    return pandas.read_csv(table, dtype=dict.fromkeys(TEXTS, "string"), keep_default_na=False, na_values=[""])


def batch(
    model: Model | Path,
    files: Path | Iterable[Path],
    settings: Mapping[str, object] | None = None,
    *,
    csv: Path | None = None,
    jobs: int | None = None,
    progress: bool | None = None,
    **options: Unpack[Search],
) -> pandas.DataFrame:
    """Solves each file by itself, `jobs` at a time, and gives a table with a row for each.

    `files` may be a folder. `settings` gives scalars their values, whatever the files say. A bad file costs only its
    own row. With `csv` the table is saved after each row, and a second call skips what is done.
    """
    from tqdm import tqdm

    from vrpmc.__main__ import PROGRAM

    check({**options, "jobs": jobs}, [*Search.__annotations__, "jobs"])
    compiled = as_model(model)
    paths = instances(files, csv)
    with tempfile.TemporaryDirectory() as folder:
        table = os.path.join(folder, "table.csv") if csv is None else os.fspath(csv)
        source = compiled.name
        if isinstance(model, Model) and (source not in models() or Model(source).text != compiled.text):
            # The table names the model by its file, so the same text must get the same name.
            source = os.path.join(folder, hashlib.sha256(compiled.text.encode()).hexdigest()[:12] + ".vrpm")
            with open(source, "w", encoding="utf-8") as file:
                file.write(compiled.text)
        flags = _flags({**options, "jobs": jobs, "csv": table})
        flags += [f"--set={name}={value}" for name, value in (settings or {}).items()]
        shows = progress if progress is not None else is_watched()
        command = [*PROGRAM, "batch", *flags, "--", source, *paths]
        with (
            subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8", errors="replace") as process,
            tqdm(total=len(paths), disable=not shows, unit="file") as bar,
        ):
            lines, starts = [], tuple(f"{own}: " for own in paths)
            try:
                for line in process.stderr or ():
                    lines.append(line)
                    bar.update(line.startswith(starts))
            except BaseException:
                process.terminate()
                raise
            if process.wait() not in (0, 1) or not lines[-1].endswith("done before.\n"):
                raise UsageError("".join(own for own in lines if not own.startswith(starts)).strip())
            bar.update(len(paths) - bar.n)
        return read_table(table)
