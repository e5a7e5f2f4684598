"""Reading a chip back from its coupler settings."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from ._chip import Chip, FilePath
from ._native import Error
from ._problem import Problem
from ._routing import Settings, plain
from ._solution import Solution


class Echo(NamedTuple):
    """The light that gets to an end by ways of one `length`."""

    length: int
    power: float
    delay_ps: float | None = None


class End(NamedTuple):
    """A port at which light leaves, or a coupler `at` which it stops; with all the `power` that gets there."""

    kind: Literal["port", "blind", "dead", "unset"]
    at: str
    power: float
    echoes: list[Echo]


@dataclass(frozen=True, repr=False)
class Trace:
    """Where light goes. `print` sums it up, and a notebook draws it.

    Attributes:
        ends: For each source, where its light ends up, strongest first. Powers add as if the light were incoherent.
    """

    ends: dict[str, list[End]]
    _json: str
    _words: str
    _svg: str

    def to_dict(self) -> dict[str, Any]:
        """As `lmroute trace --json` prints it."""
        return {"traces": json.loads(self._json)}

    def svg(self) -> str:
        """Its picture."""
        return self._svg

    def _repr_svg_(self) -> str:
        return self._svg

    def __repr__(self) -> str:
        return f"<lmroute.Trace from {', '.join(self.ends) or 'no port'}>"

    def __str__(self) -> str:
        return self._words.rstrip() or "no light gets from a port to a port"


def trace(
    chip: Chip | Problem | FilePath,
    settings: Settings,
    source: str | Sequence[str] = (),
    *,
    idle: Literal["bar", "cross"] | None = None,
) -> Trace:
    """Follows light through a chip of which only the coupler settings are known.

    Args:
        chip: A chip, a problem, or the file of either. Its faults, losses and delay count.
        settings: A mapping from couplers to `"bar"`, `"cross"` or the share that crosses; a solution; or a file.
        source: One or more ports; unless set, each port whose light gets to a port.
        idle: The state of the couplers that are not listed; unless set, light is followed up to them.
    """
    if idle not in (None, "bar", "cross"):
        raise Error(f'idle: found {idle!r}; write "bar" or "cross"')
    if not isinstance(chip, Chip):
        chip = chip.chip if isinstance(chip, Problem) else Chip(chip)
    given = settings.to_dict() if isinstance(settings, Solution) else plain(settings)
    sources = [source] if isinstance(source, str) else list(source)
    found = chip._checked.trace(given, sources, None if idle is None else idle == "cross")

    def end(it: dict[str, Any]) -> End:
        return End(it["kind"], it["at"], it["power"], [Echo(**echo) for echo in it["echoes"]])

    return Trace({it["from"]: [end(each) for each in it["ends"]] for it in json.loads(found[0])}, *found)
