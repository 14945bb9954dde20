"""Models, and the calls that solve and verify."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Unpack

from vrpmc import _native
from vrpmc._call import Call, result_file
from vrpmc._data import Data, Path, feed, read
from vrpmc._errors import ModelError, SolutionError, UsageError, translated, warn
from vrpmc._options import Reading, Solving, as_texts, check, names
from vrpmc._result import Result


@dataclass(frozen=True)
class Verification:
    """What `verify` has confirmed. Anything that does not hold raises a `SolutionError` instead."""

    objective: float | None
    objectives: list[float]
    proof: str | None
    """What the certificate proves, such as "the optimum is 24"."""


class Model:
    """A compiled model: a bundled one by its name, a `.vrpm` file, or `text`. Any number of threads may share it."""

    def __init__(self, source: Path | None = None, *, text: str | None = None, name: str = "model.vrpm") -> None:
        if (source is None) == (text is None) or not isinstance(source or text or "", str | os.PathLike):
            raise UsageError("a model needs either a name or a path, or its `text`")
        content = None if text is None else text.encode(errors="replace")
        if isinstance(source, str) and "\n" in source:
            raise UsageError("this looks like a model's text, which goes in `Model(text=...)`")
        if isinstance(source, str) and not set(source) & set("./\\") and not os.path.isfile(source):
            name = source
        elif source is not None:
            name, content = read(source, ModelError)
        self.__setstate__((name, content))
        warn(self._native.warnings(), {})

    def __getstate__(self) -> tuple[str, bytes]:
        return self.name, self.text.encode()

    def __setstate__(self, state: tuple[str, bytes | None]) -> None:
        self.name = state[0]
        with translated({}):
            self._native = _native.Model(*state)

    def __repr__(self) -> str:
        return f"<Model {self.name}>"

    @property
    def text(self) -> str:
        """The text that it was compiled from."""
        return self._native.text()

    @contextmanager
    def _run(self, data: Sequence[Data], options: Reading) -> Iterator[_native.Run]:
        labels: dict[str, tuple[Sequence[object], Sequence[object]]] = {}
        memory = options.get("memory_limit")
        with translated(labels):
            run = _native.Run(self._native, options.get("time_limit"), None if memory is None else str(memory))
            run.configure(
                options.get("format"), options.get("decimal"), options.get("clock"), names(options.get("ignore"))
            )
            feed(run, self._native, data, labels)
            for name, value in as_texts(options.get("set")).items():
                run.set(name, value)
            warn(run.instantiate(), labels)
            yield run

    def check(self, *data: Data, **options: Unpack[Reading]) -> None:
        """Raises the errors that the data gives, without solving."""
        check(options, Reading.__annotations__)
        with self._run(data, options):
            pass

    def explain(self, *data: Data, **options: Unpack[Reading]) -> str:
        """The problem's size, and what presolve works out."""
        check(options, Reading.__annotations__)
        with self._run(data, options) as run:
            return run.explain()

    def solve(self, *data: Data, **options: Unpack[Solving]) -> Result:
        """Searches for the best solution and proves it.

        Each part of `data` is a file or a dict, and goes over those before it. A dict holds numbers, texts, lists,
        dicts, frames, arrays and paths.

        Args:
            time_limit: Seconds from this call.
            memory_limit: Bytes, or a size such as "2G", beyond what the process holds already.
            node_limit: Stops once this many nodes are solved.
            gap: Stops once the bound is within this fraction of the objective.
            cutoff: Admits only solutions at least this good.
            start: An earlier result, or its file.
            repair: Keeps what still holds of `start`, drops what is gone and inserts what is new.
            change_cost: Repairs, and pays this much for each customer that leaves its route in `start`.
            set: Values by name or by `TABLE.ID.COLUMN`, which beat all data.
            checkpoint, resume: The files to save the search to, and to go on from. They may be the same.
            threads: The default is all cores. Only a run on one thread repeats exactly.
            seed: Seeds the random choices.
            root_only: Stops before branching.
            relax: Solves only the LP relaxation, and fills `Result.relaxation`.
            certify: Fills `Result.certificate`.
            keep_master: Fills `Result.master`.
            progress: Whether to show a bar. The default is to show one in a notebook or on a terminal.
            on_progress: Gets a `Progress` for each better solution, and as the figures move.
            on_round: Gets a `Round` for each round of each node.
            separator: Gets the values of variables by name, and gives the `Cut`s that they break.
            watch: The variables or families that the separator sees. The default is all.
            format, decimal, clock, ignore: As the options of the command line.

        Ctrl-C, or an exception in `on_progress` or `on_round`, ends the run and is raised. The result so far is then
        the exception's `result`, and `last_result()`.
        """
        check(options, Solving.__annotations__)
        with self._run(data, options) as run, Call(run, self.name, data, options) as call:
            return call.search()

    def verify(
        self,
        *data: Data,
        result: Result | Path | None = None,
        certificate: Path | None = None,
        **options: Unpack[Reading],
    ) -> Verification:
        """Replays a result on the model, checks a certificate, or both, without the solver.

        `certificate` is a file or its text. A `Result` that has a certificate brings its own.
        """
        check(options, Reading.__annotations__)
        if certificate is None and isinstance(result, Result):
            certificate = result.certificate
        if result is None and certificate is None:
            raise UsageError("`verify` needs a `result`, a `certificate` or both")
        if isinstance(certificate, str) and certificate.startswith("{"):
            proof: tuple[str, bytes] | None = ("the certificate", certificate.encode())
        else:
            proof = None if certificate is None else read(certificate, SolutionError, -1)
        with self._run(data, options) as run:
            objectives, proven = run.verify(result_file(result, "the result"), proof)
        return Verification(objectives[-1] if objectives else None, objectives or [], proven)


def as_model(model: Model | Path) -> Model:
    return model if isinstance(model, Model) else Model(model)


def solve(model: Model | Path, *data: Data, **options: Unpack[Solving]) -> Result:
    """Solves a bundled model, a `.vrpm` file or a `Model`. `Model.solve` describes the arguments."""
    return as_model(model).solve(*data, **options)


def verify(
    model: Model | Path,
    *data: Data,
    result: Result | Path | None = None,
    certificate: Path | None = None,
    **options: Unpack[Reading],
) -> Verification:
    """The same as `Model.verify`."""
    return as_model(model).verify(*data, result=result, certificate=certificate, **options)


def models() -> dict[str, str]:
    """The bundled models, each with the problem that it states."""
    return dict(_native.bundled())
