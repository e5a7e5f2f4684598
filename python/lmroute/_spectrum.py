"""What a programmed chip passes at each frequency."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from ._native import Error, Light, draw_spectrum


class Curve(NamedTuple):
    """The light from one `source` to one `end`.

    For each detuning, `power` has the share that arrives, and `phase` has the field's phase in radians.
    """

    source: str
    end: str
    power: list[float]
    phase: list[float]


@dataclass(frozen=True, repr=False)
class Spectrum:
    """The light that reaches each end at each frequency, with all paths interfering. A notebook draws it.

    Attributes:
        detuning: The distances from the centre frequency.
        is_in_ghz: Whether the detunings are in gigahertz. On a chip without delays they are in cycles per coupler
            pass, so that a ring of length L resonates every 1/L.
        curves: The curves, grouped by source. Within a group, the strongest at the centre frequency comes first.
    """

    detuning: list[float]
    is_in_ghz: bool
    curves: list[Curve]

    def curve(self, source: str, end: str) -> Curve:
        """The curve from one port to another."""
        for curve in self.curves:
            if (curve.source, curve.end) == (source, end):
                return curve
        ends = ", ".join(curve.end for curve in self.curves if curve.source == source)
        why = f"its light gets to {ends}" if ends else "it is not among the sources"
        raise Error(f"there is no curve from {source!r} to {end!r}; {why}")

    @property
    def rows(self) -> list[dict[str, Any]]:
        """The table that `lmroute spectrum` prints, for `pandas.DataFrame`."""
        heading = "detuning_ghz" if self.is_in_ghz else "detuning_cycles"
        return [
            {"from": curve.source, "to": curve.end, heading: detuning, "power": power, "phase_rad": phase}
            for curve in self.curves
            for detuning, power, phase in zip(self.detuning, curve.power, curve.phase, strict=True)
        ]

    def svg(self) -> str:
        """A chart of the powers in decibels, as SVG."""
        return draw_spectrum(self.detuning, self.is_in_ghz, self.curves)

    def _repr_svg_(self) -> str:
        return self.svg()

    def __repr__(self) -> str:
        return f"<lmroute.Spectrum: {len(self.curves)} curves of {len(self.detuning)} points>"


def swept(light: Light, **sweep: float | None) -> Spectrum:
    detuning, is_in_ghz, curves = light.spectrum(sweep)
    return Spectrum(detuning, is_in_ghz, [Curve(*curve) for curve in curves])
