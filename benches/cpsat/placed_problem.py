"""Reads a circuit to be placed: splitters, nets of one sink between them, relations, and the `mzi` device."""

from copy import deepcopy
from typing import NamedTuple

from chip import TERMINALS, Arc, Chip, Json, Waveguide, opposite, waveguide
from problem import UNLIMITED, Problem, read_chip, read_problem

ANY = "any"


class Terminal(NamedTuple):
    splitter: str
    name: str

    def __str__(self) -> str:
        return f"{self.splitter}.{self.name}"

    def far_end(self) -> list["Terminal"]:
        return [self._replace(name=name) for name in (TERMINALS[2:] if self.name in TERMINALS[:2] else TERMINALS[:2])]


# Where a net starts or ends: an arc, a splitter's terminal, or None for any port.
Pin = Arc | Terminal | None


class Splitter(NamedTuple):
    name: str
    at: str | None
    ratio: float


class Connection(NamedTuple):
    name: str
    source: Pin
    sink: Pin
    least: int
    most: int


class Relation(NamedTuple):
    add: list[str]
    subtract: list[str]
    least: int
    most: int


class PlacedProblem(NamedTuple):
    name: str
    chip: Chip
    # Waveguides added at the blind terminals, so that a drain can end there as it does at a port.
    blind: set[Waveguide]
    splitters: list[Splitter]
    nets: list[Connection]
    relations: list[Relation]
    with_drains: bool

    def pins(self) -> list[Pin]:
        return [pin for net in self.nets for pin in (net.source, net.sink)]

    def drains(self) -> list[Terminal]:
        """The terminals that need a drain: light leaves by them, and they have no net."""
        lit = [terminal for net in self.nets if isinstance(net.sink, Terminal) for terminal in net.sink.far_end()]
        return [terminal for terminal in dict.fromkeys(lit) if self.with_drains and terminal not in self.pins()]

    def cut_down_to(self, names: list[str]) -> "PlacedProblem":
        """The problem with only the nets in `names`, the splitters that they touch, and the relations among them."""
        rest = self._replace(nets=[net for net in self.nets if net.name in names])
        touched = {pin.splitter for pin in rest.pins() if isinstance(pin, Terminal)}
        return rest._replace(
            splitters=[splitter for splitter in self.splitters if splitter.name in touched],
            relations=[relation for relation in self.relations if {*relation.add, *relation.subtract} <= {*names}],
        )


def refuse_targets(document: Json) -> None:
    """Raises an error for a target in physical units, which would otherwise be read as allowing any length."""
    sinks = [sink for net in document.get("nets", []) for sink in net["sinks"]]
    for sized in [*sinks, *document.get("relations", []), *document.get("devices", [])]:
        for key in ("length_um", "delay_ps", "fsr_ghz"):
            if key in sized:
                raise ValueError(f"the peers count waveguides, and take no {key}; give a length")


def read_any_problem(document: Json) -> Problem | PlacedProblem:
    refuse_targets(document)
    nets = document.get("nets", [])
    pins = [pin for net in nets for pin in (net["source"], *(sink["pin"] for sink in net["sinks"]))]
    if ANY in pins or any(document.get(key) for key in ("splitters", "relations", "devices")):
        return read_placed_problem(document)
    return read_problem(document)


def read_placed_problem(document: Json) -> PlacedProblem:
    parts = [document, *map(expand_mzi, document.get("devices", []))]
    chip, blind = read_chip_with_blind_ports(document)
    splitters = [read_splitter(chip, splitter) for part in parts for splitter in part.get("splitters", [])]
    terminals = [Terminal(splitter.name, name) for splitter in splitters for name in TERMINALS]
    pins: dict[str, Pin] = {name: arc for name, arc in chip.arcs.items() if waveguide(arc) not in blind}
    pins |= {ANY: None} | {str(terminal): terminal for terminal in terminals}
    nets = [read_connection(chip, pins, net) for part in parts for net in part.get("nets", [])]
    names = [net.name for net in nets]
    relations = [read_relation(names, relation) for part in parts for relation in part.get("relations", [])]
    if len(set(names)) < len(names) or len(set(terminals)) < len(terminals):
        raise ValueError("two nets, or two splitters, have one name")
    taken = [
        waveguide(pin) if isinstance(pin, Arc) else pin
        for net in nets
        for pin in ({net.source, net.sink} if isinstance(net.source, Arc) else (net.source, net.sink))
        if pin is not None
    ]
    if len(set(taken)) < len(taken):
        raise ValueError("two pins are on one waveguide or terminal")
    with_drains = document.get("drains", True)
    return PlacedProblem(document.get("name", ""), chip, blind, splitters, nets, relations, with_drains)


def read_chip_with_blind_ports(document: Json) -> tuple[Chip, set[Waveguide]]:
    wiring = deepcopy(read_chip(document).wiring)
    blind = set()
    for coupler, entering in wiring.couplers.items():
        for terminal in TERMINALS:
            if terminal not in entering:
                entering[terminal] = wiring.add_waveguide(f"{coupler},{terminal}", f"{coupler},{terminal},blind")
                blind.add(waveguide(entering[terminal]))
    return Chip(wiring, document.get("faults", [])), blind


def expand_mzi(device: Json) -> Json:
    if device["type"] != "mzi" or "difference" not in device:
        raise ValueError("of the devices, the CP-SAT peer covers only an mzi with a difference")
    name = device["name"]
    splitter, combiner = f"{name}.splitter", f"{name}.combiner"
    ends = {
        "in": (device["input"], f"{splitter}.in0"),
        "arm1": (f"{splitter}.out0", f"{combiner}.in0"),
        "arm2": (f"{splitter}.out1", f"{combiner}.in1"),
        "out": (f"{combiner}.out0", device["output"]),
    }
    return {
        # A device's ratio is the share from in0 to out0, while a splitter's ratio is the share from in0 to out1.
        "splitters": [
            {"name": splitter, "at": device.get("splitter", ANY), "ratio": 1 - device.get("ratio", 0.5)},
            {"name": combiner, "at": device.get("combiner", ANY), "ratio": 1 - device.get("combiner_ratio", 0.5)},
        ],
        "nets": [{"name": f"{name}.{net}", "source": a, "sinks": [{"pin": b}]} for net, (a, b) in ends.items()],
        "relations": [{"add": [f"{name}.arm2"], "subtract": [f"{name}.arm1"], "length": device["difference"]}],
    }


def read_splitter(chip: Chip, splitter: Json) -> Splitter:
    at = splitter.get("at", ANY)
    at = chip.wiring.coupler_aliases.get(at, at)
    if at != ANY and at not in chip.wiring.couplers:
        raise ValueError(f"the mesh has no coupler {at}")
    return Splitter(splitter["name"], None if at == ANY else at, splitter.get("ratio", 0.5))


def read_connection(chip: Chip, pins: dict[str, Pin], net: Json) -> Connection:
    if len(net["sinks"]) != 1:
        raise ValueError(f"net {net['name']} needs exactly one sink: the CP-SAT peer places no trees")
    ports, sink_name = chip.wiring.inward_ports, net["sinks"][0]["pin"]
    for name in (net["source"], sink_name):
        if name not in pins and name not in ports:
            raise ValueError(f"pin {name} is not an arc, a port or a splitter's terminal")
    source = ports[net["source"]] if net["source"] in ports else pins[net["source"]]
    sink = opposite(ports[sink_name]) if sink_name in ports else pins[sink_name]
    if sink_name == net["source"]:
        sink = source
    elif sink in ports.values() or source in [opposite(port) for port in ports.values()]:
        raise ValueError(f"net {net['name']} has a port that points the wrong way")
    return Connection(net["name"], source, sink, *read_bounds(net["sinks"][0].get("length")))


def read_relation(nets: list[str], relation: Json) -> Relation:
    def net_of(path: str | list[str | int]) -> str:
        name, sink = (path, 0) if isinstance(path, str) else path
        if name not in nets or sink != 0:
            raise ValueError(f"a relation names the path {path}, which the problem lacks")
        return str(name)

    add, subtract = ([net_of(path) for path in relation.get(key, [])] for key in ("add", "subtract"))
    return Relation(add, subtract, *read_bounds(relation["length"]))


def read_bounds(length: int | list[int] | None) -> tuple[int, int]:
    if length is None:
        return 0, UNLIMITED
    least, most = length if isinstance(length, list) else (length, length)
    return least, most
