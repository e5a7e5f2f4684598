"""Wraps Python functions so that a study can call them as figures."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import SupportsFloat, TypeAlias

from ._native import Answer, Error
from ._problem import Problem
from ._solution import Solution

Figure: TypeAlias = Callable[[Problem, Solution], SupportsFloat]


def for_study(figures: Mapping[str, Figure]) -> list[tuple[str, Callable[[Answer], float]]]:
    """Checks `figures`, and returns each name with a function that the engine can call."""
    if not isinstance(figures, Mapping):
        raise Error(f"figures: found {type(figures).__name__}; write a dictionary from names to functions")
    for name, figure in figures.items():
        if not isinstance(name, str) or not callable(figure):
            raise Error(
                f"figures: found {name!r}: {figure!r}; write a name, and a function of a problem and a solution"
            )
    return [(name, _adapted(figure)) for name, figure in figures.items()]


def _adapted(figure: Figure) -> Callable[[Answer], float]:
    def call(answer: Answer) -> float:
        solution = Solution(answer)
        value = figure(solution.problem, solution)
        if not hasattr(value, "__float__"):
            raise TypeError(f"it returned {type(value).__name__}; return a number")
        return float(value)

    return call
