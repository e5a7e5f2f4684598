"""Wraps a Python function so that a study can run it as a router."""

from __future__ import annotations

import inspect
import json
import marshal
import threading
import time
from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache
from typing import Any, TypeAlias, TypedDict

from ._chip import Chip
from ._native import Checked
from ._problem import Problem, problem_of
from ._solution import Solution


class Limits(TypedDict):
    """The seed and the limits of one run of a study, under the names that `route` takes."""

    seed: int
    time_limit: float
    max_pushes: int
    max_memory: int


Router: TypeAlias = Callable[[Problem, Limits], Solution | Mapping[str, Any]]


def code_of(router: Router) -> str:
    """A text that identifies the router's code, so that a study does not silently replace another router's results."""
    try:
        return inspect.getsource(router)
    except (OSError, TypeError):
        code = getattr(router, "__code__", None)
        return marshal.dumps(code, 2).hex() if code else type(router).__qualname__


def _timed(table: str) -> cached_property[Any]:
    def build(chip: _LentChip) -> object:
        # One table may build another, whose time must not count twice.
        before, started = chip.building_seconds, time.perf_counter()
        built = getattr(Chip, table).func(chip)
        chip.building_seconds = before + time.perf_counter() - started
        return built

    return cached_property(build)


class _LentChip(Chip):
    """A chip that times the building of its tables, so that this time is not charged to the router.

    A built-in strategy is not charged for building its graph either.
    """

    building_seconds = 0.0
    couplers = _timed("couplers")
    ports = _timed("ports")
    arcs = _timed("arcs")
    positions = _timed("positions")


def _as_answer(answer: object) -> object:
    if isinstance(answer, Solution):
        # `figures` is a cached property, so the router can have changed it only if it is in `vars`.
        return answer.to_dict() | {"figures": answer.figures} if "figures" in vars(answer) else answer._answer
    if not isinstance(answer, Mapping):
        raise TypeError(f"it returned {type(answer).__name__}; return a Solution, or a dictionary with a status")
    if isinstance(nets := answer.get("nets"), Mapping):
        return {**answer, "nets": [{"name": name, "paths": paths} for name, paths in nets.items()]}
    return answer


def adapted(router: Router, jobs: int) -> Callable[[Checked, int, float, int, int], tuple[object, float]]:
    """Wraps `router` for the engine. The wrapper returns the answer, and the seconds that the router took."""

    # The repetitions of a run share one chip, so that its tables are built only once.
    @lru_cache(maxsize=jobs)
    def lend(thread: int, description: str) -> _LentChip:
        return _LentChip.__new__(_LentChip)

    def call(checked: Checked, seed: int, seconds: float, pushes: int, memory: int) -> tuple[object, float]:
        problem = problem_of(checked)
        chip = lend(threading.get_ident(), json.dumps([problem.chip.to_dict(), problem.chip.unit]))
        chip._checked = checked
        chip.building_seconds = 0.0
        problem.chip = chip
        limits = Limits(seed=seed, time_limit=seconds, max_pushes=pushes, max_memory=memory)
        started = time.perf_counter()
        answer = router(problem, limits)
        taken = time.perf_counter() - started - chip.building_seconds
        return _as_answer(answer), taken

    return call
