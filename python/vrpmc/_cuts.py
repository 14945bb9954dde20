"""Cuts and lazy constraints from a Python function."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from vrpmc._errors import UsageError


@dataclass(frozen=True)
class Cut:
    """The constraint `lower <= sum of coefficient * variable <= upper`, with variables named as in results."""

    terms: Mapping[str, float]
    lower: float = -math.inf
    upper: float = math.inf


Separator = Callable[[dict[str, float]], Iterable[Cut] | None]
NativeCut = tuple[dict[int, float], float, float]


def bind(
    separator: Separator, watch: list[str] | None, variables: list[str]
) -> tuple[list[str], Callable[[list[float]], list[NativeCut]]]:
    """The watched variables, and the separator by their positions."""
    wanted = set(variables if watch is None else watch)
    watched = [name for name in variables if name in wanted or name.partition("[")[0] in wanted]
    if unknown := wanted.difference(watched, (name.partition("[")[0] for name in watched)):
        raise UsageError(f"`watch` names `{min(unknown)}`, which is no variable of the model")
    positions = {name: position for position, name in enumerate(watched)}

    def native(cut: Cut) -> NativeCut:
        if not isinstance(cut, Cut):
            raise UsageError(f"the separator gave {cut!r}, which is no `vrpmc.Cut`")
        if unwatched := [name for name in cut.terms if name not in positions]:
            raise UsageError(f"the separator gave a cut on `{unwatched[0]}`, which is no watched variable")
        return {positions[name]: float(factor) for name, factor in cut.terms.items()}, cut.lower, cut.upper

    def separate(values: list[float]) -> list[NativeCut]:
        return [native(cut) for cut in separator(dict(zip(watched, values, strict=True))) or ()]

    return watched, separate
