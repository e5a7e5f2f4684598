"""Works out from a chip's settings where its light goes, and what it passes at each frequency."""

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
    """The light that reaches an end by paths of one `length`. The length is in the chip's `unit`, if it has one."""

    length: int
    power: float
    delay_ps: float | None = None


class End(NamedTuple):
    """A place where light ends: a port where it leaves, or a coupler where it stops.

    `at` names the place, and `power` is all the power that gets there.
    """

    kind: Literal["port", "blind", "dead", "unset"]
    at: str
    power: float
    echoes: list[Echo]


@dataclass(frozen=True)
class _Setup:
    """The inputs of a trace. The lit arcs and the picture are worked out from them only when they are asked for."""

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
    """Where light goes on a chip. `print` gives a summary, and a notebook draws it.

    Attributes:
        ends: For each source, where its light ends up, strongest first. Powers add as if the light were incoherent,
            which is exact if it reaches an end by only one path.
    """

    ends: dict[str, list[End]]
    _words: str
    _setup: _Setup = field(compare=False)

    # A pickle from the first release has no `_setup`, and holds `_json` and `_svg` instead.
    @cached_property
    def _json(self) -> str:
        return f"[{','.join(self._setup.light.traces())}]"

    @cached_property
    def _svg(self) -> str:
        return self._setup.light.svg()

    @cached_property
    def coherent(self) -> dict[str, dict[str, complex]]:
        """For each source, the field at each port for a laser at the centre frequency, if the phases are known."""
        fields: dict[str, dict[str, complex]] = {}
        for light in self.to_dict()["traces"]:
            for end in light["ends"]:
                if end["kind"] == "port" and (laser := end.get("coherent")):
                    fields.setdefault(light["from"], {})[end["at"]] = cmath.rect(laser["power"] ** 0.5, laser["phase"])
        return fields

    def to_dict(self) -> dict[str, Any]:
        """The traces as `lmroute trace --json` prints them."""
        return {"traces": parsed(self._json)}

    def svg(self) -> str:
        """A picture of the light on the chip, as SVG."""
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
        chip: A chip, a problem, or the file of either. Its faults, losses and delay are applied.
        settings: A mapping from couplers to `"bar"`, `"cross"` or the share that crosses; a solution; or a file.
        source: One or more ports where light enters; by default, each port whose light reaches a port.
        idle: The state of the couplers that are not listed; by default, the trace stops at such a coupler.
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
    leakage_db: float | None = None,
    uncorrected: bool = False,
) -> Spectrum:
    """What a chip with these settings passes at each frequency.

    Args:
        chip: A chip, a problem, or the file of either.
        settings: The settings, in any form that `trace` takes. Missing phases count as 0. A solution's `couplers`
            hold no phases, so pass the whole solution.
        source: One or more ports where light enters. By default they are the sources of a solution's nets, or else
            each port whose light reaches a port.
        span: The width of the sweep round the centre frequency, in gigahertz, or in cycles per coupler pass if the
            chip has no delays; by default, about two free spectral ranges.
        points: The number of frequencies; 801 by default.
        idle: The state of the couplers that are not listed; by default, light stops at such a coupler.
        leakage_db: How much each coupler in bar or cross leaks into its other exit, such as -25; the sign is ignored.
            By default the couplers are perfect.
        uncorrected: Adds the curves that the chip would have if its drive were not corrected for crosstalk. Their
            ends have names such as `"P1, uncorrected"`.
    """
    light = _checked_setup(chip, settings, source, idle).light
    return swept(light, span=span, points=points, leakage_db=leakage_db, uncorrected=uncorrected)
