"""Reading a chip back from its settings."""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from ._chip import Chip, FilePath, source_names
from ._native import Error, Light
from ._plain import parsed, plain
from ._problem import Problem
from ._settings import Settings, chip_state
from ._solution import Solution, without_micrometres
from ._spectrum import Spectrum, swept


class Echo(NamedTuple):
    """The light that gets to an end by ways of one `length`, which is in the `unit` of the chip if it has one."""

    length: int
    power: float
    delay_ps: float | None = None


class End(NamedTuple):
    """A port at which light leaves, or a coupler `at` which it stops; with all the `power` that gets there."""

    kind: Literal["port", "blind", "dead", "unset"]
    at: str
    power: float
    echoes: list[Echo]


@dataclass(frozen=True)
class _Setup:
    """All that a trace follows from. The arcs and the picture are worked out from it when they are asked for."""

    chip: Chip
    sources: list[str]
    light: Light

    def __reduce__(self) -> tuple[object, ...]:
        return _set_up, (self.chip, parsed(self.light.settings()), self.sources, None)


def _set_up(chip: Chip, settings: object, sources: list[str], idle_crosses: bool | None) -> _Setup:
    return _Setup(chip, sources, Light(chip._checked, settings, sources, idle_crosses))


def _checked_setup(chip: Chip | Problem | FilePath, settings: Settings, source: object, idle: str | None) -> _Setup:
    idle = plain(idle)
    if idle not in (None, "bar", "cross"):
        raise Error(f'idle: found {idle!r}; write "bar" or "cross"')
    if not isinstance(chip, Chip):
        chip = chip.chip if isinstance(chip, Problem) else Chip(chip)
    given = settings.to_dict() if isinstance(settings, Solution) else chip_state(settings, "settings")
    return _set_up(chip, given, source_names(source, chip), None if idle is None else idle == "cross")


@dataclass(frozen=True, repr=False)
class Trace:
    """Where light goes. `print` sums it up, and a notebook draws it.

    Attributes:
        ends: For each source, where its light ends up, strongest first. Powers add as if the light were incoherent,
            which is exact where it gets to an end by one way only.
    """

    ends: dict[str, list[End]]
    _words: str
    _setup: _Setup = field(compare=False)

    # A pickle of the first release holds these two in place of a setup.
    @cached_property
    def _json(self) -> str:
        return f"[{','.join(self._setup.light.traces())}]"

    @cached_property
    def _svg(self) -> str:
        return self._setup.light.svg()

    @cached_property
    def coherent(self) -> dict[str, dict[str, complex]]:
        """For each source, the field at each port from a laser at the centre frequency, if the settings give phases."""
        fields: dict[str, dict[str, complex]] = {}
        for light in self.to_dict()["traces"]:
            for end in light["ends"]:
                if end["kind"] == "port" and (laser := end.get("coherent")):
                    fields.setdefault(light["from"], {})[end["at"]] = cmath.rect(laser["power"] ** 0.5, laser["phase"])
        return fields

    def to_dict(self) -> dict[str, Any]:
        """As `lmroute trace --json` prints it."""
        return {"traces": parsed(self._json)}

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
    setup = _checked_setup(chip, settings, source, idle)
    found = setup.light.ends()

    def end(it: dict[str, Any]) -> End:
        return End(it["kind"], it["at"], it["power"], [Echo(**without_micrometres(echo)) for echo in it["echoes"]])

    ends = {start: [end(it) for it in parsed(text)] for start, text, _ in found}
    return Trace(ends, "".join(words for _, _, words in found), setup)


def spectrum(
    chip: Chip | Problem | FilePath,
    settings: Settings,
    source: str | Sequence[str] = (),
    *,
    span: float | None = None,
    points: int | None = None,
    idle: Literal["bar", "cross"] | None = None,
) -> Spectrum:
    """What a chip with these settings passes at each frequency.

    Args:
        chip: As for `trace`.
        settings: As for `trace`. Phases that they do not give are 0, and a solution's `couplers` alone give none.
        source: One or more ports; unless set, where a solution's nets get their light, or else as for `trace`.
        span: The width of the sweep round the centre frequency, in gigahertz, or in cycles for each pass if the chip
            has no delays; unless set, about two free spectral ranges.
        points: The number of frequencies; 801 unless set.
        idle: As for `trace`.
    """
    return swept(_checked_setup(chip, settings, source, idle).light, span, points)
