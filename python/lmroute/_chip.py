"""A chip, built once and shared by any number of problems."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias, TypedDict

from ._native import Checked, Error
from ._plain import by_coupler, is_series, parsed, plain

if TYPE_CHECKING:
    from typing_extensions import Unpack

FilePath: TypeAlias = str | os.PathLike[str]
Lattice: TypeAlias = Literal["hexagonal", "square", "triangular"]
Shifters: TypeAlias = Literal["waveguides", "couplers"] | Mapping[str, Any]

CHIP_KEYS = ("mesh", "faults", "coupler_pass", "group_index", "shifters", "heat", "losses")


class Condition(TypedDict, total=False):
    """The keyword arguments that describe a chip beyond its wiring, such as its faults and losses."""

    faults: Mapping[str, str]
    losses: Mapping[str, float] | FilePath
    loss_column: str
    delay_ps: float
    loss_db: float
    group_index: float
    shifters: Shifters
    heat: Mapping[str, Any]


class Port(NamedTuple):
    """The two arcs of a port."""

    inward: str
    outward: str


class Arc(NamedTuple):
    """A waveguide with a direction. Its `successors` are the arcs that can follow it, bar before cross.

    Its `length` is 0 for a port and 1 otherwise, unless the netlist gives lengths or the chip has a `unit`.
    """

    opposite: str
    length: int
    successors: list[str]


class Positions(NamedTuple):
    """The middle `(x, y)` of each coupler and of each arc's waveguide, by name. The y axis points up."""

    couplers: dict[str, tuple[float, float]]
    arcs: dict[str, tuple[float, float]]


class Chip:
    """A mesh with its faults and losses. A chip never changes, so threads may share it.

    Args:
        mesh: The `mesh` of a problem file, a SAX netlist, or the path of a chip file or a problem file.
        faults: Couplers that are stuck in `"bar"` or `"cross"`, or `"dead"`.
        losses: Each coupler's loss in dB, or the path of a calibration in CSV. NaN means not measured.
        loss_column: The heading of the column to read, where `losses` is a file.
        delay_ps: The delay of one pass through a coupler.
        loss_db: The loss of a coupler that `losses` leaves out.
        group_index: The group index of a layout's waveguides, which gives their delays; 4.2 by default.
        shifters: Where the phase shifters are: on the `"waveguides"` (the default), or as heaters in the `"couplers"`.
            A mapping declares them part by part, as in a problem file. A layout that draws its heaters needs neither.
        heat: How the shifters respond to drive, as in a problem file, such as `{"crosstalk": 0.02}`. Its `offsets`
            may be a DataFrame with the columns of a calibration.
    """

    _checked: Checked

    def __init__(self, mesh: Mapping[str, Any] | FilePath, **condition: Unpack[Condition]) -> None:
        if isinstance(mesh, str | os.PathLike):
            self._checked = Checked.chip_in(mesh)
        else:
            self._checked = Checked.chip({"mesh": mesh}, None)
        if condition:
            self._checked = self.updated(**condition)._checked

    @classmethod
    def hexagon(cls, radius: int, lattice: Lattice = "hexagonal", **condition: Unpack[Condition]) -> Chip:
        """A hexagon-shaped chip of the cells within `radius` of the centre."""
        return cls({"shape": "hexagon", "radius": radius, "lattice": lattice}, **condition)

    @classmethod
    def rectangle(cls, rows: int, cols: int, lattice: Lattice = "hexagonal", **condition: Unpack[Condition]) -> Chip:
        """A rectangular chip with `rows` rows of `cols` cells."""
        return cls({"shape": "rectangle", "rows": rows, "cols": cols, "lattice": lattice}, **condition)

    def updated(self, **condition: Unpack[Condition]) -> Chip:
        """A copy of this chip with more `faults`, or with other physical figures.

        A mapping of `losses` is merged into the losses that the chip already has.
        """
        given: dict[str, Any] = {key: value for key, value in condition.items() if value is not None}
        if unknown := given.keys() - Condition.__annotations__.keys():
            raise TypeError(f"a chip has no {min(unknown)!r}; use one of {', '.join(Condition.__annotations__)}")
        for key, column in (("faults", "state"), ("losses", "loss_db")):
            if key in given:
                given[key] = by_coupler(given[key], key, column)
        if isinstance(faults := given.get("faults"), Mapping):
            given["faults"] = [{"coupler": coupler, "state": state} for coupler, state in faults.items()]
        elif faults and not (isinstance(faults, Iterable) and all(isinstance(fault, Mapping) for fault in faults)):
            raise Error("faults: write a mapping from couplers to states, such as {'c3': 'dead'}")
        if isinstance(losses := given.get("losses"), Mapping):
            given["losses"] = {it["coupler"]: it["loss_db"] for it in self.to_dict().get("losses", [])} | dict(losses)
        if physics := {key: given.pop(key) for key in ("delay_ps", "loss_db") if key in given}:
            given["coupler_pass"] = self.to_dict().get("coupler_pass", {}) | physics
        return chip_of(Checked.chip(given, self._checked))

    @cached_property
    def couplers(self) -> list[str]:
        """The names of the couplers."""
        return self._checked.couplers()

    @cached_property
    def ports(self) -> dict[str, Port]:
        """The ports by name."""
        return {name: Port(*arcs) for name, *arcs in self._checked.ports()}

    @cached_property
    def arcs(self) -> dict[str, Arc]:
        """The routing graph, faults included, for a router of your own."""
        return {name: Arc(opposite, length, onward) for name, opposite, length, onward in self._checked.arcs()}

    @cached_property
    def positions(self) -> Positions:
        """Where the couplers and the arcs lie, for a thermal model or a router of your own.

        A netlist that places every coupler keeps its own coordinates. Any other chip has those of its picture.
        """
        couplers, arcs = self._checked.positions()
        return Positions(dict(zip(self.couplers, couplers, strict=True)), dict(zip(self.arcs, arcs, strict=True)))

    @property
    def unit(self) -> dict[str, float] | None:
        """What a length of 1 stands for in `arcs`, such as `{"length_um": 0.01}`; `None` if it is one waveguide.

        A layout counts in micrometres. But a chip taken from a problem that was read or routed has that problem's unit.
        """
        unit: dict[str, float] | None = parsed(self._checked.unit())
        return unit

    def to_dict(self) -> dict[str, Any]:
        """The keys that describe this chip in a problem file."""
        return {key: value for key, value in parsed(self._checked.to_json()).items() if key in CHIP_KEYS}

    def netlist(self) -> dict[str, Any]:
        """The whole mesh as a SAX netlist with positions, to rename and extend."""
        return dict(parsed(self._checked.netlist()))

    def svg(self) -> str:
        """A picture of the chip as SVG, with the names of its couplers and ports."""
        return self._checked.svg()

    def _repr_svg_(self) -> str:
        return self.svg()

    def __repr__(self) -> str:
        return f"<lmroute.Chip: {len(self.couplers)} couplers, {len(self.ports)} ports>"

    def __getstate__(self) -> dict[str, Any]:
        return self.to_dict()

    def __setstate__(self, keys: dict[str, Any]) -> None:
        self._checked = Checked.chip(keys, None)


def pin_name(pin: object, chip: Chip, argument: str) -> object:
    """The name of `pin`. A bare number is accepted only if `chip` has a port whose name is that number."""
    pin = plain(pin)
    if not isinstance(pin, int):
        return pin
    if str(pin) not in chip.ports:
        example = f"P{pin}" if f"P{pin}" in chip.ports else next(iter(chip.ports), "P0")
        raise Error(f"{argument}: found {pin}; write the port's name, such as {example!r}")
    return str(pin)


def pin_names(pins: object, chip: Chip, argument: str) -> list[Any]:
    """The names of `pins` as a list, whether one pin or several were given."""
    pins = list(pins) if isinstance(pins, Iterable) and is_series(pins) else plain(pins)
    several = pins if isinstance(pins, Iterable) and not isinstance(pins, str) else [pins]
    return [pin_name(pin, chip, argument) for pin in several]


def source_names(source: object, chip: Chip) -> list[str]:
    """The names of the ports in `source`, where light is to enter."""
    sources = pin_names(source, chip, "source")
    for name in sources:
        if not isinstance(name, str):
            raise Error(f"source: found {name!r}; write a port's name, or a list of them")
    return sources


def chip_of(checked: Checked) -> Chip:
    chip = Chip.__new__(Chip)
    chip._checked = checked
    return chip
