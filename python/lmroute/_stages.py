"""The stages of `meander`, and its parameters."""

from __future__ import annotations

from typing import NamedTuple

from . import _native
from ._plain import parsed


class Stage(NamedTuple):
    """One technique of the router. If it is `optional`, `route(..., without=name)` turns it off."""

    name: str
    purpose: str
    optional: bool


class Parameter(NamedTuple):
    """A constant of the router, for `route(..., set={name: value})`."""

    name: str
    default: int
    least: int
    most: int
    purpose: str


def stages() -> list[Stage]:
    """Every stage, roughly in the order in which they run."""
    return [Stage(**it) for it in parsed(_native.catalogue())["stages"]]


def parameters() -> list[Parameter]:
    """Every constant that can be set."""
    return [Parameter(**it) for it in parsed(_native.catalogue())["parameters"]]
