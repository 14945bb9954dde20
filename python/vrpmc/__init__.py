"""A modelling language and an exact solver for vehicle routing.

>>> import vrpmc
>>> sites = {"id": ["yard", "mill", "farm"], "x": [0, 3, 6], "y": [0, 4, 8], "demand": [0, 5, 5]}
>>> result = vrpmc.solve("cvrp", {"sites": sites, "depot": "yard", "capacity": 10})
>>> result.status, result.objective
('optimal', 20.0)
"""

import importlib
from types import ModuleType

from vrpmc._batch import batch
from vrpmc._call import last_result
from vrpmc._cuts import Cut
from vrpmc._errors import (
    DataError,
    Error,
    InternalError,
    LimitError,
    Message,
    ModelError,
    ModelWarning,
    SolutionError,
    UsageError,
)
from vrpmc._model import Model, Verification, models, solve, verify
from vrpmc._native import VERSION as __version__
from vrpmc._progress import Progress, Round
from vrpmc._result import Result

__all__ = [
    "Cut",
    "DataError",
    "Error",
    "InternalError",
    "LimitError",
    "Message",
    "Model",
    "ModelError",
    "ModelWarning",
    "Progress",
    "Result",
    "Round",
    "SolutionError",
    "UsageError",
    "Verification",
    "__version__",
    "batch",
    "last_result",
    "models",
    "solve",
    "verify",
]


def __getattr__(name: str) -> ModuleType:
    """`vrpmc.ray` is imported when it is first used, since it needs the extra of that name."""
    if name != "ray":
        raise AttributeError(f"module 'vrpmc' has no attribute {name!r}")
    return importlib.import_module("vrpmc.ray")


# Tracebacks and pickles then show the public names, which last.
for _class in (
    DataError,
    Error,
    InternalError,
    LimitError,
    Message,
    Model,
    ModelError,
    Result,
    SolutionError,
    UsageError,
):
    _class.__module__ = __name__
