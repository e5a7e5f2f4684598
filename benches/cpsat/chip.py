"""A chip as a graph of arcs. The graph is built from the model's rules, independently of lmroute's own graph."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

Json = dict[str, Any]
Arc = int
Waveguide = int

TERMINALS = ("in0", "in1", "out0", "out1")
# For each state of a coupler, the lanes that light can take. A lane has some terminals at one end and some at the
# other.
JOINED_TERMINALS: dict[str, list[tuple[list[str], list[str]]]] = {
    "healthy": [(["in0", "in1"], ["out0", "out1"])],
    "bar": [(["in0"], ["out0"]), (["in1"], ["out1"])],
    "cross": [(["in0"], ["out1"]), (["in1"], ["out0"])],
    "dead": [],
}


def opposite(arc: Arc) -> Arc:
    return arc ^ 1


def waveguide(arc: Arc) -> Waveguide:
    return arc >> 1


@dataclass
class Wiring:
    """A chip without its faults."""

    arc_names: list[str] = field(default_factory=list)
    # The arc that enters each terminal of each coupler. Blind terminals are left out.
    couplers: dict[str, dict[str, Arc]] = field(default_factory=dict)
    coupler_aliases: dict[str, str] = field(default_factory=dict)
    inward_ports: dict[str, Arc] = field(default_factory=dict)

    def add_waveguide(self, forward_name: str, backward_name: str) -> Arc:
        """Adds a waveguide with a name for each direction, and returns its forward arc."""
        self.arc_names += [forward_name, backward_name]
        return len(self.arc_names) - 2


class Junction(NamedTuple):
    """A healthy coupler, or one lane of a stuck coupler, given by the arcs that enter each of its two ends."""

    near: tuple[Arc, ...]
    far: tuple[Arc, ...]


class Chip:
    def __init__(self, wiring: Wiring, faults: list[Json]) -> None:
        self.wiring = wiring
        self.names = wiring.arc_names
        self.arcs = {name: arc for arc, name in enumerate(self.names)}
        self.port_waveguides = {waveguide(arc) for arc in wiring.inward_ports.values()}
        self.faults = fault_states(wiring, faults)
        self.coupler_ahead = {arc: coupler for coupler, arcs in wiring.couplers.items() for arc in arcs.values()}
        self.terminal_ahead = {arc: terminal for arcs in wiring.couplers.values() for terminal, arc in arcs.items()}
        self.junctions = [
            Junction(*(tuple(entering[terminal] for terminal in end if terminal in entering) for end in ends))
            for coupler, entering in wiring.couplers.items()
            for ends in JOINED_TERMINALS[self.faults.get(coupler, "healthy")]
        ]
        self.junction_ahead = {arc: junction for junction in self.junctions for end in junction for arc in end}
        self.after: list[list[Arc]] = [[] for _ in self.names]
        for arc, (near, far) in self.junction_ahead.items():
            self.after[arc] = [opposite(other) for other in (far if arc in near else near)]
        self.before = [[opposite(other) for other in self.after[opposite(arc)]] for arc in range(len(self.names))]

    def crosses(self, one: Arc, other: Arc) -> bool:
        """Whether two arcs that enter a coupler at its two ends are joined by cross, rather than by bar."""
        return self.terminal_ahead[one][-1] != self.terminal_ahead[other][-1]

    def weight(self, arc: Arc) -> int:
        """The length that an arc adds to a path: 0 for a port, and otherwise 1."""
        return int(waveguide(arc) not in self.port_waveguides)

    def length(self, path: list[Arc]) -> int:
        return sum(map(self.weight, path))

    def wire_length(self, paths: list[list[Arc]]) -> int:
        return sum(map(self.weight, {arc for path in paths for arc in path}))


def fault_states(wiring: Wiring, faults: list[Json]) -> dict[str, str]:
    states: dict[str, str] = {}
    for fault in faults:
        coupler, state = wiring.coupler_aliases.get(fault["coupler"], fault["coupler"]), fault["state"]
        if coupler not in wiring.couplers:
            raise ValueError(f"the mesh has no coupler {coupler}")
        if state not in ("bar", "cross", "dead") or states.setdefault(coupler, state) != state:
            raise ValueError(f"coupler {coupler} needs one state: bar, cross or dead")
    return states
