from collections.abc import Callable, Sequence
from typing import Any, TypedDict

VERSION: str
MAX_FILE_BYTES: int

class Message(TypedDict):
    message: str
    help: str | None
    rendered: str
    place: tuple[str, int, int, int | None, int | None] | None

class Report(TypedDict):
    json: str
    summary: str
    html: str
    sol: str | None
    reason: str | None
    certificate: str | None
    master: str | None
    places: list[tuple[float, float]]
    coordinates: list[list[tuple[float, float] | None]]

class Event(TypedDict):
    seconds: float
    bounds: list[float | None]
    objectives: list[float]
    nodes: int
    open_nodes: int
    rounds: list[tuple[int, int, float, float, int, int, int, int | None]]
    report: Report | None

class Failure(Exception): ...

def bundled() -> list[tuple[str, str]]: ...
def run_command_line(program: Sequence[str], arguments: Sequence[str]) -> int: ...

class Model:
    def __init__(self, name: str, content: bytes | None) -> None: ...
    def text(self) -> str: ...
    def warnings(self) -> list[Message]: ...
    def has_table(self, name: str) -> bool: ...

class Run:
    def __init__(self, model: Model, time_limit: float | None, memory_limit: str | None) -> None: ...
    def configure(self, format: str | None, decimal: str | None, clock: str | None, ignored: list[str]) -> None: ...
    def read_file(self, name: str, content: bytes, fills: str | None) -> None: ...
    def read_values(
        self,
        name: str,
        values: list[tuple[str, object]],
        frames: list[tuple[str, list[tuple[str, list[Any]]]]],
        plain: Callable[[object], object],
    ) -> None: ...
    def instantiate(self) -> list[Message]: ...
    def variables(self) -> list[str] | None: ...
    def explain(self) -> str: ...
    def solve(
        self,
        search: dict[str, object],
        on_event: tuple[Callable[[Event], bool], bool] | None,
        separator: tuple[list[str], Callable[[list[float]], list[tuple[dict[int, float], float, float]]]] | None,
    ) -> Report: ...
    def verify(
        self, result: tuple[str, bytes] | None, certificate: tuple[str, bytes] | None
    ) -> tuple[list[float] | None, str | None]: ...
    def raise_interruption(self) -> None: ...
