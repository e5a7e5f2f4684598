"""Reads a problem in lmroute's format into a chip and its nets."""

import json
from functools import lru_cache
from typing import NamedTuple

from chip import Arc, Chip, Json, Wiring, opposite, waveguide
from hexagonal import hexagonal_wiring
from netlist import netlist_wiring

UNLIMITED = 10**7


class Sink(NamedTuple):
    pin: Arc
    least: int = 0
    most: int = UNLIMITED

    @property
    def is_open(self) -> bool:
        return (self.least, self.most) == (0, UNLIMITED)


class Net(NamedTuple):
    name: str
    source: Arc
    sinks: list[Sink]

    @property
    def pins(self) -> list[Arc]:
        """The net's pins. A source that is its own only sink is listed once."""
        sinks = [sink.pin for sink in self.sinks]
        return sinks if sinks == [self.source] else [self.source, *sinks]


class Problem(NamedTuple):
    name: str
    chip: Chip
    nets: list[Net]


def read_problem(document: Json) -> Problem:
    chip = read_chip(document)
    nets = [read_net(chip, net) for net in document["nets"]]
    pinned = [waveguide(pin) for net in nets for pin in net.pins]
    if len(set(pinned)) < len(pinned):
        raise ValueError("two pins are on one waveguide")
    return Problem(document.get("name", ""), chip, nets)


def read_chip(document: Json) -> Chip:
    return Chip(read_wiring(json.dumps(document["mesh"])), document.get("faults", []))


@lru_cache(maxsize=32)
def read_wiring(mesh_text: str) -> Wiring:
    mesh = json.loads(mesh_text)
    return netlist_wiring(mesh) if mesh["shape"] == "netlist" else hexagonal_wiring(mesh)


def read_net(chip: Chip, net: Json) -> Net:
    ports = chip.wiring.inward_ports

    def arc_named(name: str) -> Arc:
        if name not in chip.arcs:
            raise ValueError(f"pin {name} is neither an arc nor a port of the mesh")
        return chip.arcs[name]

    def read_sink(sink: Json) -> Sink:
        pin = opposite(ports[sink["pin"]]) if sink["pin"] in ports else arc_named(sink["pin"])
        length = sink.get("length")
        return Sink(pin) if length is None else Sink(pin, *(length if isinstance(length, list) else (length, length)))

    source = ports[net["source"]] if net["source"] in ports else arc_named(net["source"])
    if not net["sinks"]:
        raise ValueError(f"net {net['name']} has no sink")
    if [sink["pin"] for sink in net["sinks"]] == [net["source"]]:
        return Net(net["name"], source, [read_sink(net["sinks"][0])._replace(pin=source)])
    sinks = [read_sink(sink) for sink in net["sinks"]]
    sink_pins = [sink.pin for sink in sinks]
    if sink_pins != [source] and {opposite(source), *sink_pins} & set(ports.values()):
        raise ValueError(f"net {net['name']} has a port that points the wrong way")
    return Net(net["name"], source, sinks)
